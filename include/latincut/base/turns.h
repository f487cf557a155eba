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

/// A translation followed by a rotation, or a force followed by a moment, about some point.
template <int dim>
using RigidVector = Tensor<1, dim + Turn<dim>::dimension>;

template <int dim>
RigidVector<dim> rigid_vector(const Tensor<1, dim> &along, const Turn<dim> &about)
{
  RigidVector<dim> result;
  for (unsigned int mode = 0; mode < RigidVector<dim>::dimension; ++mode)
    result[mode] = mode < dim ? along[mode] : about[mode - dim];
  return result;
}

template <int dim>
Tensor<1, dim> part_along(const RigidVector<dim> &vector)
{
  return resized<dim, RigidVector<dim>::dimension>(vector);
}

template <int dim>
Turn<dim> part_about(const RigidVector<dim> &vector)
{
  Turn<dim> result;
  for (unsigned int axis = 0; axis < Turn<dim>::dimension; ++axis)
    result[axis] = vector[dim + axis];
  return result;
}

/// The displacement of a rigid motion at the end of an arm.
template <int dim>
Tensor<1, dim> rigid_field(const RigidVector<dim> &motion, const Tensor<1, dim> &arm)
{
  return part_along<dim>(motion) + turned_by<dim>(part_about<dim>(motion), arm);
}

/// A force at the end of an arm, with its moment.
template <int dim>
RigidVector<dim> resultant_of(const Tensor<1, dim> &arm, const Tensor<1, dim> &force)
{
  return rigid_vector<dim>(force, moment_of<dim>(arm, force));
}
} // namespace latincut
