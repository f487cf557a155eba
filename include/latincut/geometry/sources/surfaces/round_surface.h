#pragma once

#include <latincut/geometry/sources/surfaces/flat_regions.h>

#include <optional>

namespace latincut
{
/// A cylinder, a cone or a sphere.
struct RoundSurface
{
  /// The sphere's centre, or a point on the axis.
  Point<3> origin;
  /// Of unit length, or zero for a sphere.
  Tensor<1, 3> axis;
  /// At the origin.
  double radius = 0;
  /// Of the angle by which a cone widens along the axis.
  double sine = 0;
  double cosine = 1;

  bool is_sphere() const { return axis == Tensor<1, 3>(); }

  /// The vector to `point` from the axis, or from the centre.
  Tensor<1, 3> radial(const Point<3> &point) const
  {
    return point - origin - ((point - origin) * axis) * axis;
  }

  /// Positive on the side away from the axis.
  double distance(const Point<3> &point) const
  {
    return (radial(point).norm() - radius) * cosine - (point - origin) * axis * sine;
  }

  /// Whether `point`, which may be off by `tolerance`, is too near the axis to have a direction.
  bool is_at_apex(const Point<3> &point, const double tolerance) const
  {
    constexpr double least_reach = 10;
    return radial(point).norm() <= least_reach * tolerance;
  }

  /// The gradient of the distance. On the axis it is no unit vector.
  Tensor<1, 3> normal(const Point<3> &point) const
  {
    const Tensor<1, 3> outwards = radial(point);
    const double length = outwards.norm();
    return (length > 0 ? cosine / length : 0.) * outwards - sine * axis;
  }
};

/// The cylinder, or else the cone, or else the sphere through the junctions of `regions`. Of many
/// regions only a sample is used. Two rims lie on a sphere too, hence the order.
std::optional<RoundSurface> fit_round_surface(const FlatRegions &surface,
                                              const std::vector<unsigned int> &regions);
} // namespace latincut
