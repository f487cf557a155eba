#pragma once

#include <latincut/geometry/sources/box_tree.h>
#include <latincut/geometry/sources/index_groups.h>
#include <latincut/geometry/sources/surfaces/shared_walls.h>
#include <latincut/geometry/sources/surfaces/shells.h>

#include <optional>

namespace latincut
{
/// Lids up to this share of a surface's area only zip up cracks.
constexpr double negligible_hole_share = 1e-6;

struct SurfaceRepairs
{
  std::vector<SurfaceTriangle> lids;
  InnerChambers chambers;
};

/// Closes the holes of a welded mesh and removes its shared walls, so that it makes a Solid.
SurfaceRepairs close_surface(TriangleMesh &mesh);

/// What a mesh without holes encloses: the union of its shells, less the cavities. A cavity is a
/// shell that lies wholly in the material of larger ones, whichever way its triangles face.
class Solid
{
public:
  /// Shells that are nearer to each other than `tolerance` touch.
  Solid(TriangleMesh closed_mesh, double tolerance);

  bool contains(const Point<3> &point) const;

  /// The triangles, or parts of them, that have material on just one side, facing away from it.
  /// Where shells touch or overlap, the rest lies buried in the solid, and of faces that coincide
  /// one is kept. Where triangles were cut, corners within `weld_distance` become equal.
  std::vector<SurfaceTriangle> boundary(double weld_distance = 0) const;

  /// The number of cavities whose triangles face the way of a solid's.
  unsigned int n_doubtful_cavities() const { return doubtful_cavities; }

private:
  /// Whether there is material behind a triangle and before it.
  using FilledSides = std::pair<bool, bool>;

  /// The triangles of one shell.
  struct ShellTree
  {
    /// Its items are places in the shell's list of triangles.
    BoxTree<3> tree;
    /// For each node, the patch that all its triangles belong to, if there is one.
    std::vector<unsigned int> patch_of_node;
  };

  std::vector<ShellTree> make_shell_trees() const;
  std::vector<BoundingBox<3>> boxes_of_shells() const;
  void find_touched_patches();
  void find_cavities();
  bool lies_in_material(unsigned int shell) const;
  /// At the centre of `triangle`.
  FilledSides filled_sides(const SurfaceTriangle &triangle) const;
  /// The triangles of other patches that may touch this one.
  std::vector<unsigned int> triangles_near(unsigned int index) const;
  /// For each patch that nothing touches, the sides that are filled all over it.
  std::vector<std::optional<FilledSides>> sides_of_free_patches() const;
  /// Returns whether the triangle was cut.
  bool add_exposed_pieces(unsigned int index, std::vector<SurfaceTriangle> &exposed) const;

  TriangleMesh mesh;
  double tolerance;
  Shells shells;
  IndexGroups triangles_of_shell;
  std::vector<ShellTree> shell_trees;
  BoxTree<3> tree_of_shells;
  IndexGroups triangles_of_patch;
  /// For each patch, whether another comes near it. Threads write to it, so it holds no bits.
  std::vector<char> is_touched;
  /// For each shell, 1 for material and -1 for a cavity.
  std::vector<int> weights;
  unsigned int doubtful_cavities = 0;
};
} // namespace latincut
