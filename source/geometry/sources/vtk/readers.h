#pragma once

#include <latincut/geometry/sources/vtk_readers.h>

#include <functional>

namespace latincut::vtk
{
TriangleMesh read_stl(const std::filesystem::path &file);
TriangleMesh read_obj(const std::filesystem::path &file);
images::StoredImage open_vti(const std::filesystem::path &file, images::Choice &choice);
std::vector<SurfaceTriangle> triangulate(const std::vector<Point<3>> &corners);

/// Runs `action`, which uses VTK's readers, without letting VTK print. The first error that VTK
/// reports becomes a FileError.
void run_vtk_quietly(const std::function<void()> &action);
} // namespace latincut::vtk
