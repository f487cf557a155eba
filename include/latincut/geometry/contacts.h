#pragma once

#include <latincut/geometry/cut_mesh.h>

namespace latincut
{
template <int dim>
struct ContactPoint : SurfacePoint<dim>
{
  /// The width of the void between the bodies; negative for an interference.
  double gap;
  /// The first body's surface is at `position` and the second's at position + distance * normal,
  /// less the `period`.
  double distance;
  /// The place among the points of the surface that it comes from.
  std::uint32_t source;
  /// 1 if that surface is the second body's, across a void or a periodic face.
  std::uint32_t source_side = 0;
  /// The first body meets the image of the second that lies this far from the box.
  Tensor<1, dim> period = {};

  /// Where the point lies in the box, on the surface of the first or the second body.
  Point<dim> position_on(const unsigned int side) const
  {
    return side == 0 ? this->position : this->position + distance * this->normal - period;
  }
  /// Where the point lies on the surface that it comes from.
  Point<dim> source_position() const { return position_on(source_side); }
};

/// Where two bodies touch, or may touch across a void, within one cell of each. The normals point
/// from the earlier body to the later one. All points have the same period.
template <int dim>
struct Contact
{
  std::array<std::uint32_t, 2> parts;
  /// The place in CutMesh::surfaces().
  std::uint32_t surface;
  std::vector<ContactPoint<dim>> points;
  /// That of the surface; across a void, the later one of the two surfaces' sides.
  Side side = {};
  /// Whether it is a seam across an axis whose two faces have whole cells that match, and no
  /// interface. Its traction needs no filter.
  bool is_plain_seam = false;
};

/// Collective. Adds to `cut_mesh` copies of the distant parts that the contacts name.
template <int dim>
std::vector<Contact<dim>> find_contacts(CutMesh<dim> &cut_mesh);
} // namespace latincut
