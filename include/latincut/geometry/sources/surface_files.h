#pragma once

#include <latincut/geometry/sources/triangle_mesh.h>

#include <filesystem>

namespace latincut
{
/// The triangles of a file as they stand in it. Both throw a FileError.
TriangleMesh read_stl(const std::filesystem::path &file);
TriangleMesh read_obj(const std::filesystem::path &file);
} // namespace latincut
