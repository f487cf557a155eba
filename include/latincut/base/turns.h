#pragma once

#include <latincut/base/tensor.h>

namespace latincut
{
/// A moment or a small rotation. In 2D it is one number, counter-clockwise.
template <int dim>
using Turn = Tensor<1, dim == 2 ? 1 : 3>;

/// arm x force.
template <int dim>
Turn<dim> moment_of(const Tensor<1, dim> &arm, const Tensor<1, dim> &force)
{
  if constexpr (dim == 2)
    return Turn<dim>({arm[0] * force[1] - arm[1] * force[0]});
  else
    return cross_product_3d(arm, force);
}

/// rotation x arm.
template <int dim>
Tensor<1, dim> turned_by(const Turn<dim> &rotation, const Tensor<1, dim> &arm)
{
  if constexpr (dim == 2)
    return Tensor<1, dim>({-rotation[0] * arm[1], rotation[0] * arm[0]});
  else
    return cross_product_3d(rotation, arm);
}
} // namespace latincut
