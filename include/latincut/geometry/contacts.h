#pragma once

#include <latincut/geometry/cut_mesh.h>

namespace latincut
{
template <int dim>
struct ContactPoint : SurfacePoint<dim>
{
  /// The width of the void between the bodies; negative for an interference.
  double gap;
  /// The first body's surface is at `position` and the second's at position + distance * normal.
  double distance;
  /// The place among the points of the surface that it comes from.
  std::uint32_t source;
  /// 1 if that surface is the second body's, across a void.
  std::uint32_t source_side = 0;

  /// Where the point lies on that surface.
  Point<dim> source_position() const
  {
    return this->position + source_side * distance * this->normal;
  }
};

/// Where two bodies touch, or may touch across a void, within one cell of each. The normals point
/// from the earlier body to the later one.
template <int dim>
struct Contact
{
  std::array<std::uint32_t, 2> parts;
  /// The place in CutMesh::surfaces().
  std::uint32_t surface;
  std::vector<ContactPoint<dim>> points;
  /// That of the surface; across a void, the later one of the two surfaces' sides.
  Side side = {};
};

/// Collective. Adds to `cut_mesh` copies of the distant parts that the contacts name.
template <int dim>
std::vector<Contact<dim>> find_contacts(CutMesh<dim> &cut_mesh);
} // namespace latincut
