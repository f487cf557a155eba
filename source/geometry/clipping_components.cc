#include <latincut/geometry/clipping.h>

#include <cassert>

namespace latincut
{
namespace
{
/// The least barycentric coordinate of a point in a simplex: positive inside, and the lower the
/// farther outside. Coordinates along `skipped_axis` do not count.
template <int dim, std::size_t count>
double depth_in_simplex(const std::array<Point<dim>, count> &corners, const Point<dim> &point,
                        const unsigned int skipped_axis)
{
  const auto size_of = [&](const std::array<Point<dim>, count> &points)
  {
    Tensor<2, dim> edges;
    for (unsigned int edge = 0; edge < dim; ++edge)
      edges[edge] = edge + 1 < count ? points[edge + 1] - points[0]
                                     : Tensor<1, dim>(Point<dim>::unit_vector(skipped_axis));
    return determinant(edges);
  };
  const double whole = size_of(corners);
  double least = whole != 0 ? INFINITY : -INFINITY;
  for (std::size_t corner = 0; corner < count && whole != 0; ++corner)
  {
    std::array<Point<dim>, count> fan = corners;
    fan[corner] = point;
    least = std::min(least, size_of(fan) / whole);
  }
  return least;
}

template <int dim, typename Element>
auto corners_of(const Clipping<dim> &clipping, const Element &element)
{
  std::array<Point<dim>, std::tuple_size_v<decltype(element.vertices)>> corners;
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
    corners[corner] = clipping.vertices[element.vertices[corner]].unit;
  return corners;
}
} // namespace

template <int dim>
double Clipping<dim>::volume_of(const Simplex &simplex) const
{
  const auto corners = corners_of(*this, simplex);
  Tensor<2, dim> edges;
  for (unsigned int edge = 0; edge < dim; ++edge)
    edges[edge] = corners[edge + 1] - corners[0];
  return determinant(edges) / (dim == 2 ? 2 : 6);
}

template <int dim>
const typename Clipping<dim>::Simplex &Clipping<dim>::simplex_at(const Point<dim> &unit,
                                                                 const Phase *phase) const
{
  assert(!simplices.empty() && "the cell must hold a body");
  const Simplex *best = &simplices[0];
  double deepest = -INFINITY;
  for (const Simplex &simplex : simplices)
    if (phase == nullptr || simplex.phase == *phase)
      if (const double depth = depth_in_simplex(corners_of(*this, simplex), unit, 0);
          depth > deepest)
      {
        deepest = depth;
        best = &simplex;
      }
  return *best;
}

template <int dim>
const typename Clipping<dim>::Facet *Clipping<dim>::facet_on_face(const unsigned int face,
                                                                  const Point<dim> &unit,
                                                                  const Phase *phase) const
{
  const Facet *best = nullptr;
  double deepest = -INFINITY;
  for (const Facet &facet : facets)
    if (facet.face == face && (phase == nullptr || facet.inner == *phase))
      if (const double depth = depth_in_simplex(corners_of(*this, facet), unit, face / 2);
          depth > deepest)
      {
        deepest = depth;
        best = &facet;
      }
  return best;
}

template <int dim>
Phase Clipping<dim>::phase_on_face(const unsigned int face, const Point<dim> &unit) const
{
  const Facet *facet = facet_on_face(face, unit);
  return facet != nullptr ? facet->inner : content.base;
}

/// Sampling at the nodes may break a thin ligament. Two groups are apart only if the level sets
/// themselves have another phase between their nearest vertices.
template <int dim>
bool Clipping<dim>::is_really_apart(const std::vector<std::uint32_t> &first,
                                    const std::vector<std::uint32_t> &second,
                                    const Phase &phase) const
{
  if (std::any_of(content.sides.begin(), content.sides.end(),
                  [this](const Side &side) { return !regions.level_set(side.region).is_smooth(); }))
    return false;
  double least = INFINITY;
  Point<dim> between;
  for (const std::uint32_t one : first)
    for (const std::uint32_t other : second)
      if (const double square = vertices[one].unit.distance_square(vertices[other].unit);
          square < least)
      {
        least = square;
        between = (vertices[one].unit + vertices[other].unit) / 2;
      }
  return regions.level_of(phase, regions.lattice.point(cell, between)) > 0;
}

/// Simplices of one body belong together if they share a vertex.
template <int dim>
void Clipping<dim>::group_simplices(boost::disjoint_sets_with_storage<> &groups) const
{
  std::vector<Phase> bodies;
  for (const Simplex &simplex : simplices)
    if (simplex.phase.is_body() && std::count(bodies.begin(), bodies.end(), simplex.phase) == 0)
      bodies.push_back(simplex.phase);
  for (const Phase &phase : bodies)
  {
    std::vector<std::size_t> user(vertices.size(), no_index);
    for (std::size_t index = 0; index < simplices.size(); ++index)
      for (const std::uint32_t vertex : simplices[index].vertices)
        if (simplices[index].phase != phase)
          break;
        else if (user[vertex] == no_index)
          user[vertex] = index;
        else
          groups.union_set(user[vertex], index);

    std::map<std::size_t, std::vector<std::uint32_t>> vertices_of_group;
    for (std::uint32_t vertex = 0; vertex < vertices.size(); ++vertex)
      if (user[vertex] != no_index)
        vertices_of_group[groups.find_set(user[vertex])].push_back(vertex);
    for (const auto &[first, first_vertices] : vertices_of_group)
      for (const auto &[second, second_vertices] : vertices_of_group)
        if (first < second && !is_really_apart(first_vertices, second_vertices, phase))
          groups.union_set(first, second);
  }
}

/// On entry, simplices and facets hold the members of `groups` in place of their components.
template <int dim>
void Clipping<dim>::number_components(boost::disjoint_sets_with_storage<> &groups,
                                      const std::size_t n_members)
{
  struct Group
  {
    Phase phase;
    std::size_t root;
    double volume;
  };
  std::vector<Group> all;
  for (const Simplex &simplex : simplices)
  {
    if (!simplex.phase.is_body())
      continue;
    const std::size_t root = groups.find_set(simplex.component);
    auto group = std::find_if(all.begin(), all.end(),
                              [root](const Group &other) { return other.root == root; });
    if (group == all.end())
      group = all.insert(group, {simplex.phase, root, 0});
    group->volume += volume_of(simplex);
  }

  // A speck that only the tolerance has parted from its body must not float on its own.
  const double speck = std::pow(wall_margin * tolerance(), dim - 1);
  std::vector<std::uint32_t> numbers(n_members, 0);
  std::map<Phase, std::uint32_t> counts;
  for (const Group &group : all)
    if (group.volume > speck)
      numbers[group.root] = counts[group.phase]++;
  for (Simplex &simplex : simplices)
    simplex.component = numbers[groups.find_set(simplex.component)];
  for (Facet &facet : facets)
    for (std::uint32_t &component : facet.components)
      component = numbers[groups.find_set(component)];
}

#define LATINCUT_INSTANTIATE(dim)                                                                  \
  template double Clipping<dim>::volume_of(const Simplex &) const;                                 \
  template const Clipping<dim>::Simplex &Clipping<dim>::simplex_at(const Point<dim> &,             \
                                                                   const Phase *) const;           \
  template const Clipping<dim>::Facet *Clipping<dim>::facet_on_face(                               \
      unsigned int, const Point<dim> &, const Phase *) const;                                      \
  template Phase Clipping<dim>::phase_on_face(unsigned int, const Point<dim> &) const;             \
  template void Clipping<dim>::group_simplices(boost::disjoint_sets_with_storage<> &) const;       \
  template void Clipping<dim>::number_components(boost::disjoint_sets_with_storage<> &,            \
                                                 std::size_t);
LATINCUT_INSTANTIATE(2)
LATINCUT_INSTANTIATE(3)
#undef LATINCUT_INSTANTIATE
} // namespace latincut
