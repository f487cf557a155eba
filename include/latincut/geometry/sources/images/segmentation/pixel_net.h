#pragma once

#include <latincut/geometry/sources/images/segmentation/label_grid.h>

namespace latincut
{
/// The faces between pixels of different labels, joined at their corners. Where two pixels of one
/// label touch only diagonally, the net lets them hang together.
template <int dim>
struct PixelNet
{
  static constexpr unsigned int n_corners = 1U << (dim - 1);
  static constexpr std::uint32_t none = UINT32_MAX;

  struct Face
  {
    Point<dim> centre;
    /// In ascending order.
    std::array<std::uint32_t, 2> labels;
    /// Oriented like a SurfaceFacet of the first label.
    std::array<std::uint32_t, n_corners> corners;
    /// Across each edge, the face that goes on between the same labels, or `none`.
    std::array<std::uint32_t, 2 * std::size_t{dim - 1}> neighbours;
    unsigned int axis;
    /// +1 if the first label lies below the face, and else -1.
    int sense;

    /// Out of the first label.
    Tensor<1, dim> normal() const { return sense * Point<dim>::unit_vector(axis); }
    bool is_on_border() const { return labels[1] == LabelGrid<dim>::beyond; }
  };

  explicit PixelNet(const LabelGrid<dim> &grid);

  std::vector<Face> faces;
  /// Corners of pixels; one that parts of the net merely share is there once for each.
  std::vector<Point<dim>> vertices;
};

/// The number of faces that the net of a grid has.
template <int dim>
std::size_t count_pixel_faces(const LabelGrid<dim> &grid);
} // namespace latincut
