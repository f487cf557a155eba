#pragma once

#include <latincut/geometry/sources/images/image.h>
#include <latincut/geometry/sources/surfaces/triangle_mesh.h>

#include <filesystem>

namespace latincut
{
namespace images
{
class Choice;
struct StoredImage;
} // namespace images

/// The readers that use VTK. They give what stands in a file, and throw a FileError.
struct VtkReaders
{
  TriangleMesh (*stl)(const std::filesystem::path &file);
  TriangleMesh (*obj)(const std::filesystem::path &file);
  /// These three are read_image_file() with nothing selected.
  Image (*png)(const std::filesystem::path &file);
  Image (*tiff)(const std::filesystem::path &file);
  Image (*vti)(const std::filesystem::path &file);
  /// The triangles of a polygon that need not be convex; none if it crosses itself.
  std::vector<SurfaceTriangle> (*triangulate)(const std::vector<Point<3>> &corners);
  images::StoredImage (*open_vti)(const std::filesystem::path &file, images::Choice &choice);
};

/// Loads their module, which lies beside the library. That takes longer than a small solve, so it
/// is left until a file needs it. Throws a FileError if it cannot be loaded.
const VtkReaders &vtk_readers();

/// A function that reads with one of them.
template <auto reader>
auto read_with_vtk(const std::filesystem::path &file)
{
  return (vtk_readers().*reader)(file);
}
} // namespace latincut
