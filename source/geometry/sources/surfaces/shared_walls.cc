#include <latincut/geometry/sources/surfaces/shared_walls.h>
#include <latincut/geometry/sources/surfaces/shells.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <map>
#include <optional>

namespace latincut
{
namespace
{
/// Triangles that leave an edge within this angle of each other coincide.
constexpr double coincident_wall_angle = 1e-4;
/// A chamber with less than this share of the whole volume is the gap between coincident walls.
constexpr double least_chamber_share = 1e-6;

/// The sides of patch p are 2 p, which it faces, and 2 p + 1.
std::size_t side_of_patch(const unsigned int patch, const bool is_front)
{
  return 2 * std::size_t{patch} + (is_front ? 0 : 1);
}

/// Counter-clockwise about the edge from its lower to its higher vertex. In that sense a triangle
/// of direction 1 faces forwards.
void sort_round_edge(const TriangleMesh &mesh, const std::vector<unsigned int> &patch_of_triangle,
                     std::vector<EdgeUse> &uses)
{
  const Point<3> &origin = mesh.vertices[uses[0].lower];
  Tensor<1, 3> axis = mesh.vertices[uses[0].higher] - origin;
  axis /= axis.norm();
  const auto forwards = [&](const EdgeUse &use)
  { return use.direction * doubled_area_vector(mesh.triangle(use.triangle)); };
  const Tensor<1, 3> first = forwards(uses[0]);
  std::vector<std::pair<double, EdgeUse>> angles;
  for (const EdgeUse &use : uses)
  {
    const double angle =
        std::atan2(cross_product_3d(first, forwards(use)) * axis, first * forwards(use));
    angles.emplace_back(angle < -coincident_wall_angle ? angle + 2 * dealii::numbers::PI : angle,
                        use);
  }
  std::sort(angles.begin(), angles.end(),
            [](const auto &one, const auto &other) { return one.first < other.first; });
  for (std::size_t index = 1; index < angles.size(); ++index)
    if (angles[index].first - angles[index - 1].first < coincident_wall_angle)
      angles[index].first = angles[index - 1].first;

  // Coincident patches are thought moved backwards, each by an amount of its own.
  const auto key = [&](const std::pair<double, EdgeUse> &entry)
  {
    return std::pair(entry.first,
                     -entry.second.direction * (patch_of_triangle[entry.second.triangle] + 1.));
  };
  std::sort(angles.begin(), angles.end(),
            [&](const auto &one, const auto &other) { return key(one) < key(other); });
  for (std::size_t index = 0; index < uses.size(); ++index)
    uses[index] = angles[index].second;
}

/// The edges at which open patches end, with the uses by those patches only.
std::vector<std::vector<EdgeUse>> find_seams(const TriangleMesh &mesh,
                                             const std::vector<unsigned int> &patch_of_triangle,
                                             const std::size_t n_patches)
{
  std::vector<std::vector<EdgeUse>> seams;
  std::vector<bool> is_open(n_patches, false);
  for_each_edge(mesh,
                [&](const std::vector<EdgeUse> &uses)
                {
                  if (uses.size() == 2)
                    return;
                  seams.push_back(uses);
                  std::map<unsigned int, unsigned int> counts;
                  for (const EdgeUse &use : uses)
                    ++counts[patch_of_triangle[use.triangle]];
                  for (const auto &[patch, count] : counts)
                    is_open[patch] = is_open[patch] || count % 2 != 0;
                });
  for (std::vector<EdgeUse> &uses : seams)
    uses.erase(std::remove_if(uses.begin(), uses.end(),
                              [&](const EdgeUse &use)
                              { return !is_open[patch_of_triangle[use.triangle]]; }),
               uses.end());
  return seams;
}

/// Patches that hang together by seams.
struct WallComplex
{
  bool has_odd_seam = false;
  bool has_hole = false;
  /// The chamber of least volume, which is negative.
  std::optional<std::size_t> outside;
};

struct Chamber
{
  double volume = 0;
  bool has_back_of_wall = false;
  bool borders_outside = false;
  bool is_void = false;
};

/// The spaces into which patches divide space, each as the set of the sides that look into it.
class Chambers
{
public:
  Chambers(const TriangleMesh &mesh, const std::vector<unsigned int> &patch_of_triangle)
      : n_patches(*std::max_element(patch_of_triangle.begin(), patch_of_triangle.end()) + 1),
        joined_patches(n_patches), joined_sides(2 * std::size_t{n_patches}), complexes(n_patches),
        chambers(2 * std::size_t{n_patches})
  {
    std::vector<std::vector<EdgeUse>> seams = find_seams(mesh, patch_of_triangle, n_patches);
    for (std::vector<EdgeUse> &uses : seams)
      if (!uses.empty())
        join_round_seam(mesh, patch_of_triangle, uses);
    for (const std::vector<EdgeUse> &uses : seams)
      if (uses.size() % 2 != 0)
      {
        WallComplex &complex = complex_of(patch_of_triangle[uses[0].triangle]);
        (uses.size() == 1 ? complex.has_hole : complex.has_odd_seam) = true;
      }
    for (std::size_t index = 0; index < mesh.triangles.size(); ++index)
    {
      const double behind = volume_from(mesh.vertices[0], mesh.triangle(index));
      beside(patch_of_triangle[index], false).volume += behind;
      beside(patch_of_triangle[index], true).volume -= behind;
    }
    find_voids();
  }

  bool has_shared_walls(const unsigned int patch)
  {
    return complex_of(patch).has_odd_seam && !complex_of(patch).has_hole;
  }

  Chamber &beside(const unsigned int patch, const bool is_front)
  {
    return chambers[joined_sides.find_set(side_of_patch(patch, is_front))];
  }

  InnerChambers inner;

private:
  WallComplex &complex_of(const std::size_t patch)
  {
    return complexes[joined_patches.find_set(patch)];
  }

  void join_round_seam(const TriangleMesh &mesh, const std::vector<unsigned int> &patch_of_triangle,
                       std::vector<EdgeUse> &uses)
  {
    sort_round_edge(mesh, patch_of_triangle, uses);
    for (std::size_t index = 0; index < uses.size(); ++index)
    {
      const EdgeUse &next = uses[(index + 1) % uses.size()];
      const unsigned int patch = patch_of_triangle[uses[index].triangle];
      const unsigned int next_patch = patch_of_triangle[next.triangle];
      joined_patches.union_set(patch, next_patch);
      joined_sides.union_set(side_of_patch(patch, uses[index].direction > 0),
                             side_of_patch(next_patch, next.direction < 0));
    }
  }

  void find_voids()
  {
    for (std::size_t side = 0; side < chambers.size(); ++side)
    {
      std::optional<std::size_t> &outside = complex_of(side / 2).outside;
      const std::size_t chamber = joined_sides.find_set(side);
      if (!outside || chambers[chamber].volume < chambers[*outside].volume)
        outside = chamber;
    }
    for (unsigned int patch = 0; patch < n_patches; ++patch)
    {
      beside(patch, false).has_back_of_wall = true;
      Chamber &outside = chambers[complex_of(patch).outside.value()];
      outside.is_void = true;
      if (&beside(patch, false) == &outside || &beside(patch, true) == &outside)
        beside(patch, false).borders_outside = beside(patch, true).borders_outside = true;
    }
    for (std::size_t side = 0; side < chambers.size(); ++side)
    {
      Chamber &chamber = chambers[side];
      if (joined_sides.find_set(side) != side || chamber.borders_outside ||
          !has_shared_walls(side / 2) ||
          chamber.volume <=
              -least_chamber_share * chambers[complex_of(side / 2).outside.value()].volume)
        continue;
      chamber.is_void = !chamber.has_back_of_wall;
      ++(chamber.is_void ? inner.n_cavities : inner.n_filled);
    }
  }

  unsigned int n_patches;
  boost::disjoint_sets_with_storage<> joined_patches;
  boost::disjoint_sets_with_storage<> joined_sides;
  /// These two are valid at the representatives of the sets.
  std::vector<WallComplex> complexes;
  std::vector<Chamber> chambers;
};
} // namespace

InnerChambers remove_shared_walls(TriangleMesh &mesh)
{
  if (mesh.triangles.empty())
    return {};
  const std::vector<unsigned int> patch_of_triangle = find_shells(mesh).patch_of_triangle;
  Chambers chambers(mesh, patch_of_triangle);
  std::vector<TriangleMesh::Corners> kept;
  for (std::size_t index = 0; index < mesh.triangles.size(); ++index)
  {
    const unsigned int patch = patch_of_triangle[index];
    TriangleMesh::Corners corners = mesh.triangles[index];
    if (chambers.has_shared_walls(patch))
    {
      const bool is_void_behind = chambers.beside(patch, false).is_void;
      if (is_void_behind == chambers.beside(patch, true).is_void)
        continue;
      if (is_void_behind)
        std::swap(corners[1], corners[2]);
    }
    kept.push_back(corners);
  }
  mesh.triangles = std::move(kept);
  return chambers.inner;
}
} // namespace latincut
