#include <latincut/base/threads.h>
#include <latincut/geometry/sources/solid.h>
#include <latincut/geometry/sources/triangle_splitting.h>

#include <boost/container/flat_map.hpp>
#include <boost/container/small_vector.hpp>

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
  const auto weight = [](const Tensor<1, 3> &from, const Tensor<1, 3> &to)
  { return std::abs(from[1] * to[2] - from[2] * to[1]) + 1e-150; };
  return weight(b, c) * a[0] + weight(c, a) * b[0] + weight(a, b) * c[0] > 0 ? side : 0;
}

std::vector<BoundingBox<3>> boxes_of_triangles(const TriangleMesh &mesh)
{
  std::vector<BoundingBox<3>> boxes(mesh.triangles.size());
  for (std::size_t index = 0; index < boxes.size(); ++index)
    boxes[index] = triangle_bounds(mesh.triangle(index));
  return boxes;
}

/// Whether a triangle is so narrow that rounding decides its normal.
bool is_needle(const SurfaceTriangle &triangle)
{
  const double size =
      triangle[0].distance_square(triangle[1]) + triangle[0].distance_square(triangle[2]);
  return triangle_area(triangle) <= 1e-10 * size;
}

constexpr unsigned int several_patches = std::numeric_limits<unsigned int>::max();

/// For each node, the patch that all its triangles belong to.
std::vector<unsigned int> patches_of_nodes(const BoxTree<3> &tree, const Shells &shells)
{
  std::vector<unsigned int> patches;
  for (const BoxTree<3>::Node &node : tree.nodes())
  {
    unsigned int patch = shells.patch_of_triangle[tree.items()[node.begin]];
    for (unsigned int position = node.begin; position < node.end && patch != several_patches;
         ++position)
      if (shells.patch_of_triangle[tree.items()[position]] != patch)
        patch = several_patches;
    patches.push_back(patch);
  }
  return patches;
}
} // namespace

Solid::Solid(TriangleMesh closed_mesh, const double tolerance)
    : mesh(std::move(closed_mesh)), tolerance(tolerance), shells(find_shells(mesh)),
      tree(boxes_of_triangles(mesh)), weights(shells.is_oriented.size(), 0)
{
  find_cavities();
}

bool Solid::contains(const Point<3> &point) const
{
  using Winding = std::pair<unsigned int, int>;
  boost::container::flat_map<unsigned int, int, std::less<>,
                             boost::container::small_vector<Winding, 8>>
      windings;
  BoundingBox<3> ray(std::make_pair(point, point));
  ray.get_boundary_points().second[0] = std::numeric_limits<double>::max();
  tree.visit([&](const unsigned int node) { return boxes_meet(tree.nodes()[node].box, ray); },
             [&](const unsigned int triangle)
             {
               if (const int crossing = ray_crossing(point, mesh.triangle(triangle)))
                 windings[shells.shell_of_triangle[triangle]] += crossing;
             });

  int sum = 0;
  for (const auto &[shell, winding] : windings)
    if (shells.is_oriented[shell] ? winding != 0 : winding % 2 != 0)
      sum += weights[shell];
  return sum > 0;
}

unsigned int Solid::filled_sides(const SurfaceTriangle &triangle) const
{
  const Point<3> centre = triangle_centre(triangle);
  const Tensor<1, 3> normal = doubled_area_vector(triangle);
  const Tensor<1, 3> step = normal * (tolerance / normal.norm());
  return (contains(centre + step) ? 1 : 0) + (contains(centre - step) ? 1 : 0);
}

bool Solid::lies_in_material(const std::vector<unsigned int> &triangles) const
{
  // Both sides of every triangle are tried, near each corner, since a tip may be all that is out.
  for (const unsigned int index : triangles)
  {
    const SurfaceTriangle triangle = mesh.triangle(index);
    for (unsigned int tip = 0; tip < 3 && !is_needle(triangle); ++tip)
    {
      SurfaceTriangle corner = triangle;
      for (Point<3> &point : corner)
        point = triangle[tip] + 0.01 * (point - triangle[tip]);
      if (filled_sides(corner) != 2)
        return false;
      // On a fine shell, the first corners alone lie densely enough.
      if (triangles.size() > 1000)
        break;
    }
  }
  return true;
}

void Solid::find_cavities()
{
  std::vector<std::vector<unsigned int>> members(weights.size());
  std::vector<double> volumes(weights.size(), 0);
  for (unsigned int index = 0; index < mesh.triangles.size(); ++index)
  {
    const unsigned int shell = shells.shell_of_triangle[index];
    members[shell].push_back(index);
    const SurfaceTriangle triangle = mesh.triangle(index);
    volumes[shell] +=
        (triangle[0] - mesh.triangle(members[shell][0])[0]) * doubled_area_vector(triangle) / 6;
  }

  // A shell can lie only in larger ones, whose weights are known by the time it has its turn.
  std::vector<unsigned int> order(weights.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](const unsigned int first, const unsigned int second)
                   { return std::abs(volumes[first]) > std::abs(volumes[second]); });
  for (const unsigned int shell : order)
  {
    const bool is_cavity = lies_in_material(members[shell]);
    weights[shell] = is_cavity ? -1 : 1;
    const bool has_volume = std::abs(volumes[shell]) > 1e-9 * std::abs(volumes[order[0]]);
    if (is_cavity && has_volume && volumes[shell] * volumes[order[0]] > 0)
      ++doubtful_cavities;
  }
}

std::vector<SurfaceTriangle> Solid::boundary() const
{
  const std::vector<unsigned int> patch_of_node = patches_of_nodes(tree, shells);
  const auto add_exposed = [&](const unsigned int index, std::vector<SurfaceTriangle> &exposed)
  {
    const SurfaceTriangle triangle = mesh.triangle(index);
    if (is_needle(triangle))
      return;
    const unsigned int patch = shells.patch_of_triangle[index];
    BoundingBox<3> reach = triangle_bounds(triangle);
    reach.extend(tolerance);
    std::vector<SurfaceTriangle> others;
    tree.visit(
        [&](const unsigned int node)
        { return patch_of_node[node] != patch && boxes_meet(tree.nodes()[node].box, reach); },
        [&](const unsigned int other)
        {
          if (shells.patch_of_triangle[other] != patch)
            others.push_back(mesh.triangle(other));
        });
    for (const SurfaceTriangle &piece : split_triangle(triangle, others, tolerance / 2))
      if (!is_needle(piece) && filled_sides(piece) == 1)
        exposed.push_back(piece);
  };

  constexpr std::size_t grain = 4096;
  std::vector<std::vector<SurfaceTriangle>> found(mesh.triangles.size() / grain + 1);
  parallel_for(mesh.triangles.size(), grain,
               [&](const std::size_t position)
               { add_exposed(tree.items()[position], found[position / grain]); });
  std::vector<SurfaceTriangle> all;
  all.reserve(mesh.triangles.size());
  for (const std::vector<SurfaceTriangle> &some : found)
    all.insert(all.end(), some.begin(), some.end());
  return all;
}
} // namespace latincut
