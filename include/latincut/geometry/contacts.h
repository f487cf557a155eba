#pragma once

#include <latincut/geometry/cut_mesh.h>

namespace latincut
{
template <int dim>
struct ContactPoint : SurfacePoint<dim>
{
  /// The width of the void between the bodies.
  double gap;
  /// The first body's surface is at `position` and the second's at position + distance * normal.
  double distance;
  /// The place among the points of the surface that it comes from.
  std::uint32_t source;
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
};

/// Collective. Adds to `cut_mesh` copies of the distant parts that the contacts name.
template <int dim>
std::vector<Contact<dim>> find_contacts(CutMesh<dim> &cut_mesh);
} // namespace latincut
