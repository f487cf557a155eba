#pragma once

#include <latincut/base/tensor.h>
#include <latincut/input/field.h>

#include <cmath>
#include <limits>

namespace latincut
{
/// The value of a condition or of one of its borders, which need not be finite.
template <int dim>
double unchecked_value(const Field &field, const Point<dim> &point)
{
  const Tensor<1, 3> position = resized<3>(point);
  return field.unchecked_value({position[0], position[1], position[2]});
}

/// How far the rounding of coordinates may change a border's value within `size` of a point.
template <int dim>
double rounding_of(const Field &border, const Point<dim> &point, const double size)
{
  constexpr double relative_rounding = 16 * std::numeric_limits<double>::epsilon();
  // So long a step is not lost in rounding, and so short a one seldom crosses a jump.
  constexpr double step_in_roundings = 1024;
  const double step = step_in_roundings * relative_rounding * (point.norm() + size);
  const double value = unchecked_value(border, point);
  double rounding = 0;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    const Tensor<1, dim> shift = step * Point<dim>::unit_vector(axis);
    // A jump lies on one side only.
    const double change = std::fmin(std::abs(unchecked_value(border, point + shift) - value),
                                    std::abs(unchecked_value(border, point - shift) - value));
    if (std::isfinite(change))
      rounding += change / step_in_roundings;
  }
  return rounding;
}
} // namespace latincut
