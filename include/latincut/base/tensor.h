#pragma once

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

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
} // namespace latincut
