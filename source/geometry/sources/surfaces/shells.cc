#include <latincut/geometry/sources/surfaces/shells.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <map>

namespace latincut
{
namespace
{
constexpr unsigned int no_patch = std::numeric_limits<unsigned int>::max();

/// For each triangle, those across its edges, each with 1 if the two agree on the side and else -1.
using TriangleLinks = std::vector<std::array<std::pair<unsigned int, int>, 3>>;

TriangleLinks link_triangles(const TriangleMesh &mesh)
{
  TriangleLinks links(mesh.triangles.size());
  std::vector<unsigned char> count(mesh.triangles.size(), 0);
  for_each_edge(mesh,
                [&](const std::vector<EdgeUse> &uses)
                {
                  for (unsigned int side = 0; uses.size() == 2 && side < 2; ++side)
                    links[uses[side].triangle][count[uses[side].triangle]++] = {
                        uses[1 - side].triangle, -uses[0].direction * uses[1].direction};
                });
  return links;
}

/// Returns the number of patches.
unsigned int orient_patches(TriangleMesh &mesh, std::vector<unsigned int> &patch_of_triangle)
{
  const TriangleLinks links = link_triangles(mesh);
  patch_of_triangle.assign(mesh.triangles.size(), no_patch);
  std::vector<int> side(mesh.triangles.size(), 1);
  unsigned int n_patches = 0;
  for (unsigned int seed = 0; seed < mesh.triangles.size(); ++seed)
  {
    if (patch_of_triangle[seed] != no_patch)
      continue;
    std::vector<unsigned int> members{seed};
    patch_of_triangle[seed] = n_patches;
    double vote = 0;
    for (std::size_t next = 0; next < members.size(); ++next)
    {
      const unsigned int triangle = members[next];
      vote += side[triangle] * triangle_area(mesh.triangle(triangle));
      for (const auto &[other, agreement] : links[triangle])
        if (agreement != 0 && patch_of_triangle[other] == no_patch)
        {
          patch_of_triangle[other] = n_patches;
          side[other] = agreement * side[triangle];
          members.push_back(other);
        }
    }
    for (const unsigned int triangle : members)
      if ((side[triangle] < 0) != (vote < 0))
        std::swap(mesh.triangles[triangle][1], mesh.triangles[triangle][2]);
    ++n_patches;
  }
  return n_patches;
}

/// For each group of triangles that uses an edge, the sum of the directions in which it does. The
/// sum is even where the group is closed, and zero where it is also oriented.
std::map<unsigned int, int> direction_sums(const std::vector<EdgeUse> &uses,
                                           const std::vector<unsigned int> &group_of_triangle)
{
  std::map<unsigned int, int> sums;
  for (const EdgeUse &use : uses)
    sums[group_of_triangle[use.triangle]] += use.direction;
  return sums;
}
} // namespace

Shells find_shells(TriangleMesh &mesh)
{
  Shells shells;
  const unsigned int n_patches = orient_patches(mesh, shells.patch_of_triangle);

  std::vector<std::vector<EdgeUse>> irregular_edges;
  for_each_edge(mesh,
                [&](const std::vector<EdgeUse> &uses)
                {
                  if (uses.size() != 2 || uses[0].direction == uses[1].direction)
                    irregular_edges.push_back(uses);
                });

  boost::disjoint_sets_with_storage<> joined(n_patches);
  for (const std::vector<EdgeUse> &uses : irregular_edges)
  {
    std::vector<std::size_t> open;
    for (const auto &[patch, sum] : direction_sums(uses, shells.patch_of_triangle))
      if (sum % 2 != 0)
        open.push_back(patch);
    for (const std::size_t patch : open)
      joined.union_set(open[0], patch);
  }

  std::map<std::size_t, unsigned int> numbers;
  for (const std::size_t patch : shells.patch_of_triangle)
    shells.shell_of_triangle.push_back(
        numbers.try_emplace(joined.find_set(patch), numbers.size()).first->second);

  shells.is_oriented.assign(numbers.size(), true);
  for (const std::vector<EdgeUse> &uses : irregular_edges)
    for (const auto &[shell, sum] : direction_sums(uses, shells.shell_of_triangle))
      if (sum != 0)
        shells.is_oriented[shell] = false;
  return shells;
}
} // namespace latincut
