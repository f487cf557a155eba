#pragma once

#include <latincut/base/tensor.h>

#include <array>
#include <cstdint>

namespace latincut
{
/// A triangle of a solid's surface, or in 2D a segment of an outline.
template <int dim>
struct SurfaceFacet
{
  /// Counter-clockwise as seen from outside. In 2D the material lies to the left.
  std::array<Point<dim>, dim> corners;
  /// The outward unit normals, at the corners, of the smooth face that the facet stands for. On a
  /// flat face they are all equal, to the last bit.
  std::array<Tensor<1, dim>, dim> normals;
  /// The number of that face within its solid. Sharp edges lie between different faces.
  std::uint32_t face = 0;
};

/// The outward normal of a flat facet times its area.
template <int dim, std::size_t count>
Tensor<1, dim> facet_area_vector(const std::array<Point<dim>, count> &corners)
{
  if constexpr (dim == 2)
    return cross_product_2d(corners[1] - corners[0]);
  else
    return cross_product_3d(corners[1] - corners[0], corners[2] - corners[0]) / 2;
}
} // namespace latincut
