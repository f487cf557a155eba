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
  /// How far beyond each corner, along its normal, the smooth face lies.
  std::array<double, dim> lifts = {};
};

/// The sum of the corners' normals at a point with the barycentric coordinates `shares`.
template <int dim>
Tensor<1, dim> blended_normal(const SurfaceFacet<dim> &facet,
                              const std::array<double, std::size_t{dim}> &shares)
{
  Tensor<1, dim> sum;
  for (unsigned int corner = 0; corner < dim; ++corner)
    sum += shares[corner] * facet.normals[corner];
  return sum;
}

/// How far beyond that point the smooth face lies. With the blend n, its curvature adds
/// sum_{i<j} l_i l_j (n_j - n_i).(x_j - x_i) / (1 + |n|) to the corners' lifts. That is exact on
/// spheres and cylinders, and of third order on any smooth face.
template <int dim>
double facet_bulge(const SurfaceFacet<dim> &facet,
                   const std::array<double, std::size_t{dim}> &shares)
{
  double lift = 0;
  double sum = 0;
  for (unsigned int second = 0; second < dim; ++second)
  {
    lift += shares[second] * facet.lifts[second];
    for (unsigned int first = 0; first < second; ++first)
      sum += shares[first] * shares[second] *
             ((facet.normals[second] - facet.normals[first]) *
              (facet.corners[second] - facet.corners[first]));
  }
  return lift + sum / (1 + blended_normal<dim>(facet, shares).norm());
}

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
