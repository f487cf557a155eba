#pragma once

#include <latincut/base/tensor.h>

#include <array>
#include <functional>
#include <vector>

namespace latincut
{
using SurfaceTriangle = std::array<Point<3>, 3>;

/// Twice the area times the normal.
inline Tensor<1, 3> doubled_area_vector(const SurfaceTriangle &triangle)
{
  return cross_product_3d(triangle[1] - triangle[0], triangle[2] - triangle[0]);
}

inline double triangle_area(const SurfaceTriangle &triangle)
{
  return doubled_area_vector(triangle).norm() / 2;
}

inline Point<3> triangle_centre(const SurfaceTriangle &triangle)
{
  return (triangle[0] + triangle[1] + triangle[2]) / 3;
}

inline BoundingBox<3> triangle_bounds(const SurfaceTriangle &triangle)
{
  return BoundingBox<3>(triangle);
}

/// The signed volume of the tetrahedron between `apex` and the triangle.
inline double volume_from(const Point<3> &apex, const SurfaceTriangle &triangle)
{
  return (triangle[0] - apex) * doubled_area_vector(triangle) / 6;
}

struct TriangleMesh
{
  using Corners = std::array<unsigned int, 3>;

  std::vector<Point<3>> vertices;
  std::vector<Corners> triangles;

  SurfaceTriangle triangle(const std::size_t index) const
  {
    const Corners &corners = triangles[index];
    return {vertices[corners[0]], vertices[corners[1]], vertices[corners[2]]};
  }
};

/// Corners that are equal become one vertex. The triangles keep their order.
TriangleMesh mesh_of_triangles(const std::vector<SurfaceTriangle> &triangles);

double surface_area(const TriangleMesh &mesh);

/// A triangle's use of the edge between two vertices.
struct EdgeUse
{
  unsigned int lower = 0;
  unsigned int higher = 0;
  unsigned int triangle = 0;
  /// 1 if the triangle runs from `lower` to `higher`, else -1.
  int direction = 0;
};

/// Calls `action` once for each edge, with all its uses.
void for_each_edge(const TriangleMesh &mesh,
                   const std::function<void(const std::vector<EdgeUse> &)> &action);

/// Merges vertices within `tolerance`, and those on open edges within `crack_tolerance`. Removes
/// the triangles that collapse, and repeated ones.
void weld(TriangleMesh &mesh, double tolerance, double crack_tolerance);

/// Appends triangles over the edges that have just one, and returns them.
std::vector<SurfaceTriangle> close_open_edges(TriangleMesh &mesh);

/// Appends triangles until every edge has an even number of them, so that inside and outside are
/// defined, and returns them.
std::vector<SurfaceTriangle> close_holes(TriangleMesh &mesh);
} // namespace latincut
