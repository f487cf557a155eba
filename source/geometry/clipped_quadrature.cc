#include <latincut/geometry/bounding_facets.h>
#include <latincut/geometry/condition_cuts.h>
#include <latincut/geometry/lagrange.h>
#include <latincut/geometry/thinning.h>

namespace latincut
{
namespace
{
/// The map from the unit simplex onto a simplex or facet of a Clipping.
template <int dim, int own_dim>
class SimplexMap
{
public:
  SimplexMap(const Clipping<dim> &clipping, const std::array<std::uint32_t, own_dim + 1> &vertices)
      : origin(clipping.vertices[vertices[0]].unit)
  {
    for (unsigned int second = 1; second <= own_dim; ++second)
    {
      edges[second - 1] = clipping.vertices[vertices[second]].unit - origin;
      for (unsigned int first = 0; first < second; ++first)
        if (const Tensor<1, dim> *bulge = clipping.bulge(vertices[first], vertices[second]))
          bulges.push_back({first, second, 4. * *bulge});
    }
  }

  /// The image of a point, and the derivatives along the unit simplex's axes.
  Point<dim> operator()(const Point<own_dim> &point,
                        std::array<Tensor<1, dim>, own_dim> &tangents) const
  {
    Point<dim> image = origin;
    std::array<double, own_dim + 1> barycentric = {1};
    for (unsigned int axis = 0; axis < own_dim; ++axis)
    {
      image += point[axis] * edges[axis];
      barycentric[0] -= barycentric[axis + 1] = point[axis];
    }
    tangents = edges;
    const auto slope = [](const unsigned int corner, const unsigned int axis)
    { return static_cast<double>(corner == axis + 1) - static_cast<double>(corner == 0); };
    for (const auto &[first, second, offset] : bulges)
    {
      image += barycentric[first] * barycentric[second] * offset;
      for (unsigned int axis = 0; axis < own_dim; ++axis)
        tangents[axis] +=
            (slope(first, axis) * barycentric[second] + barycentric[first] * slope(second, axis)) *
            offset;
    }
    return image;
  }

private:
  struct Bulge
  {
    unsigned int first;
    unsigned int second;
    Tensor<1, dim> offset;
  };

  Point<dim> origin;
  std::array<Tensor<1, dim>, own_dim> edges;
  std::vector<Bulge> bulges;
};

/// The vector normal to the first dim - 1 tangents whose length is the area that they span.
template <int dim, std::size_t count>
Tensor<1, dim> area_vector(const std::array<Tensor<1, dim>, count> &tangents)
{
  if constexpr (dim == 2)
    return cross_product_2d(tangents[0]);
  else
    return cross_product_3d(tangents[0], tangents[1]);
}

template <int dim>
void add_volumes(CutCell<dim> &result, const Clipping<dim> &clipping, const double cell_volume,
                 const unsigned int degree)
{
  const auto find_volume = [&](const Phase &phase, const std::uint32_t component)
  {
    return std::find_if(result.volumes.begin(), result.volumes.end(),
                        [&](const auto &volume)
                        { return volume.phase == phase && volume.component == component; });
  };
  const Rule<dim> &reference = simplex_rule<dim>(degree + 2);
  for (const auto &simplex : clipping.simplices)
  {
    if (!simplex.phase.is_body())
      continue;
    auto volume = find_volume(simplex.phase, simplex.component);
    if (volume == result.volumes.end())
      volume = result.volumes.insert(volume, {simplex.phase, {}, 0, simplex.component});
    const SimplexMap<dim, dim> map(clipping, simplex.vertices);
    for (const QuadraturePoint<dim> &point : reference)
    {
      // The sign of the determinant is kept: a thin curved simplex may fold over, and the sum
      // over all of them is still right.
      std::array<Tensor<1, dim>, dim> tangents;
      const Point<dim> unit = map(point.unit, tangents);
      const double determinant =
          (dim == 2 ? -1 : 1) * (area_vector<dim>(tangents) * tangents[dim - 1]);
      volume->rule.push_back({unit, point.weight * determinant * cell_volume});
    }
  }
  for (const auto &facet : clipping.facets)
    if (const auto volume = find_volume(facet.inner, facet.components[0]);
        facet.face != no_index && volume != result.volumes.end())
      volume->faces |= 1U << facet.face;
}

/// The cell's surface to which a facet belongs.
template <int dim>
typename CutCell<dim>::Surface &surface_of(CutCell<dim> &cut,
                                           const typename Clipping<dim>::Facet &facet)
{
  const auto same = std::find_if(cut.surfaces.begin(), cut.surfaces.end(),
                                 [&](const auto &other)
                                 {
                                   return other.inner == facet.inner &&
                                          other.outer == facet.outer &&
                                          other.outer_cell == facet.outer_cell &&
                                          other.side.tied() == facet.side.tied() &&
                                          other.components == facet.components;
                                 });
  if (same != cut.surfaces.end())
    return *same;
  cut.surfaces.push_back(
      {facet.inner, facet.outer, facet.outer_cell, facet.side, {}, facet.components});
  return cut.surfaces.back();
}

/// Gauss' rule on a facet, or on each of the pieces into which conditions cut it.
template <int dim>
Rule<dim - 1> facet_rule(const SimplexMap<dim, dim - 1> &map, const Lattice<dim> &lattice,
                         const CellBox &box, const unsigned int count,
                         const std::vector<Field> &conditions)
{
  const Rule<dim - 1> &whole = simplex_rule<dim - 1>(count);
  if (conditions.empty())
    return whole;
  const auto position = [&](const Point<dim - 1> &point)
  {
    std::array<Tensor<1, dim>, dim - 1> tangents;
    return lattice.clamped(lattice.point(box, map(point, tangents)));
  };
  Rule<dim - 1> rule;
  for (const FacetPiece<dim> &piece : cut_by_conditions<dim>(conditions, position))
  {
    Tensor<2, dim - 1> edges;
    for (unsigned int edge = 0; edge + 1 < dim; ++edge)
      edges[edge] = piece[edge + 1] - piece[0];
    for (const QuadraturePoint<dim - 1> &point : whole)
      rule.push_back({piece[0] + point.unit * edges, point.weight * determinant(edges)});
  }
  return rule.empty() ? whole : rule;
}

template <int dim>
void add_surface_points(std::vector<SurfacePoint<dim>> &points, const Clipping<dim> &clipping,
                        const typename Clipping<dim>::Facet &facet, const Lattice<dim> &lattice,
                        const CellBox &box, const CutSettings &settings,
                        const std::vector<Field> &conditions)
{
  // Enough to integrate a shape function exactly on a plane.
  const unsigned int exact = dim * settings.degree / 2 + 1;
  unsigned int count = std::max(exact, settings.degree + 2);
  if (facet.outer.is_body())
    count = settings.interface_points > 0 ? settings.interface_points : exact;
  const bool may_fold =
      settings.degree > 1 && facet.face == no_index && facet.zeros != 0 && facet.outer.is_body();
  const Tensor<1, dim> outwards =
      may_fold ? clipping.outwards(facet, clipping.vertices[facet.vertices[0]].unit)
               : Tensor<1, dim>();
  const SimplexMap<dim, dim - 1> map(clipping, facet.vertices);
  for (const QuadraturePoint<dim - 1> &point : facet_rule(map, lattice, box, count, conditions))
  {
    std::array<Tensor<1, dim>, dim - 1> tangents;
    const Point<dim> unit = map(point.unit, tangents);
    const Tensor<1, dim> area = area_vector<dim>(tangents);
    // The normal of a smaller facet would be rounding noise.
    if (area.norm() <= 1e-13)
      continue;
    // On a fold the normal is turned round and the weight negated, which keeps their product.
    const double sign = area * outwards < 0 && clipping.is_fold(facet, unit, area) ? -1 : 1;
    points.push_back(surface_point(lattice, box, unit, sign * point.weight * area));
    points.back().weight *= sign;
  }
}
} // namespace

template <int dim>
Clipping<dim> clip_for_quadrature(const Regions<dim> &regions, const CellBox &cell,
                                  const CellContent &content, const unsigned int degree)
{
  // Straight simplices of half the size make up for some of what curved ones would give.
  const unsigned int divisions = dim == 2 ? degree : 1;
  if (content.needs_straight_simplices)
    return {regions, cell, content, 2 * divisions, false};
  return {regions, cell, content, divisions, degree > 1 && !content.has_polyhedra()};
}

template <int dim>
std::vector<const CutSettings::Condition *>
conditions_in(const Lattice<dim> &lattice, const CellBox &cell, const CutSettings &settings)
{
  std::vector<const CutSettings::Condition *> found;
  const BoundingBox<dim> box(
      {lattice.point(cell.corner), lattice.point(cell, grid_node<dim>((1U << dim) - 1, 1))});
  for (const CutSettings::Condition &condition : settings.conditions)
    if (may_change_in(condition.where, box))
      found.push_back(&condition);
  return found;
}

template <int dim>
CutCell<dim> cut_by_clipping(const Mesh<dim> &mesh, const Regions<dim> &regions,
                             const std::size_t cell, const std::vector<CellContent> &contents,
                             const CutSettings &settings)
{
  const Lattice<dim> &lattice = mesh.lattice;
  const CellBox &box = mesh.cells()[cell].box;
  const ClipCell<dim> clip = [&](const std::uint32_t other) {
    return clip_for_quadrature(regions, mesh.cells()[other].box, contents[other], settings.degree);
  };
  Clipping<dim> clipping = clip(cell);
  CutCell<dim> result;
  result.whole = clipping.whole;
  add_volumes(result, clipping, lattice.volume(box), settings.degree);

  const auto crossing = conditions_in(lattice, box, settings);
  for (const auto &facet : bounding_facets(clipping, mesh, cell, clip))
  {
    std::vector<Field> conditions;
    for (const CutSettings::Condition *condition : crossing)
      if (condition->acts_towards(facet.outer))
        conditions.push_back(condition->where);
    add_surface_points(surface_of(result, facet).points, clipping, facet, lattice, box, settings,
                       conditions);
  }
  result.surfaces.erase(std::remove_if(result.surfaces.begin(), result.surfaces.end(),
                                       [](const auto &surface) { return surface.points.empty(); }),
                        result.surfaces.end());
  // Thinning would move weight across a condition's border.
  if (clipping.has_polyhedra() && crossing.empty())
    for (auto &surface : result.surfaces)
      thin_out(surface.points, lattice, box, settings.degree);
  return result;
}

template Clipping<2> clip_for_quadrature(const Regions<2> &, const CellBox &, const CellContent &,
                                         unsigned int);
template Clipping<3> clip_for_quadrature(const Regions<3> &, const CellBox &, const CellContent &,
                                         unsigned int);
template std::vector<const CutSettings::Condition *>
conditions_in(const Lattice<2> &, const CellBox &, const CutSettings &);
template std::vector<const CutSettings::Condition *>
conditions_in(const Lattice<3> &, const CellBox &, const CutSettings &);
template CutCell<2> cut_by_clipping(const Mesh<2> &, const Regions<2> &, std::size_t,
                                    const std::vector<CellContent> &, const CutSettings &);
template CutCell<3> cut_by_clipping(const Mesh<3> &, const Regions<3> &, std::size_t,
                                    const std::vector<CellContent> &, const CutSettings &);
} // namespace latincut
