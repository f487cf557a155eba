#pragma once

#include <latincut/geometry/sources/box_tree.h>
#include <latincut/geometry/sources/surfaces/triangle_mesh.h>

namespace latincut
{
/// The exact distance to a set of triangles.
///
/// The search prunes by boxes along the principal axes of each node's triangles. On a smooth
/// surface their thickness falls with the square of their width, so a point far away costs little
/// more than one nearby. Boxes along x, y and z would let the cost grow with the distance.
class TriangleDistance
{
public:
  /// There must be at least one triangle, and each must have an area.
  explicit TriangleDistance(std::vector<SurfaceTriangle> surface);

  double operator()(const Point<3> &point) const;

private:
  struct OrientedBox
  {
    std::array<Tensor<1, 3>, 3> axes;
    std::array<double, 3> lower{};
    std::array<double, 3> upper{};
  };

  OrientedBox fit_box(const BoxTree<3>::Node &node) const;

  std::vector<SurfaceTriangle> triangles;
  BoxTree<3> tree;
  std::vector<OrientedBox> oriented_boxes;
};
} // namespace latincut
