#include <latincut/geometry/normals.h>

namespace latincut
{
namespace
{
/// A level set is smooth within a cell if its gradient turns by less than this angle when the
/// differences are taken across the whole cell. A circle whose radius is two cells gives 0.03.
constexpr double largest_smooth_turn = 0.05;

/// A surface is flat if its radius is more than the inverse of this, in cells.
constexpr double flat_curvature = 1e-6;

/// Central differences of one side of a level set, at the scale of a cell.
template <int dim>
class Differences
{
public:
  Differences(const Regions<dim> &regions, const Side &side, const CellBox &cell)
      : regions(regions), side(side), width(regions.lattice.shortest_edge(cell))
  {
    const Lattice<dim> &lattice = regions.lattice;
    const double relative_rounding = std::numeric_limits<double>::epsilon() *
                                     std::max(lattice.lower.norm(), lattice.upper.norm()) / width;
    // This step balances the errors of rounding and of truncation.
    fine_step = width * std::cbrt(relative_rounding);
    noise = 10 * relative_rounding * width / fine_step;
  }

  /// The nearest point around which the differences stay in the box. A formula may not hold
  /// outside it.
  Point<dim> inside(Point<dim> point, const double step) const
  {
    for (unsigned int axis = 0; axis < dim; ++axis)
      point[axis] = std::min(std::max(point[axis], regions.lattice.lower[axis] + step),
                             regions.lattice.upper[axis] - step);
    return point;
  }

  double value(const Point<dim> &point) const
  {
    return regions.value(side, regions.lattice.clamped(point));
  }

  Tensor<1, dim> gradient(const Point<dim> &point, const double step) const
  {
    const Point<dim> centre = inside(point, step);
    Tensor<1, dim> result;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const Tensor<1, dim> offset = step * Point<dim>::unit_vector(axis);
      result[axis] = (value(centre + offset) - value(centre - offset)) / (2 * step);
    }
    return result;
  }

  /// The unit gradient on the side of `hint`, or `hint` if only rounding tells them apart.
  Tensor<1, dim> normal(const Point<dim> &point, const double step,
                        const Tensor<1, dim> &hint) const
  {
    const Tensor<1, dim> slope = gradient(point, step);
    const double length = std::copysign(slope.norm(), slope * hint);
    if (!std::isnormal(length) || (slope / length - hint).norm() <= noise)
      return hint;
    return slope / length;
  }

  bool is_smooth_near(const SurfacePoint<dim> &point) const
  {
    const Tensor<1, dim> extent = regions.lattice.upper - regions.lattice.lower;
    const double step = std::min(width, *std::min_element(&extent[0], &extent[0] + dim) / 2);
    const Point<dim> centre = inside(point.position, step);
    const Tensor<1, dim> fine = normal(centre, fine_step, point.normal);
    return (normal(centre, step, fine) - fine).norm() <= largest_smooth_turn;
  }

  const Regions<dim> &regions;
  const Side side;
  const double width;
  double fine_step;
  /// The angle that rounding may give a normal.
  double noise;
};
} // namespace

template <int dim>
Tensor<1, dim> level_set_normal(const Regions<dim> &regions, const Side &side, const CellBox &cell,
                                const Point<dim> &point, const Tensor<1, dim> &hint)
{
  if (const auto known = regions.level_set(side.region).side_normal(side.part, side.side, point))
    return *known * hint < 0 ? -*known : *known;
  const Differences<dim> differences(regions, side, cell);
  const bool smooth = regions.level_set(side.region).is_smooth();
  return differences.normal(point, smooth ? differences.fine_step : differences.width / 2, hint);
}

template <int dim>
double distance_to_side(const Regions<dim> &regions, const Side &side, const CellBox &cell,
                        const Point<dim> &point, const Tensor<1, dim> &normal)
{
  const Differences<dim> differences(regions, side, cell);
  const double step = differences.fine_step;
  const Point<dim> centre = differences.inside(point, step);
  const double rise =
      differences.value(centre + step * normal) - differences.value(centre - step * normal);
  return rise != 0 ? 2 * step * differences.value(point) / rise : 0;
}

template <int dim>
double level_set_curvature(const Regions<dim> &regions, const Side &side, const CellBox &cell,
                           const Point<dim> &point, const Tensor<1, dim> &normal)
{
  const Differences<dim> differences(regions, side, cell);
  const double step = differences.width / 2;
  // The curvature is the second derivative along the surface over the first across it.
  const Point<dim> centre = differences.inside(point, step);
  const double middle = differences.value(centre);
  double bend = 0;
  for (const Tensor<1, dim> &tangent : tangents_to(normal))
    bend += differences.value(centre + step * tangent) - 2 * middle +
            differences.value(centre - step * tangent);
  const double slope =
      (differences.value(centre + differences.fine_step * normal) - middle) / differences.fine_step;
  return slope != 0 ? bend / (step * step * slope) : 0;
}

template <int dim>
std::vector<SurfacePoint<dim>> with_true_normals(const CutMesh<dim> &cut_mesh,
                                                 const typename CutMesh<dim>::Surface &surface)
{
  std::vector<SurfacePoint<dim>> points = surface.points;
  if (surface.side.region == 0 || !cut_mesh.regions.level_set(surface.side.region).is_smooth())
    return points;
  const CellBox &cell = cut_mesh.parts()[surface.inner_part].box;
  // The faces of CAD parts and of shapes are smooth however large the cell is.
  if (!cut_mesh.regions.polyhedron(surface.side.region, surface.side.part) &&
      !Differences<dim>(cut_mesh.regions, surface.side, cell)
           .is_smooth_near(points[points.size() / 2]))
    return points;
  for (SurfacePoint<dim> &point : points)
    point.normal =
        level_set_normal(cut_mesh.regions, surface.side, cell, point.position, point.normal);
  return points;
}

template <int dim>
Tensor<1, dim> common_normal(const LocalShape<dim> &first, const LocalShape<dim> &second,
                             const double cell_width)
{
  const double first_bend = std::abs(first.curvature) + flat_curvature / cell_width;
  const double second_bend = std::abs(second.curvature) + flat_curvature / cell_width;
  const double least = -flat_curvature / cell_width;
  // A convex surface's say grows from none on a plane to all in a hollow of half its curvature.
  double first_say = second_bend / (first_bend + second_bend);
  if (first.curvature > 0 && second.curvature < least)
    first_say = std::min(1., 2 * second_bend / first_bend);
  else if (second.curvature > 0 && first.curvature < least)
    first_say = 1 - std::min(1., 2 * first_bend / second_bend);
  const Tensor<1, dim> mean = first_say * first.normal - (1 - first_say) * second.normal;
  return mean / mean.norm();
}

template Tensor<1, 2> level_set_normal(const Regions<2> &, const Side &, const CellBox &,
                                       const Point<2> &, const Tensor<1, 2> &);
template Tensor<1, 3> level_set_normal(const Regions<3> &, const Side &, const CellBox &,
                                       const Point<3> &, const Tensor<1, 3> &);
template double distance_to_side(const Regions<2> &, const Side &, const CellBox &,
                                 const Point<2> &, const Tensor<1, 2> &);
template double distance_to_side(const Regions<3> &, const Side &, const CellBox &,
                                 const Point<3> &, const Tensor<1, 3> &);
template double level_set_curvature(const Regions<2> &, const Side &, const CellBox &,
                                    const Point<2> &, const Tensor<1, 2> &);
template double level_set_curvature(const Regions<3> &, const Side &, const CellBox &,
                                    const Point<3> &, const Tensor<1, 3> &);
template std::vector<SurfacePoint<2>> with_true_normals(const CutMesh<2> &,
                                                        const CutMesh<2>::Surface &);
template std::vector<SurfacePoint<3>> with_true_normals(const CutMesh<3> &,
                                                        const CutMesh<3>::Surface &);
template Tensor<1, 2> common_normal(const LocalShape<2> &, const LocalShape<2> &, double);
template Tensor<1, 3> common_normal(const LocalShape<3> &, const LocalShape<3> &, double);
} // namespace latincut
