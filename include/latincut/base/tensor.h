#pragma once

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

#include <array>
#include <vector>

namespace latincut
{
using dealii::BoundingBox;
using dealii::Point;
using dealii::Tensor;

/// Element `index` of a list of vectors that are stored one after the other.
template <int dim>
Tensor<1, dim> tensor_at(const std::vector<double> &list, const std::size_t index)
{
  Tensor<1, dim> result;
  for (unsigned int axis = 0; axis < dim; ++axis)
    result[axis] = list[index * dim + axis];
  return result;
}

template <int dim>
void add_at(std::vector<double> &list, const std::size_t index, const Tensor<1, dim> &value)
{
  for (unsigned int axis = 0; axis < dim; ++axis)
    list[index * dim + axis] += value[axis];
}
/// Cut short, or filled with zeros.
template <int to, int from>
Tensor<1, to> resized(const Tensor<1, from> &vector)
{
  Tensor<1, to> result;
  for (unsigned int axis = 0; axis < std::min<unsigned int>(to, from); ++axis)
    result[axis] = vector[axis];
  return result;
}

/// Unit vectors that are normal to each other and to the unit vector `normal`. In 3D the first lies
/// along `preferred`, if that has a part in their plane.
template <int dim>
std::array<Tensor<1, dim>, dim - 1> tangents_to(const Tensor<1, dim> &normal,
                                                const Tensor<1, dim> &preferred = {})
{
  if constexpr (dim == 2)
    return {cross_product_2d(normal)};
  else
  {
    Tensor<1, 3> second = cross_product_3d(normal, preferred);
    if (!std::isnormal(second.norm_square()))
      second = cross_product_3d(normal, Point<3>::unit_vector(std::abs(normal[0]) < 0.5 ? 0 : 1));
    second /= second.norm();
    return {cross_product_3d(second, normal), second};
  }
}
} // namespace latincut
