#pragma once

#include <latincut/geometry/sources/surfaces/triangle_mesh.h>

namespace latincut
{
/// The closed surfaces of which a mesh consists.
struct Shells
{
  /// A patch is connected across edges that have just two triangles. It is a shell if it is closed.
  /// Open patches, as of parts that share a face, make a shell together.
  std::vector<unsigned int> patch_of_triangle;
  std::vector<unsigned int> shell_of_triangle;
  /// For each shell, whether its triangles all face the same side.
  std::vector<bool> is_oriented;
};

/// Finds the shells of a mesh without holes, and turns the triangles of each patch the way that
/// most of its area faces.
Shells find_shells(TriangleMesh &mesh);
} // namespace latincut
