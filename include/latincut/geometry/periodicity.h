#pragma once

#include <latincut/base/lattice_point.h>
#include <latincut/base/tensor.h>
#include <latincut/input/section.h>

#include <algorithm>
#include <cmath>

namespace latincut
{
/// The axes along which the box repeats.
template <int dim>
class Periodicity
{
public:
  /// Reads "Unit cell/Periodic".
  Periodicity(const Section &top, const BoundingBox<dim> &box);

  bool along(const unsigned int axis) const { return axes[axis]; }
  bool any() const { return std::count(axes.begin(), axes.end(), true) > 0; }
  bool all() const { return std::count(axes.begin(), axes.end(), true) == dim; }

  Tensor<1, dim> shift(const Wraps &wraps) const
  {
    Tensor<1, dim> result;
    for (unsigned int axis = 0; axis < dim; ++axis)
      result[axis] = wraps[axis] * box.side_length(axis);
    return result;
  }

  /// The shift by whole periods that is nearest to a vector.
  Wraps wraps_of(const Tensor<1, dim> &vector) const
  {
    Wraps wraps = {};
    for (unsigned int axis = 0; axis < dim; ++axis)
      if (axes[axis])
        wraps[axis] = static_cast<std::int32_t>(std::lround(vector[axis] / box.side_length(axis)));
    return wraps;
  }

  /// The point's image in the box along the periodic axes. Along the others it stays.
  Point<dim> wrapped(Point<dim> point) const
  {
    for (unsigned int axis = 0; axis < dim; ++axis)
      if (const double lower = box.lower_bound(axis);
          axes[axis] && (point[axis] < lower || point[axis] > box.upper_bound(axis)))
        point[axis] -=
            std::floor((point[axis] - lower) / box.side_length(axis)) * box.side_length(axis);
    return point;
  }

  const BoundingBox<dim> box;

private:
  std::array<bool, dim> axes = {};
};
} // namespace latincut
