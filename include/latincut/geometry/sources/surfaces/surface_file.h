#pragma once

#include <latincut/geometry/sources/surfaces/triangle_mesh.h>

#include <filesystem>
#include <string>

namespace latincut
{
/// What stands in an STL or OBJ file.
struct SurfaceFile
{
  /// An STL's `solid`, or an OBJ's object or else group. It may be a part or a mere patch.
  struct Group
  {
    std::string name;
    std::vector<SurfaceTriangle> triangles;
  };

  std::vector<SurfaceTriangle> all_triangles() const;

  /// None is empty.
  std::vector<Group> groups;
  /// How far the file's precision may have put a corner from its true place.
  double rounding = 0;
};

/// These throw a FileError. The libraries at hand lose what is needed here: VTK and Assimp read in
/// single precision, and CGAL and OpenCASCADE give neither names nor the number of digits.
SurfaceFile read_stl_file(const std::filesystem::path &file);
SurfaceFile read_obj_file(const std::filesystem::path &file);
} // namespace latincut
