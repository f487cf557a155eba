#pragma once

#include <latincut/geometry/sources/box_tree.h>
#include <latincut/geometry/sources/shells.h>

namespace latincut
{
/// What a mesh without holes encloses: the union of its shells, less the cavities. A cavity is a
/// shell that lies wholly in the material of larger ones, whichever way its triangles face.
class Solid
{
public:
  /// Shells that are nearer to each other than `tolerance` touch.
  Solid(TriangleMesh closed_mesh, double tolerance);

  bool contains(const Point<3> &point) const;

  /// The triangles, or parts of them, that have material on just one side. Where shells touch or
  /// overlap, the rest lies buried in the solid.
  std::vector<SurfaceTriangle> boundary() const;

  /// The number of cavities whose triangles face the way of a solid's.
  unsigned int n_doubtful_cavities() const { return doubtful_cavities; }

private:
  void find_cavities();
  bool lies_in_material(const std::vector<unsigned int> &triangles) const;
  /// How many of the two sides of `triangle` have material, at its centre.
  unsigned int filled_sides(const SurfaceTriangle &triangle) const;

  TriangleMesh mesh;
  double tolerance;
  Shells shells;
  BoxTree<3> tree;
  /// For each shell, 1 for material and -1 for a cavity.
  std::vector<int> weights;
  unsigned int doubtful_cavities = 0;
};
} // namespace latincut
