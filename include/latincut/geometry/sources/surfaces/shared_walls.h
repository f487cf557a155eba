#pragma once

#include <latincut/geometry/sources/surfaces/triangle_mesh.h>

namespace latincut
{
/// The chambers that other chambers surround on all sides. A file does not say if they are filled.
struct InnerChambers
{
  /// All their walls face into them.
  unsigned int n_cavities = 0;
  unsigned int n_filled = 0;
};

/// Removes the walls that two solids share and that the mesh holds only once, which shows in edges
/// with an odd number of triangles. What is left of those solids is the surface of their union.
/// Solids whose surface has holes stay as they are.
InnerChambers remove_shared_walls(TriangleMesh &mesh);
} // namespace latincut
