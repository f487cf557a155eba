#include <latincut/geometry/cut_cell.h>
#include <latincut/geometry/lagrange.h>
#include <latincut/geometry/walls.h>

namespace latincut
{
template <int dim>
PolyhedronInCell<dim>::PolyhedronInCell(const Regions<dim> &regions, const Side &side,
                                        const CellBox &cell)
    : placed(regions.polyhedron(side.region, side.part).value()), side(side),
      margin(wall_margin * wall_tolerance(regions, cell))
{
  for (unsigned int axis = 0; axis < dim; ++axis)
    to_unit[axis] = placed.matrix[axis] / regions.lattice.width(cell, axis);
  from_unit = invert(to_unit);
  origin = Point<dim>(invert(placed.matrix) *
                      Tensor<1, dim>(regions.lattice.point(cell.corner) - placed.shift));
}

template <int dim>
std::vector<std::uint32_t> PolyhedronInCell<dim>::candidates() const
{
  Point<dim> lower = origin;
  Point<dim> upper = origin;
  for (unsigned int row = 0; row < dim; ++row)
    for (unsigned int column = 0; column < dim; ++column)
    {
      const double entry = from_unit[row][column];
      lower[row] += std::min(-margin * entry, (1 + margin) * entry);
      upper[row] += std::max(-margin * entry, (1 + margin) * entry);
    }
  return placed.shape->facets_near(BoundingBox<dim>({lower, upper}));
}

template <int dim>
Polygon<dim> PolyhedronInCell<dim>::clipped(const std::uint32_t facet) const
{
  Polygon<dim> polygon;
  for (const Point<dim> &corner : placed.shape->facets()[facet].corners)
    polygon.emplace_back(to_unit * (corner - origin));
  if (determinant(to_unit) < 0)
    std::swap(polygon[0], polygon[1]);
  for (unsigned int face = 0; face < 2 * dim && !polygon.empty(); ++face)
  {
    const Tensor<1, dim> outwards = face_normal<dim>(face);
    const Plane<dim> plane{point_on_face<dim>(face, {}) + margin * outwards, outwards};
    if (const auto [least, greatest] = height_range(polygon, plane); least > 0)
      return {};
    else if (greatest > 0)
      polygon = split_polygon(polygon, plane)[0];
  }
  return polygon;
}

template <int dim>
bool PolyhedronInCell<dim>::meets_cell() const
{
  const std::vector<std::uint32_t> facets = candidates();
  return std::any_of(facets.begin(), facets.end(),
                     [this](const std::uint32_t facet) { return !clipped(facet).empty(); });
}

template <int dim>
void PolyhedronInCell<dim>::add_walls(const std::uint32_t solid,
                                      std::vector<Wall<dim>> &walls) const
{
  for (const std::uint32_t facet : candidates())
    if (Polygon<dim> polygon = clipped(facet); !polygon.empty())
    {
      const std::uint32_t face = placed.shape->facets()[facet].face;
      const Plane<dim> own = placed.shape->plane(facet);
      Tensor<1, dim> normal = own.normal * from_unit;
      normal /= normal.norm();
      // The plane is anchored near the cell, so that heights keep their digits.
      const Point<dim> anchor((to_unit * (own.origin - origin) * normal) * normal);
      walls.push_back({std::move(polygon),
                       {anchor, normal},
                       {side.region, side.part, face},
                       placed.shape->flat(face).has_value(),
                       solid,
                       placed.shape->may_fold()});
    }
}

template <int dim>
bool PolyhedronInCell<dim>::contains(const Point<dim> &unit) const
{
  const Point<dim> point = origin + from_unit * unit;
  if (!placed.shape->may_fold())
    return placed.shape->contains(point);
  // One ray through the whole solid serves the cell. It starts where no surface is likely to be.
  const Point<dim> hub =
      origin +
      from_unit * resized<dim, 3>(Point<3>(std::sqrt(0.2), std::sqrt(0.3), std::sqrt(0.22)));
  if (!winding_at_hub)
    winding_at_hub = placed.shape->winding_number(hub);
  return *winding_at_hub + placed.shape->net_exits(point, hub) > 0;
}

template class PolyhedronInCell<2>;
template class PolyhedronInCell<3>;
} // namespace latincut
