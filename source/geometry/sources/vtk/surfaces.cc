#include "readers.h"

#include <latincut/geometry/sources/surfaces/surface_file.h>

#include <vtkIdList.h>
#include <vtkNew.h>
#include <vtkPoints.h>
#include <vtkPolygon.h>

namespace latincut::vtk
{
TriangleMesh read_stl(const std::filesystem::path &file)
{
  return mesh_of_triangles(read_stl_file(file).all_triangles());
}

TriangleMesh read_obj(const std::filesystem::path &file)
{
  return mesh_of_triangles(read_obj_file(file).all_triangles());
}

std::vector<SurfaceTriangle> triangulate(const std::vector<Point<3>> &corners)
{
  const auto count = static_cast<vtkIdType>(corners.size());
  std::vector<SurfaceTriangle> triangles;
  run_vtk_quietly(
      [&]
      {
        vtkNew<vtkPolygon> polygon;
        for (vtkIdType corner = 0; corner < count; ++corner)
        {
          const Tensor<1, 3> offset = corners[corner] - corners[0];
          polygon->GetPointIds()->InsertNextId(corner);
          polygon->GetPoints()->InsertNextPoint(offset[0], offset[1], offset[2]);
        }
        vtkNew<vtkIdList> pieces;
        if (polygon->Triangulate(pieces) == 0 || pieces->GetNumberOfIds() != 3 * (count - 2))
          return;
        for (vtkIdType index = 0; index < pieces->GetNumberOfIds(); index += 3)
          triangles.push_back({corners[pieces->GetId(index)], corners[pieces->GetId(index + 1)],
                               corners[pieces->GetId(index + 2)]});
      });
  return triangles;
}
} // namespace latincut::vtk
