#pragma once

#include <latincut/geometry/sources/surfaces/surface_file.h>

namespace latincut
{
/// The welded triangles of one solid, which may still have holes.
struct SurfacePart
{
  std::string name;
  TriangleMesh mesh;
};

/// The groups of a file are its parts if each is closed by itself and none is a cavity of another.
/// Otherwise they are patches of one part, which has no name. Empty if nothing is left of the file.
std::vector<SurfacePart> find_surface_parts(const SurfaceFile &file);
} // namespace latincut
