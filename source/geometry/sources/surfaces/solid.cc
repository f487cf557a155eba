#include <latincut/base/threads.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/surfaces/solid.h>
#include <latincut/geometry/sources/surfaces/triangle_splitting.h>

#include <atomic>
#include <cassert>
#include <cmath>

namespace latincut
{
namespace
{
/// The side of the origin on which the edge from `from` to `to` passes, seen along x. It is exact,
/// and a tie goes as if the origin were at (y, z) = (e, e^2) for a tiny e. So a ray through an edge
/// or a vertex is counted once.
int side_of_edge(const Tensor<1, 3> &from, const Tensor<1, 3> &to)
{
  const auto compare = [](const double first, const double second)
  { return static_cast<int>(first > second) - static_cast<int>(first < second); };
  const double first = from[1] * to[2];
  const double second = from[2] * to[1];
  if (first != second)
    return compare(first, second);
  if (const int side = compare(std::fma(from[1], to[2], -first), std::fma(from[2], to[1], -second)))
    return side;
  return from[2] != to[2] ? compare(from[2], to[2]) : compare(to[1], from[1]);
}

/// 1 or -1 if the ray from `point` along x passes through `triangle` with or against its normal.
int ray_crossing(const Point<3> &point, const SurfaceTriangle &triangle)
{
  const Tensor<1, 3> a = triangle[0] - point;
  const Tensor<1, 3> b = triangle[1] - point;
  const Tensor<1, 3> c = triangle[2] - point;
  const int side = side_of_edge(a, b);
  if (side != side_of_edge(b, c) || side != side_of_edge(c, a))
    return 0;
  // A mean with positive weights stays on the triangle even if that is seen edge-on.
  constexpr double least_weight = 1e-150;
  const auto weight = [](const Tensor<1, 3> &from, const Tensor<1, 3> &to)
  { return std::abs(from[1] * to[2] - from[2] * to[1]) + least_weight; };
  return weight(b, c) * a[0] + weight(c, a) * b[0] + weight(a, b) * c[0] > 0 ? side : 0;
}

/// Whether a triangle is so narrow that rounding decides its normal.
bool is_needle(const SurfaceTriangle &triangle)
{
  const double size =
      triangle[0].distance_square(triangle[1]) + triangle[0].distance_square(triangle[2]);
  constexpr double least_relative_area = 1e-10;
  return triangle_area(triangle) <= least_relative_area * size;
}

/// Whether all of `triangle` lies on one side of the plane of `other`, beyond `distance`.
bool is_clear_of_plane(const SurfaceTriangle &triangle, const SurfaceTriangle &other,
                       const double distance)
{
  const Tensor<1, 3> normal = doubled_area_vector(other);
  const auto [lowest, highest] =
      std::minmax({(triangle[0] - other[0]) * normal, (triangle[1] - other[0]) * normal,
                   (triangle[2] - other[0]) * normal});
  return std::max(lowest, -highest) > distance * normal.norm();
}

/// Whether `cover` lies along `piece` at the centre of that, to within `distance`.
bool covers_centre(const SurfaceTriangle &cover, const SurfaceTriangle &piece,
                   const double distance)
{
  constexpr double least_cosine = 0.9;
  constexpr double rim_share = 1e-9;
  const Point<3> centre = triangle_centre(piece);
  const Tensor<1, 3> normal = doubled_area_vector(cover);
  if (is_needle(cover) || std::abs((centre - cover[0]) * normal) > distance * normal.norm() ||
      std::abs(normal * doubled_area_vector(piece)) <
          least_cosine * normal.norm() * 2 * triangle_area(piece))
    return false;
  for (unsigned int corner = 0; corner < 3; ++corner)
    if (doubled_area_vector({cover[corner], cover[(corner + 1) % 3], centre}) * normal <
        -rim_share * normal.norm_square())
      return false;
  return true;
}

void add_if_exposed(const SurfaceTriangle &triangle, const std::pair<bool, bool> &filled_sides,
                    std::vector<SurfaceTriangle> &exposed)
{
  const auto [behind, before] = filled_sides;
  if (behind != before)
    exposed.push_back(behind ? triangle : SurfaceTriangle{triangle[0], triangle[2], triangle[1]});
}

constexpr unsigned int several_patches = std::numeric_limits<unsigned int>::max();
constexpr std::size_t triangles_per_task = 4096;
constexpr std::size_t patches_per_task = 16;
} // namespace

SurfaceRepairs close_surface(TriangleMesh &mesh)
{
  bool is_closed = true;
  for_each_edge(mesh, [&](const std::vector<EdgeUse> &uses)
                { is_closed = is_closed && uses.size() % 2 == 0; });
  if (is_closed)
    return {};
  SurfaceRepairs repairs;
  repairs.lids = close_open_edges(mesh);
  repairs.chambers = remove_shared_walls(mesh);
  for (const SurfaceTriangle &lid : close_holes(mesh))
    repairs.lids.push_back(lid);
  return repairs;
}

Solid::Solid(TriangleMesh closed_mesh, const double tolerance)
    : mesh(std::move(closed_mesh)), tolerance(tolerance), shells(find_shells(mesh)),
      triangles_of_shell(IndexGroups::members(shells.is_oriented.size(), shells.shell_of_triangle)),
      shell_trees(make_shell_trees()), tree_of_shells(boxes_of_shells()),
      weights(shells.is_oriented.size(), 0)
{
  find_touched_patches();
  find_cavities();
}

void Solid::find_touched_patches()
{
  const std::vector<unsigned int> &patch_of = shells.patch_of_triangle;
  is_touched.resize(*std::max_element(patch_of.begin(), patch_of.end()) + 1);
  triangles_of_patch = IndexGroups::members(is_touched.size(), patch_of);
  parallel_for(is_touched.size(), patches_per_task,
               [&](const std::size_t patch)
               {
                 const auto members = triangles_of_patch[patch];
                 is_touched[patch] = static_cast<char>(std::any_of(
                     members.begin(), members.end(),
                     [&](const unsigned int index) { return !triangles_near(index).empty(); }));
               });
}

std::vector<Solid::ShellTree> Solid::make_shell_trees() const
{
  assert(!mesh.triangles.empty() && "a solid needs triangles");
  std::vector<ShellTree> trees;
  std::vector<BoundingBox<3>> boxes;
  for (unsigned int shell = 0; shell < shells.is_oriented.size(); ++shell)
  {
    const auto members = triangles_of_shell[shell];
    boxes.clear();
    for (const unsigned int index : members)
      boxes.push_back(triangle_bounds(mesh.triangle(index)));
    BoxTree<3> tree(boxes);
    const auto patch_at = [&](const unsigned int position)
    { return shells.patch_of_triangle[members[tree.items()[position]]]; };
    std::vector<unsigned int> patches(tree.nodes().size());
    for (std::size_t index = patches.size(); index-- > 0;)
    {
      const BoxTree<3>::Node &node = tree.nodes()[index];
      bool is_one = node.child == 0 || (patches[node.child] != several_patches &&
                                        patches[node.child] == patches[node.child + 1]);
      for (unsigned int position = node.begin; node.child == 0 && position < node.end; ++position)
        is_one = is_one && patch_at(position) == patch_at(node.begin);
      patches[index] = is_one ? patch_at(node.begin) : several_patches;
    }
    trees.push_back({std::move(tree), std::move(patches)});
  }
  return trees;
}

std::vector<BoundingBox<3>> Solid::boxes_of_shells() const
{
  std::vector<BoundingBox<3>> boxes;
  boxes.reserve(shell_trees.size());
  for (const ShellTree &shell : shell_trees)
    boxes.push_back(shell.tree.bounds());
  return boxes;
}

bool Solid::contains(const Point<3> &point) const
{
  const BoundingBox<3> start(std::make_pair(point, point));
  BoundingBox<3> ray = start;
  ray.get_boundary_points().second[0] = std::numeric_limits<double>::max();
  int sum = 0;
  // A shell does not wind round a point outside its box.
  tree_of_shells.visit(
      [&](const unsigned int node) { return boxes_meet(tree_of_shells.nodes()[node].box, start); },
      [&](const unsigned int shell)
      {
        const BoxTree<3> &tree = shell_trees[shell].tree;
        if (weights[shell] == 0 || !boxes_meet(tree.bounds(), start))
          return;
        int winding = 0;
        tree.visit([&](const unsigned int node) { return boxes_meet(tree.nodes()[node].box, ray); },
                   [&](const unsigned int item) {
                     winding += ray_crossing(point, mesh.triangle(triangles_of_shell[shell][item]));
                   });
        if (shells.is_oriented[shell] ? winding != 0 : winding % 2 != 0)
          sum += weights[shell];
      });
  return sum > 0;
}

Solid::FilledSides Solid::filled_sides(const SurfaceTriangle &triangle) const
{
  const Point<3> centre = triangle_centre(triangle);
  const Tensor<1, 3> normal = doubled_area_vector(triangle);
  const Tensor<1, 3> step = normal * (tolerance / normal.norm());
  return {contains(centre - step), contains(centre + step)};
}

bool Solid::lies_in_material(const unsigned int shell) const
{
  // Both sides of every triangle are tried, near each corner, since a tip may be all that is out.
  constexpr double corner_share = 0.01;
  constexpr std::size_t most_triangles_of_coarse_shell = 1000;
  const auto triangles = triangles_of_shell[shell];
  for (const unsigned int index : triangles)
  {
    const SurfaceTriangle triangle = mesh.triangle(index);
    for (unsigned int tip = 0; tip < 3 && !is_needle(triangle); ++tip)
    {
      SurfaceTriangle corner = triangle;
      for (Point<3> &point : corner)
        point = triangle[tip] + corner_share * (point - triangle[tip]);
      if (filled_sides(corner) != FilledSides(true, true))
        return false;
      // A shell that nothing touches is all in or all out.
      if (is_touched[shells.patch_of_triangle[index]] == 0)
        return true;
      // On a fine shell, the first corners alone lie densely enough.
      if (triangles.size() > most_triangles_of_coarse_shell)
        break;
    }
  }
  return true;
}

void Solid::find_cavities()
{
  std::vector<double> volumes(weights.size(), 0);
  for (unsigned int shell = 0; shell < weights.size(); ++shell)
    for (const unsigned int index : triangles_of_shell[shell])
      volumes[shell] +=
          volume_from(shell_trees[shell].tree.bounds().center(), mesh.triangle(index));

  // A shell can lie only in larger ones, whose weights are known by the time it has its turn.
  std::vector<unsigned int> order(weights.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](const unsigned int first, const unsigned int second)
                   { return std::abs(volumes[first]) > std::abs(volumes[second]); });
  for (const unsigned int shell : order)
  {
    const bool is_cavity = lies_in_material(shell);
    weights[shell] = is_cavity ? -1 : 1;
    constexpr double least_share_of_largest = 1e-9;
    const bool has_volume =
        std::abs(volumes[shell]) > least_share_of_largest * std::abs(volumes[order[0]]);
    if (is_cavity && has_volume && volumes[shell] * volumes[order[0]] > 0)
      ++doubtful_cavities;
  }
}

std::vector<unsigned int> Solid::triangles_near(const unsigned int index) const
{
  const SurfaceTriangle triangle = mesh.triangle(index);
  const unsigned int patch = shells.patch_of_triangle[index];
  BoundingBox<3> reach = triangle_bounds(triangle);
  reach.extend(tolerance);
  std::vector<unsigned int> found;
  const auto add_if_near = [&](const unsigned int other)
  {
    const SurfaceTriangle near = mesh.triangle(other);
    if (shells.patch_of_triangle[other] != patch && boxes_meet(triangle_bounds(near), reach) &&
        !is_clear_of_plane(triangle, near, tolerance) &&
        !is_clear_of_plane(near, triangle, tolerance))
      found.push_back(other);
  };
  tree_of_shells.visit(
      [&](const unsigned int node) { return boxes_meet(tree_of_shells.nodes()[node].box, reach); },
      [&](const unsigned int shell)
      {
        const ShellTree &other = shell_trees[shell];
        other.tree.visit(
            [&](const unsigned int node) {
              return other.patch_of_node[node] != patch &&
                     boxes_meet(other.tree.nodes()[node].box, reach);
            },
            [&](const unsigned int item) { add_if_near(triangles_of_shell[shell][item]); });
      });
  return found;
}

std::vector<std::optional<Solid::FilledSides>> Solid::sides_of_free_patches() const
{
  const std::size_t n_patches = is_touched.size();
  const auto common_sides = [&](const std::size_t patch) -> std::optional<FilledSides>
  {
    // One triangle would do, but a sample shows if the patch passes through itself.
    constexpr std::size_t fewest_samples = 8;
    constexpr std::size_t triangles_per_sample = 128;
    const auto members = triangles_of_patch[patch];
    const std::size_t stride = std::min(members.size() / fewest_samples + 1, triangles_per_sample);
    std::optional<FilledSides> common;
    for (std::size_t place = 0; place < members.size() && is_touched[patch] == 0; place += stride)
    {
      if (is_needle(mesh.triangle(members[place])))
        continue;
      const FilledSides sides = filled_sides(mesh.triangle(members[place]));
      if (sides.first == sides.second || sides != common.value_or(sides))
        return std::nullopt;
      common = sides;
    }
    return common;
  };
  std::vector<std::optional<FilledSides>> sides(n_patches);
  parallel_for(n_patches, patches_per_task,
               [&](const std::size_t patch) { sides[patch] = common_sides(patch); });
  return sides;
}

bool Solid::add_exposed_pieces(const unsigned int index,
                               std::vector<SurfaceTriangle> &exposed) const
{
  std::vector<SurfaceTriangle> others;
  std::vector<SurfaceTriangle> earlier;
  for (const unsigned int other : triangles_near(index))
  {
    others.push_back(mesh.triangle(other));
    if (shells.patch_of_triangle[other] < shells.patch_of_triangle[index])
      earlier.push_back(others.back());
  }
  const std::vector<SurfaceTriangle> pieces =
      split_triangle(mesh.triangle(index), others, tolerance / 2);
  for (const SurfaceTriangle &piece : pieces)
    if (!is_needle(piece) && std::none_of(earlier.begin(), earlier.end(),
                                          [&](const SurfaceTriangle &other)
                                          { return covers_centre(other, piece, tolerance); }))
      add_if_exposed(piece, filled_sides(piece), exposed);
  return pieces.size() > 1;
}

std::vector<SurfaceTriangle> Solid::boundary(const double weld_distance) const
{
  const std::vector<std::optional<FilledSides>> sides_of_patch = sides_of_free_patches();
  std::vector<std::vector<SurfaceTriangle>> found(mesh.triangles.size() / triangles_per_task + 1);
  std::atomic<bool> has_cuts = false;
  parallel_for(mesh.triangles.size(), triangles_per_task,
               [&](const std::size_t index)
               {
                 std::vector<SurfaceTriangle> &exposed = found[index / triangles_per_task];
                 if (is_needle(mesh.triangle(index)))
                   return;
                 if (const auto &sides = sides_of_patch[shells.patch_of_triangle[index]])
                   add_if_exposed(mesh.triangle(index), *sides, exposed);
                 else if (add_exposed_pieces(index, exposed))
                   has_cuts = true;
               });
  std::vector<SurfaceTriangle> all;
  all.reserve(mesh.triangles.size());
  for (const std::vector<SurfaceTriangle> &some : found)
    all.insert(all.end(), some.begin(), some.end());
  if (!has_cuts || all.empty())
    return all;

  // Each triangle has computed the ends of its cuts for itself.
  constexpr double least_weld_share = 1e-10;
  const double distance =
      std::max(weld_distance, least_weld_share * diagonal(tree_of_shells.bounds()));
  TriangleMesh welded = mesh_of_triangles(all);
  weld(welded, distance, distance);
  all.clear();
  for (std::size_t index = 0; index < welded.triangles.size(); ++index)
    if (!is_needle(welded.triangle(index)))
      all.push_back(welded.triangle(index));
  return all;
}
} // namespace latincut
