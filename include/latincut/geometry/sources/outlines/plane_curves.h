#pragma once

#include <latincut/geometry/sources/placement.h>

namespace latincut
{
/// A smooth curve of a drawing, divided where it has turned by about a degree.
struct PlaneCurve
{
  std::vector<Point<2>> points;
  /// The unit tangents at the points. A straight line has two points and no tangents.
  std::vector<Tensor<1, 2>> tangents;
};

/// Curves that follow each other.
using PlanePath = std::vector<PlaneCurve>;

/// centre + cos(t) first_axis + sin(t) second_axis, for t from `start` to `start + sweep`.
PlaneCurve elliptic_arc(const Point<2> &centre, const Tensor<1, 2> &first_axis,
                        const Tensor<1, 2> &second_axis, double start, double sweep);

/// The circular arc that turns by 4 atan(bulge), counter-clockwise if that is positive.
PlaneCurve bulged_line(const Point<2> &from, const Point<2> &to, double bulge);

/// A rational B-spline. The knots do not fall, and are degree + 1 more than the control points.
struct PlaneSpline
{
  unsigned int degree = 3;
  std::vector<double> knots;
  std::vector<Point<2>> controls;
  /// Positive.
  std::vector<double> weights;
};

/// One curve from each of the spline's corners to the next.
PlanePath spline_path(const PlaneSpline &spline);

/// The cubic spline through at least two points, of which no two neighbours are equal, with the
/// chord length as its parameter. An end whose tangent is zero has no curvature. If the last point
/// is the first and `is_periodic`, the spline is smooth there.
PlaneSpline spline_through(const std::vector<Point<2>> &points,
                           const std::array<Tensor<1, 2>, 2> &end_tangents, bool is_periodic);

PlanePath placed_path(PlanePath path, const Placement<2> &placement);
void reverse_path(PlanePath &path);
double path_length(const PlanePath &path);
BoundingBox<2> path_bounds(const PlanePath &path);

/// What a closed path encloses, with its curves as they are between their points. Positive if it
/// runs counter-clockwise.
double enclosed_area(const PlanePath &loop);
} // namespace latincut
