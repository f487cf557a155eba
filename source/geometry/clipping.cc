#include <latincut/base/error.h>
#include <latincut/base/log.h>
#include <latincut/geometry/clipping.h>
#include <latincut/geometry/hidden_features.h>
#include <latincut/geometry/lagrange.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <cassert>
#include <numeric>

namespace latincut
{
namespace
{
/// In cells. Differences over this step pass over the roughness of a scanned surface.
constexpr double long_step = 0.2;
} // namespace

template <int dim>
Clipping<dim>::Clipping(const Regions<dim> &regions, const CellBox &cell,
                        const CellContent &content, const unsigned int divisions, const bool curved,
                        const double flatness)
    : regions(regions), cell(cell), content(content), curved(curved)
{
  if (content.sides.size() > 64)
    throw InputError(text("the cell at ", coordinates(regions.lattice.centre(cell)), " is cut by ",
                          content.sides.size(), " surfaces, and the limit is 64; use more cells"));
  assert(!(curved && has_polyhedra()) && "polyhedra cut straight simplices only");
  const auto is_level_set = [](const Side &side) { return !side.is_polyhedron(); };
  if (!has_polyhedra() || std::any_of(content.sides.begin(), content.sides.end(), is_level_set))
  {
    start_with_kuhn_simplices(divisions);
    for (unsigned int side = 0; side < content.sides.size(); ++side)
    {
      if (content.is_layer(side))
        bisect_at_valleys(side);
      bisect_by(side);
    }
    for (std::uint32_t index = 0; index < simplices.size(); ++index)
    {
      simplices[index].owner = owner_of(simplices[index]);
      simplices[index].phase = phase_of_owner(simplices[index].owner);
      simplices[index].component = index;
    }
    find_facets();
  }
  if (has_polyhedra())
  {
    cut_by_facets(flatness);
    return;
  }
  facets.erase(std::remove_if(facets.begin(), facets.end(),
                              [](const Facet &facet)
                              { return facet.face == no_index && facet.inner == facet.outer; }),
               facets.end());
  whole = std::all_of(facets.begin(), facets.end(),
                      [](const Facet &facet) { return facet.face != no_index; });
  boost::disjoint_sets_with_storage<> groups(simplices.size());
  group_simplices(groups);
  number_components(groups, simplices.size());
  if (curved)
    curve_edges();
}

template <int dim>
void Clipping<dim>::start_with_kuhn_simplices(const unsigned int divisions)
{
  for (const Side &side : content.sides)
  {
    // Polyhedra take no part until the level sets have cut.
    values.push_back(side.is_polyhedron() ? std::vector<double>(power(divisions + 1, dim), 1)
                                          : regions.sample(side, cell, divisions));
    const auto [least, greatest] = std::minmax_element(values.back().begin(), values.back().end());
    scales.push_back(std::max(-*least, *greatest));
  }
  for (std::uint32_t node = 0; node < power(divisions + 1, dim); ++node)
  {
    Vertex vertex{grid_node<dim>(node, divisions), 0, 0};
    bool starts_subcell = true;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      for (unsigned int end = 0; end < 2; ++end)
        vertex.faces |= vertex.unit[axis] == end ? 1U << (2 * axis + end) : 0U;
      starts_subcell = starts_subcell && vertex.unit[axis] < 1;
    }
    for (unsigned int side = 0; side < values.size(); ++side)
      vertex.zeros |= std::uint64_t{values[side][node] == 0} << side;
    vertices.push_back(vertex);
    if (!starts_subcell)
      continue;

    // One simplex for each order in which a path can step along the axes.
    std::array<unsigned int, dim> axes;
    std::iota(axes.begin(), axes.end(), 0);
    do
    {
      Simplex simplex{{node}, content.base};
      for (unsigned int step = 0; step < dim; ++step)
        simplex.vertices[step + 1] = simplex.vertices[step] + power(divisions + 1, axes[step]);
      if (dim == 2 ? axes[0] == 1 : axes[1] != (axes[0] + 1) % dim)
        std::swap(simplex.vertices[0], simplex.vertices[1]);
      simplices.push_back(simplex);
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
}

template <int dim>
template <typename IsSplit, typename MakeVertex>
void Clipping<dim>::bisect_edges(const IsSplit &is_split, const MakeVertex &make_vertex)
{
  // All simplices split their edges in the same order, so their faces keep matching. The order is
  // by position, so that it is the same in the cell beyond a face.
  const auto place = [this](const std::uint32_t vertex)
  {
    const Point<dim> &unit = vertices[vertex].unit;
    return std::tuple(unit[dim - 1], unit[1], unit[0], vertex);
  };
  const auto precedes = [&](const Edge &edge, const Edge &other)
  {
    return other.first == no_index || std::pair(place(edge.first), place(edge.second)) <
                                          std::pair(place(other.first), place(other.second));
  };
  std::map<Edge, std::uint32_t> crossings;
  for (std::size_t index = 0; index < simplices.size();)
  {
    Edge first_edge(no_index, no_index);
    for (const std::uint32_t first : simplices[index].vertices)
      for (const std::uint32_t second : simplices[index].vertices)
        if (is_split(first, second) && precedes({first, second}, first_edge))
          first_edge = {first, second};
    if (first_edge.first == no_index)
    {
      ++index;
      continue;
    }
    const auto [crossing, is_new] = crossings.try_emplace(first_edge, 0);
    if (is_new)
      crossing->second = make_vertex(first_edge);
    Simplex other = simplices[index];
    std::replace(other.vertices.begin(), other.vertices.end(), first_edge.first, crossing->second);
    std::replace(simplices[index].vertices.begin(), simplices[index].vertices.end(),
                 first_edge.second, crossing->second);
    simplices.push_back(other);
  }
}

template <int dim>
void Clipping<dim>::bisect_by(const unsigned int side)
{
  bisect_edges([&](const std::uint32_t inside, const std::uint32_t outside)
               { return values[side][inside] < 0 && values[side][outside] > 0; },
               [&](const Edge &edge) { return add_crossing(edge, side); });
}

/// A wall or a slit that is thinner than the cell gets a vertex in its middle on each edge that it
/// crosses, so that the side changes its sign on both halves.
template <int dim>
void Clipping<dim>::bisect_at_valleys(const unsigned int side)
{
  const std::size_t n_old = vertices.size();
  const auto along = [&](const Edge &edge)
  {
    return [this, side, start = vertices[edge.first].unit, end = vertices[edge.second].unit](
               const double fraction) { return evaluate(side, start + fraction * (end - start)); };
  };
  std::map<Edge, std::optional<double>> valleys;
  const auto has_valley = [&](const std::uint32_t first, const std::uint32_t second)
  {
    const Point<dim> &start = vertices[first].unit;
    const Point<dim> &end = vertices[second].unit;
    if (std::max(first, second) >= n_old ||
        !std::lexicographical_compare(&start[0], &start[0] + dim, &end[0], &end[0] + dim))
      return false;
    const auto [valley, is_new] = valleys.try_emplace({first, second});
    if (is_new)
      valley->second = find_valley(along(valley->first), values[side][first], values[side][second]);
    return valley->second.has_value();
  };
  bisect_edges(has_valley,
               [&](const Edge &edge)
               {
                 const double fraction = valleys.at(edge).value();
                 return add_vertex(edge, fraction, side, along(edge)(fraction));
               });
}

template <int dim>
std::uint32_t Clipping<dim>::add_crossing(const Edge &edge, const unsigned int side)
{
  const Vertex start = vertices[edge.first];
  const Vertex end = vertices[edge.second];
  const Tensor<1, dim> direction = end.unit - start.unit;
  const auto along = [&](const double fraction)
  { return evaluate(side, start.unit + fraction * direction); };
  double fraction =
      values[side][edge.first] / (values[side][edge.first] - values[side][edge.second]);
  const double first_try = along(fraction);
  if (std::abs(first_try) > 1e-14 * scales[side])
  {
    const double other_end = first_try > 0 ? 0 : 1;
    if (const double there = along(other_end); (there > 0) != (first_try > 0) && there != 0)
    {
      boost::uintmax_t most_steps = 60;
      const auto close = [](const double low, const double high) { return high - low < 1e-13; };
      const auto root = first_try > 0
                            ? boost::math::tools::toms748_solve(along, 0., fraction, there,
                                                                first_try, close, most_steps)
                            : boost::math::tools::toms748_solve(along, fraction, 1., first_try,
                                                                there, close, most_steps);
      fraction = (root.first + root.second) / 2;
    }
  }
  return add_vertex(edge, fraction, side, 0);
}

template <int dim>
std::uint32_t Clipping<dim>::add_vertex(const Edge &edge, const double fraction,
                                        const unsigned int side, const double own_value)
{
  const Vertex start = vertices[edge.first];
  const Vertex end = vertices[edge.second];
  const Tensor<1, dim> direction = end.unit - start.unit;
  Vertex vertex{start.unit + fraction * direction, start.faces & end.faces,
                (start.zeros & end.zeros) | std::uint64_t{own_value == 0} << side};
  if (curved && (start.zeros & end.zeros) != 0)
    vertex.unit = projected(vertex.unit, vertex.zeros, vertex.faces, 0.3 * direction.norm())
                      .value_or(vertex.unit);
  for (unsigned int other = 0; other < values.size(); ++other)
  {
    const double at_start = values[other][edge.first];
    const double at_end = values[other][edge.second];
    const bool may_turn = (at_start < 0 && at_end > 0) || (at_start > 0 && at_end < 0) ||
                          (other > side && content.is_layer(other));
    double value = other == side ? own_value : 0;
    if (other != side && may_turn)
    {
      // Surfaces that coincide but for rounding share the vertex.
      const Point<dim> point = regions.lattice.clamped(regions.lattice.point(cell, vertex.unit));
      value = evaluate(other, vertex.unit);
      value = std::abs(value) < 1e-10 * scales[other]
                  ? 0
                  : regions.snapped(content.sides[other], point, value,
                                    100 * scales[other] / regions.lattice.shortest_edge(cell));
    }
    else if (other != side && (at_start != 0 || at_end != 0))
      // A side keeps its sign along an edge at whose ends it has the same, as it does for a
      // neighbouring cell that does not list it.
      value = std::copysign(std::max(std::abs(at_start + fraction * (at_end - at_start)), 1e-300),
                            at_start + at_end);
    values[other].push_back(value);
    vertex.zeros |= std::uint64_t{value == 0} << other;
  }
  vertices.push_back(vertex);
  return vertices.size() - 1;
}

template <int dim>
std::uint32_t Clipping<dim>::owner_of(const Simplex &simplex) const
{
  std::uint32_t owner = 0;
  bool inside = true;
  for (unsigned int side = 0; side < values.size(); ++side)
  {
    double sum = 0;
    Point<dim> centre;
    for (const std::uint32_t vertex : simplex.vertices)
    {
      sum += values[side][vertex];
      centre += vertices[vertex].unit / (dim + 1);
    }
    inside = inside && (sum != 0 ? sum : evaluate(side, centre)) < 0;
    const Side &own = content.sides[side];
    if (side + 1 < values.size() && own.same_part(content.sides[side + 1]))
      continue;
    if (inside)
      break;
    inside = true;
    owner = side + 1;
  }
  return owner;
}

template <int dim>
Phase Clipping<dim>::phase_of_owner(const std::uint32_t owner) const
{
  return owner < content.sides.size()
             ? regions.phase(content.sides[owner].region, content.sides[owner].part)
             : content.base;
}

/// Gives those between all owners, with their simplices in place of the components.
template <int dim>
void Clipping<dim>::find_facets()
{
  std::map<std::array<std::uint32_t, dim>, Facet> unmatched;
  for (const Simplex &simplex : simplices)
    for (unsigned int omitted = 0; omitted <= dim; ++omitted)
    {
      Facet facet{{}, simplex.phase, simplex.phase, no_index, UINT64_MAX};
      unsigned int faces = UINT_MAX;
      for (unsigned int corner = 0; corner < dim; ++corner)
      {
        facet.vertices[corner] = simplex.vertices[corner < omitted ? corner : corner + 1];
        faces &= vertices[facet.vertices[corner]].faces;
        facet.zeros &= vertices[facet.vertices[corner]].zeros;
      }
      if (omitted % 2 == 1)
        std::swap(facet.vertices[0], facet.vertices[1]);
      facet.components.fill(simplex.component);
      if (facet.zeros != 0)
        facet.side = content.sides[__builtin_ctzll(facet.zeros)];
      if (faces != 0)
      {
        facet.face = __builtin_ctz(faces);
        facets.push_back(facet);
      }
      else if (facet.zeros != 0)
      {
        auto sorted = facet.vertices;
        std::sort(sorted.begin(), sorted.end());
        const Facet &twin = unmatched.try_emplace(sorted, facet).first->second;
        if (simplices[twin.components[0]].owner == simplex.owner)
          continue;
        const bool is_inner = facet.inner < twin.inner;
        facets.push_back(is_inner ? facet : twin);
        facets.back().outer = (is_inner ? twin : facet).inner;
        facets.back().components[1] = (is_inner ? twin : facet).components[0];
      }
    }
}

template <int dim>
bool Clipping<dim>::is_fold(const Facet &facet, const Point<dim> &unit,
                            const Tensor<1, dim> &area) const
{
  // A large facet that opposes the level set may instead span a feature that the mesh misses. It
  // then does not lie on the surface. Areas and distances are those in the unit cell.
  constexpr double largest_fold = 0.2;
  constexpr double cosine_of_opposite = -0.9;
  constexpr double on_surface = 0.008;
  const Tensor<1, dim> rise = outwards(facet, unit);
  const double along = rise * area / area.norm();
  if (!(along < 0))
    return false;
  if (area.norm() < largest_fold)
    return true;
  const double slope = -along / (2 * long_step);
  return along < cosine_of_opposite * rise.norm() &&
         std::abs(evaluate(__builtin_ctzll(facet.zeros), unit)) < on_surface * slope;
}

template <int dim>
Tensor<1, dim> Clipping<dim>::outwards(const Facet &facet, const Point<dim> &unit) const
{
  const Side &side = side_of(facet);
  const Phase enclosed = regions.phase(side.region, side.part);
  if (enclosed != facet.inner && enclosed != facet.outer)
    return {};
  Tensor<1, dim> gradient;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    const Tensor<1, dim> step = long_step * Point<dim>::unit_vector(axis);
    gradient[axis] = evaluate(__builtin_ctzll(facet.zeros), unit + step) -
                     evaluate(__builtin_ctzll(facet.zeros), unit - step);
  }
  return enclosed == facet.inner ? gradient : -gradient;
}

template <int dim>
void Clipping<dim>::curve_edges()
{
  std::map<Edge, std::uint64_t> surfaces;
  for (const Facet &facet : facets)
    for (const std::uint32_t first : facet.vertices)
      for (const std::uint32_t second : facet.vertices)
        if (first < second && facet.face == no_index)
          surfaces[{first, second}] |= facet.zeros;
  for (const auto &[edge, sides] : surfaces)
  {
    const Vertex &start = vertices[edge.first];
    const Vertex &end = vertices[edge.second];
    const Point<dim> middle = (start.unit + end.unit) / 2;
    const unsigned int faces = start.faces & end.faces;
    if (__builtin_popcount(faces) >= dim - 1)
      continue;
    const auto moved = projected(middle, sides, faces, 0.2 * start.unit.distance(end.unit));
    if (!moved || moved->distance(middle) <= 1e-12)
      continue;
    // On a surface too rough for a parabola, a large bulge would only turn thin parts inside out.
    const Tensor<1, dim> offset = *moved - middle;
    const auto misses = [&, side = __builtin_ctzll(sides)](const Point<dim> &corner)
    {
      return std::abs(evaluate(side, (middle + corner) / 2 + 0.75 * offset)) >
             0.25 * std::abs(evaluate(side, middle));
    };
    if (offset.norm() < 0.02 || !(misses(start.unit) || misses(end.unit)))
      bulges[edge] = offset;
  }
}

template <int dim>
const Tensor<1, dim> *Clipping<dim>::bulge(const std::uint32_t first,
                                           const std::uint32_t second) const
{
  const auto found = bulges.find(std::minmax(first, second));
  return found == bulges.end() ? nullptr : &found->second;
}

template <int dim>
std::optional<Point<dim>>
Clipping<dim>::projected(const Point<dim> &unit, const std::uint64_t sides,
                         const unsigned int faces, const double reach) const
{
  // Each side gets a direction in which to move that leaves the earlier sides unchanged. Central
  // differences make cells on both sides of a face agree on it.
  struct Direction
  {
    unsigned int side;
    Tensor<1, dim> unit;
    double slope;
  };
  std::vector<Direction> directions;
  for (unsigned int side = 0; side < values.size(); ++side)
  {
    if ((sides >> side & 1) == 0)
      continue;
    Tensor<1, dim> gradient;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const Tensor<1, dim> step = 1e-5 * Point<dim>::unit_vector(axis);
      gradient[axis] = (evaluate(side, unit + step) - evaluate(side, unit - step)) / 2e-5;
    }
    const double full = gradient.norm();
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if ((faces >> face & 1) != 0 &&
          (regions.lattice.on_boundary(cell, face) || std::abs(gradient[face / 2]) < 0.95 * full))
        gradient[face / 2] = 0;
    for (const Direction &earlier : directions)
      gradient -= (gradient * earlier.unit) * earlier.unit;
    if (gradient.norm() > 0.02 * full)
      directions.push_back({side, gradient / gradient.norm(), gradient.norm()});
  }

  Point<dim> point = unit;
  for (unsigned int sweep = 0; sweep < 40 && point.distance(unit) <= reach; ++sweep)
  {
    const Point<dim> before = point;
    for (const Direction &direction : directions)
      point -= evaluate(direction.side, point) / direction.slope * direction.unit;
    if (point.distance(before) < 1e-12)
      return point;
  }
  return std::nullopt;
}

template class Clipping<2>;
template class Clipping<3>;
} // namespace latincut
