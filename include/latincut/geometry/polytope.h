#pragma once

#include <latincut/geometry/polyhedron.h>

#include <boost/container/small_vector.hpp>

#include <vector>

namespace latincut
{
/// Flat and convex, and oriented like a SurfaceFacet. In 2D it is a segment.
template <int dim>
using Polygon = boost::container::small_vector<Point<dim>, 6>;

/// The normal times the area.
template <int dim>
Tensor<1, dim> polygon_area_vector(const Polygon<dim> &polygon);

/// The mean of the corners.
template <int dim>
Point<dim> polygon_middle(const Polygon<dim> &polygon);

/// Whether the polygon is no wider than `width`.
template <int dim>
bool is_narrow(const Polygon<dim> &polygon, double width);

/// The least and the greatest height of the corners.
template <int dim>
std::pair<double, double> height_range(const Polygon<dim> &polygon, const Plane<dim> &plane);

/// The parts below and above a plane, for coordinates of the order of 1. A part without area is
/// empty, and a polygon in the plane counts as below it.
template <int dim>
std::array<Polygon<dim>, 2> split_polygon(const Polygon<dim> &polygon, const Plane<dim> &plane);

/// A convex solid.
template <int dim>
struct Polytope
{
  struct Face
  {
    Polygon<dim> polygon;
    /// Its normal points outwards.
    Plane<dim> plane;
    std::uint32_t tag;
  };

  /// Its faces are tagged with their numbers.
  static Polytope unit_cell();

  /// The parts below and above a plane that passes through it. Their new faces get the `tags`.
  std::array<Polytope, 2> split(const Plane<dim> &plane,
                                const std::array<std::uint32_t, 2> &tags) const;

  std::pair<double, double> height_range(const Plane<dim> &plane) const;

  /// How far a point lies behind the nearest face; negative outside.
  double depth_of(const Point<dim> &point) const;

  /// A point well inside.
  Point<dim> middle() const;

  std::vector<Face> faces;
};
} // namespace latincut
