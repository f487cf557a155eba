#pragma once

#include <latincut/base/tensor.h>

#include <array>
#include <cstdint>
#include <vector>

namespace latincut
{
/// A label for each pixel of a block. Pixel i runs from i to i + 1 along each axis.
template <int dim>
struct LabelGrid
{
  using Index = std::array<int, dim>;

  /// The label of the pixels that belong to no region.
  static constexpr std::uint32_t unclaimed = 0;
  /// The label beyond the block.
  static constexpr std::uint32_t beyond = UINT32_MAX;

  Index size;
  /// The first index runs fastest.
  std::vector<std::uint32_t> labels;

  std::uint32_t at(const Index &pixel) const
  {
    std::size_t place = 0;
    for (unsigned int axis = dim; axis-- > 0;)
    {
      if (pixel[axis] < 0 || pixel[axis] >= size[axis])
        return beyond;
      place = place * size[axis] + pixel[axis];
    }
    return labels[place];
  }
};

/// Calls `visit` with each index from `first` to before `end`, in the order of LabelGrid::labels.
template <std::size_t dim, typename Visit>
void for_each_index(const std::array<int, dim> &first, const std::array<int, dim> &end,
                    const Visit &visit)
{
  for (std::size_t axis = 0; axis < dim; ++axis)
    if (end[axis] <= first[axis])
      return;
  for (std::array<int, dim> index = first; index[dim - 1] < end[dim - 1];)
  {
    visit(index);
    for (std::size_t axis = 0; ++index[axis] == end[axis] && axis + 1 < dim; ++axis)
      index[axis] = first[axis];
  }
}

/// The index moved by `step` along every axis.
template <std::size_t dim>
std::array<int, dim> shifted(std::array<int, dim> index, const int step)
{
  for (int &entry : index)
    entry += step;
  return index;
}

/// The index moved by `step` along one axis.
template <std::size_t dim>
std::array<int, dim> shifted(std::array<int, dim> index, const unsigned int axis, const int step)
{
  index[axis] += step;
  return index;
}

/// Gives each pixel the label that prevails around it, which removes specks and roughness below
/// about `radius` pixels.
template <int dim>
LabelGrid<dim> without_roughness(const LabelGrid<dim> &grid, double radius);
} // namespace latincut
