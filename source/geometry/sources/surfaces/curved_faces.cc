#include <latincut/geometry/sources/surfaces/curved_faces.h>
#include <latincut/geometry/sources/surfaces/round_faces.h>

#include <boost/pending/disjoint_sets.hpp>

namespace latincut
{
namespace
{
/// Regions joined by gentle bends across which the curvature does not jump.
struct RegionCluster
{
  std::size_t n_regions = 0;
  std::size_t n_triangles = 0;
  /// The regions that lie within a run of bends, or far from any sharp edge. A polygon counts as
  /// two triangles, which are more likely to do so by chance.
  std::size_t n_witnesses = 0;
  std::size_t n_inner_creases = 0;
  double area = 0;

  bool is_curved() const
  {
    constexpr std::size_t fewest_witnesses = 8;
    constexpr std::size_t regions_per_witness = 4;
    constexpr std::size_t many_regions = 32;
    constexpr std::size_t regions_per_crease = 10;
    return (n_witnesses >= fewest_witnesses && n_witnesses * regions_per_witness >= n_regions) ||
           (n_regions >= many_regions && n_inner_creases * regions_per_crease <= n_regions);
  }

  double mean_area() const { return area / n_regions; }
};

/// Twice the mean curvature, without its sign: each gentle bend gives half of its angle times its
/// length to either side.
std::vector<double> curvatures_of_regions(const FlatRegions &surface, const double crease_angle)
{
  std::vector<double> curvatures(surface.regions.size(), 0);
  for (const FlatRegions::Bend &bend : surface.bends)
    if (std::abs(bend.angle) <= crease_angle)
      for (const unsigned int region : bend.regions)
        curvatures[region] +=
            std::abs(bend.angle) * bend.length / (2 * surface.regions[region].area);
  return curvatures;
}

/// Whether a region lies between two similar bends, of which the second follows from the first by a
/// turn below the crease angle. The turn within the region tells a cone from a low pyramid.
bool lies_in_run(const FlatRegions &surface, const unsigned int region, const double crease_angle)
{
  const auto bends = surface.bends_of_region[region];
  const auto gentle_length = [&](const unsigned int index) {
    return std::abs(surface.bends[index].angle) <= crease_angle ? surface.bends[index].length : 0;
  };
  const auto *const longest =
      std::max_element(bends.begin(), bends.end(),
                       [&](const unsigned int first, const unsigned int second)
                       { return gentle_length(first) < gentle_length(second); });
  return std::any_of(
      bends.begin(), bends.end(),
      [&](const unsigned int index)
      {
        const FlatRegions::Bend &first = surface.bends[*longest];
        const FlatRegions::Bend &second = surface.bends[index];
        if (first.beyond(region) == second.beyond(region) || first.angle * second.angle <= 0 ||
            !are_of_similar_size(std::abs(first.angle), std::abs(second.angle)))
          return false;
        const double cosine = std::abs(surface.direction(first) * surface.direction(second));
        return std::hypot(std::acos(std::min(1., cosine)), (first.angle + second.angle) / 2) <=
               crease_angle;
      });
}

std::vector<RegionCluster> describe_clusters(const FlatRegions &surface,
                                             const std::vector<unsigned int> &cluster_of_region,
                                             const std::size_t n_clusters,
                                             const double crease_angle)
{
  std::vector<RegionCluster> clusters(n_clusters);
  // For each vertex, the gentle bends that end there. An inner vertex has one for each region.
  std::vector<unsigned int> n_gentle(surface.mesh.vertices.size(), 0);
  for (const FlatRegions::Bend &bend : surface.bends)
    if (std::abs(bend.angle) <= crease_angle)
      for (const unsigned int vertex : bend.ends)
        ++n_gentle[vertex];
    else if (cluster_of_region[bend.regions[0]] == cluster_of_region[bend.regions[1]])
      ++clusters[cluster_of_region[bend.regions[0]]].n_inner_creases;

  for (unsigned int region = 0; region < surface.regions.size(); ++region)
  {
    RegionCluster &cluster = clusters[cluster_of_region[region]];
    ++cluster.n_regions;
    cluster.n_triangles += surface.triangles_of_region[region].size();
    cluster.area += surface.regions[region].area;
    const auto junctions = surface.junctions_of_region[region];
    if (std::all_of(junctions.begin(), junctions.end(),
                    [&](const unsigned int vertex)
                    { return n_gentle[vertex] >= surface.n_regions_at_vertex[vertex]; }) ||
        lies_in_run(surface, region, crease_angle))
      cluster.n_witnesses += junctions.size() > 3 ? 2 : 1;
  }
  return clusters;
}

/// Whether a jump in curvature between a curved cluster and `other` is only the noise of a scan or
/// an unstructured mesh. At a true border the facets change their size, and a flat has several.
bool is_noise_beside(const RegionCluster &curved, const RegionCluster &other)
{
  if (other.is_curved())
    return are_of_similar_size(curved.mean_area(), other.mean_area());
  return other.n_triangles == other.n_regions ||
         other.mean_area() <= largest_facet_ratio * curved.mean_area();
}

/// Numbers the sets without gaps, and returns how many there are.
std::size_t number_sets(boost::disjoint_sets_with_storage<> &sets,
                        std::vector<unsigned int> &set_of_index)
{
  std::size_t count = 0;
  for (std::size_t index = 0; index < set_of_index.size(); ++index)
    if (sets.find_set(index) == index)
      set_of_index[index] = count++;
  for (std::size_t index = 0; index < set_of_index.size(); ++index)
    set_of_index[index] = set_of_index[sets.find_set(index)];
  return count;
}
} // namespace

std::vector<std::vector<unsigned int>> find_curved_faces(const FlatRegions &surface,
                                                         const std::vector<bool> &is_taken,
                                                         const double crease_angle)
{
  if (std::find(is_taken.begin(), is_taken.end(), false) == is_taken.end())
    return {};
  const std::vector<double> curvatures = curvatures_of_regions(surface, crease_angle);
  boost::disjoint_sets_with_storage<> sets(surface.regions.size());
  std::vector<std::array<unsigned int, 2>> jumps;
  for (const FlatRegions::Bend &bend : surface.bends)
  {
    const auto [first, second] = bend.regions;
    if (std::abs(bend.angle) > crease_angle || is_taken[first] || is_taken[second])
      continue;
    if (are_of_similar_size(curvatures[first], curvatures[second]))
      sets.union_set(first, second);
    else
      jumps.push_back(bend.regions);
  }
  std::vector<unsigned int> cluster_of_region(surface.regions.size());
  std::size_t n_clusters = number_sets(sets, cluster_of_region);
  std::vector<RegionCluster> clusters =
      describe_clusters(surface, cluster_of_region, n_clusters, crease_angle);

  // Among slivers of all widths the curvature jumps at every edge, and only together do they show
  // a curve. Unlike a flat, such a region is a single triangle, or no larger than one beside it.
  const auto is_triangle_beside = [&](const unsigned int region, const unsigned int other)
  {
    return !clusters[cluster_of_region[region]].is_curved() &&
           !clusters[cluster_of_region[other]].is_curved() &&
           surface.triangles_of_region[region].size() == 1 &&
           surface.regions[other].area <= largest_facet_ratio * surface.regions[region].area;
  };
  for (const auto &[first, second] : jumps)
    if (is_triangle_beside(first, second) || is_triangle_beside(second, first))
      sets.union_set(first, second);
  n_clusters = number_sets(sets, cluster_of_region);
  clusters = describe_clusters(surface, cluster_of_region, n_clusters, crease_angle);

  // Each curved cluster that has no face yet starts one, which spreads over the noise around it.
  const IndexGroups neighbours(n_clusters,
                               [&](const auto &add)
                               {
                                 for (const auto &[first, second] : jumps)
                                 {
                                   add(cluster_of_region[first], cluster_of_region[second]);
                                   add(cluster_of_region[second], cluster_of_region[first]);
                                 }
                               });
  const IndexGroups regions_of_cluster = IndexGroups::members(n_clusters, cluster_of_region);
  std::vector<unsigned int> order(n_clusters);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](const unsigned int first, const unsigned int second)
                   { return clusters[first].n_regions > clusters[second].n_regions; });
  std::vector<bool> has_face(n_clusters, false);
  std::vector<std::vector<unsigned int>> faces;
  for (const unsigned int start : order)
  {
    if (has_face[start] || !clusters[start].is_curved())
      continue;
    has_face[start] = true;
    std::vector<unsigned int> &face = faces.emplace_back();
    for (std::vector<unsigned int> pending{start}; !pending.empty();)
    {
      const unsigned int cluster = pending.back();
      pending.pop_back();
      face.insert(face.end(), regions_of_cluster[cluster].begin(),
                  regions_of_cluster[cluster].end());
      for (const unsigned int other : neighbours[cluster])
        if (!has_face[other] && is_noise_beside(clusters[start], clusters[other]))
        {
          has_face[other] = true;
          pending.push_back(other);
        }
    }
  }
  return faces;
}
} // namespace latincut
