#pragma once

#include <latincut/geometry/sources/index_groups.h>
#include <latincut/geometry/sources/surfaces/triangle_mesh.h>

namespace latincut
{
/// The angle between two vectors, accurate also where it is tiny.
inline double angle_between(const Tensor<1, 3> &first, const Tensor<1, 3> &second)
{
  return std::atan2(cross_product_3d(first, second).norm(), first * second);
}

/// An oriented surface as polygons: the regions of connected triangles that lie in one plane, and
/// the bends between them.
struct FlatRegions
{
  /// Corners may be off by `rounding`. Triangles need not meet corner to corner.
  FlatRegions(const std::vector<SurfaceTriangle> &triangles, double rounding);

  struct Region
  {
    Tensor<1, 3> normal;
    Point<3> centre;
    double area = 0;
  };

  /// A stretch of edge between two regions.
  struct Bend
  {
    std::array<unsigned int, 2> regions{};
    /// The vertices of the shorter of the two triangles' edges.
    std::array<unsigned int, 2> ends{};
    double length = 0;
    /// Between the normals; positive where the solid is convex.
    double angle = 0;

    unsigned int beyond(const unsigned int region) const
    {
      return regions[regions[0] == region ? 1 : 0];
    }
  };

  /// The unit vector along a bend, in either sense.
  Tensor<1, 3> direction(const Bend &bend) const
  {
    const Tensor<1, 3> edge = mesh.vertices[bend.ends[1]] - mesh.vertices[bend.ends[0]];
    return edge / edge.norm();
  }

  /// The triangles in the order given.
  TriangleMesh mesh;
  /// How far a corner may seem to lie from a surface that was fitted to it and to others.
  double tolerance = 0;
  /// By the size of their largest triangles, from the largest down.
  std::vector<Region> regions;
  std::vector<Bend> bends;
  std::vector<unsigned int> region_of_triangle;
  IndexGroups triangles_of_region;
  IndexGroups bends_of_region;
  /// For each vertex the number of regions around it. What lies beyond an open edge counts as one.
  std::vector<unsigned int> n_regions_at_vertex;
  /// The vertices at which three or more regions meet. If the regions stand for a curved surface,
  /// these lie on it, while others may have been cut into a chord.
  IndexGroups junctions_of_region;
};
} // namespace latincut
