#include <latincut/geometry/sources/box_tree.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/surfaces/flat_regions.h>

#include <cassert>

namespace latincut
{
namespace
{
constexpr unsigned int not_numbered = std::numeric_limits<unsigned int>::max();
/// A plane through three rounded corners misses a fourth by up to four times the rounding.
constexpr double misfit_per_rounding = 4;
/// What exporters lose in double precision, as shares of the size and of the coordinates.
constexpr double least_rounding_of_size = 1e-10;
constexpr double least_rounding_of_place = 1e-15;

/// A triangle's edge, in the sense in which the triangle runs through it.
struct DirectedEdge
{
  unsigned int triangle = 0;
  unsigned int from = 0;
  unsigned int to = 0;
};

/// Two triangles that have `length` of an edge in common.
struct SharedEdge
{
  DirectedEdge shorter;
  unsigned int other_triangle = 0;
  double length = 0;
};

/// The length over which `shorter` runs back along `longer`.
double common_length(const TriangleMesh &mesh, const DirectedEdge &shorter,
                     const DirectedEdge &longer, const double tolerance)
{
  const Point<3> &origin = mesh.vertices[longer.from];
  const double length = origin.distance(mesh.vertices[longer.to]);
  const Tensor<1, 3> along = (mesh.vertices[longer.to] - origin) / length;
  const Tensor<1, 3> start = mesh.vertices[shorter.to] - origin;
  const Tensor<1, 3> end = mesh.vertices[shorter.from] - origin;
  if (cross_product_3d(along, start).norm() > tolerance ||
      cross_product_3d(along, end).norm() > tolerance)
    return 0;
  return std::min(length, end * along) - std::max(0., start * along);
}

/// Pairs the edges that meet in T-junctions, and marks the vertices of those that stay open.
void share_loose_edges(const TriangleMesh &mesh, std::vector<DirectedEdge> loose,
                       const double tolerance, std::vector<SharedEdge> &shared,
                       std::vector<unsigned int> &is_on_open_edge)
{
  const auto length = [&](const DirectedEdge &edge)
  { return mesh.vertices[edge.from].distance_square(mesh.vertices[edge.to]); };
  std::stable_sort(loose.begin(), loose.end(),
                   [&](const DirectedEdge &first, const DirectedEdge &second)
                   { return length(first) < length(second); });
  std::vector<BoundingBox<3>> boxes;
  for (const DirectedEdge &edge : loose)
    boxes.emplace_back(std::array{mesh.vertices[edge.from], mesh.vertices[edge.to]})
        .extend(tolerance);
  const BoxTree<3> tree(boxes);
  std::vector<bool> is_shared(loose.size(), false);
  for (unsigned int edge = 0; edge < loose.size(); ++edge)
  {
    tree.visit([&](const unsigned int node)
               { return boxes_meet(tree.nodes()[node].box, boxes[edge]); },
               [&](const unsigned int other)
               {
                 if (other <= edge)
                   return;
                 const double common = common_length(mesh, loose[edge], loose[other], tolerance);
                 if (common <= tolerance)
                   return;
                 shared.push_back({loose[edge], loose[other].triangle, common});
                 is_shared[edge] = is_shared[other] = true;
               });
    if (!is_shared[edge])
      is_on_open_edge[loose[edge].from] = is_on_open_edge[loose[edge].to] = 1;
  }
}

std::vector<SharedEdge> find_shared_edges(const TriangleMesh &mesh, const double tolerance,
                                          std::vector<unsigned int> &is_on_open_edge)
{
  std::vector<SharedEdge> shared;
  shared.reserve(3 * mesh.triangles.size() / 2);
  std::vector<DirectedEdge> loose;
  const auto directed = [](const EdgeUse &use)
  {
    return use.direction > 0 ? DirectedEdge{use.triangle, use.lower, use.higher}
                             : DirectedEdge{use.triangle, use.higher, use.lower};
  };
  for_each_edge(mesh,
                [&](const std::vector<EdgeUse> &uses)
                {
                  const double length =
                      mesh.vertices[uses[0].lower].distance(mesh.vertices[uses[0].higher]);
                  if (length == 0)
                    return;
                  if (uses.size() == 1)
                    loose.push_back(directed(uses[0]));
                  else if (uses.size() == 2 && uses[0].direction != uses[1].direction)
                    shared.push_back({directed(uses[0]), uses[1].triangle, length});
                  else
                    is_on_open_edge[uses[0].lower] = is_on_open_edge[uses[0].higher] = 1;
                });
  if (!loose.empty())
    share_loose_edges(mesh, std::move(loose), tolerance, shared, is_on_open_edge);
  return shared;
}

/// The mean plane of triangles, to which needles add as little as they know.
class MeanPlane
{
public:
  explicit MeanPlane(const SurfaceTriangle &first) : origin(first[0]) { add(first); }

  void add(const SurfaceTriangle &triangle)
  {
    const Tensor<1, 3> doubled = doubled_area_vector(triangle);
    const double area = doubled.norm() / 2;
    area_vector += doubled;
    for (const Point<3> &corner : triangle)
      moment += (corner - origin) * (area / 3);
    region.area += area;
    region.centre = region.area > 0 ? origin + moment / region.area : origin;
    if (area_vector.norm() > 0)
      region.normal = area_vector / area_vector.norm();
  }

  bool holds(const SurfaceTriangle &triangle, const double tolerance) const
  {
    for (const Point<3> &corner : triangle)
      if (std::abs((corner - region.centre) * region.normal) > tolerance)
        return false;
    // Only a needle may face the other way.
    const double reach = triangle[0].distance(triangle[1]) + triangle[0].distance(triangle[2]);
    return doubled_area_vector(triangle) * region.normal > -tolerance * reach;
  }

  FlatRegions::Region region{Point<3>::unit_vector(0), {}, 0};

private:
  Point<3> origin;
  Tensor<1, 3> area_vector;
  Tensor<1, 3> moment;
};

/// Each triangle is held against the plane of the whole region, not against its neighbour, so a
/// region does not creep round a fine curved surface. Large triangles know their plane best, and
/// start the regions.
void grow_flat_regions(FlatRegions &surface, const std::vector<SharedEdge> &shared)
{
  const TriangleMesh &mesh = surface.mesh;
  const IndexGroups neighbours(mesh.triangles.size(),
                               [&](const auto &add)
                               {
                                 for (const SharedEdge &edge : shared)
                                 {
                                   add(edge.shorter.triangle, edge.other_triangle);
                                   add(edge.other_triangle, edge.shorter.triangle);
                                 }
                               });
  std::vector<std::pair<double, unsigned int>> seeds(mesh.triangles.size());
  for (unsigned int triangle = 0; triangle < seeds.size(); ++triangle)
    seeds[triangle] = {-triangle_area(mesh.triangle(triangle)), triangle};
  std::sort(seeds.begin(), seeds.end());

  std::vector<unsigned int> &region_of = surface.region_of_triangle;
  region_of.assign(seeds.size(), not_numbered);
  std::vector<unsigned int> queue;
  std::vector<unsigned int> refused;
  for (const auto &[size, seed] : seeds)
  {
    if (region_of[seed] != not_numbered)
      continue;
    region_of[seed] = surface.regions.size();
    MeanPlane plane(mesh.triangle(seed));
    refused.assign(neighbours[seed].begin(), neighbours[seed].end());
    // A plane that has doubled is known better, and those that it refused get another try.
    for (double area_before = 0; plane.region.area > 2 * area_before;)
    {
      area_before = plane.region.area;
      queue.swap(refused);
      refused.clear();
      for (std::size_t next = 0; next < queue.size(); ++next)
      {
        const unsigned int triangle = queue[next];
        if (region_of[triangle] != not_numbered)
          continue;
        if (!plane.holds(mesh.triangle(triangle), surface.tolerance))
        {
          refused.push_back(triangle);
          continue;
        }
        region_of[triangle] = region_of[seed];
        plane.add(mesh.triangle(triangle));
        queue.insert(queue.end(), neighbours[triangle].begin(), neighbours[triangle].end());
      }
    }
    surface.regions.push_back(plane.region);
  }
}

void find_bends(FlatRegions &surface, const std::vector<SharedEdge> &shared)
{
  surface.bends.reserve(shared.size());
  for (const SharedEdge &edge : shared)
  {
    FlatRegions::Bend bend{{surface.region_of_triangle[edge.shorter.triangle],
                            surface.region_of_triangle[edge.other_triangle]},
                           {edge.shorter.from, edge.shorter.to},
                           edge.length};
    if (bend.regions[0] == bend.regions[1])
      continue;
    const Tensor<1, 3> &left = surface.regions[bend.regions[0]].normal;
    const Tensor<1, 3> &right = surface.regions[bend.regions[1]].normal;
    bend.angle = std::copysign(angle_between(left, right),
                               cross_product_3d(left, right) * surface.direction(bend));
    surface.bends.push_back(bend);
  }
  surface.bends_of_region =
      IndexGroups(surface.regions.size(),
                  [&](const auto &add)
                  {
                    for (std::size_t bend = 0; bend < surface.bends.size(); ++bend)
                      for (const unsigned int region : surface.bends[bend].regions)
                        add(region, bend);
                  });
}

void find_junctions(FlatRegions &surface)
{
  const auto for_each_vertex_of_regions = [&](const auto &action)
  {
    std::vector<unsigned int> last_region(surface.mesh.vertices.size(), not_numbered);
    for (unsigned int region = 0; region < surface.regions.size(); ++region)
      for (const unsigned int triangle : surface.triangles_of_region[region])
        for (const unsigned int vertex : surface.mesh.triangles[triangle])
          if (std::exchange(last_region[vertex], region) != region)
            action(region, vertex);
  };
  std::vector<unsigned int> &count = surface.n_regions_at_vertex;
  for_each_vertex_of_regions([&](unsigned int /*region*/, const unsigned int vertex)
                             { ++count[vertex]; });
  surface.junctions_of_region =
      IndexGroups(surface.regions.size(),
                  [&](const auto &add)
                  {
                    for_each_vertex_of_regions(
                        [&](const unsigned int region, const unsigned int vertex)
                        {
                          if (count[vertex] >= 3)
                            add(region, vertex);
                        });
                  });
}
} // namespace

FlatRegions::FlatRegions(const std::vector<SurfaceTriangle> &triangles, const double rounding)
    : mesh(mesh_of_triangles(triangles)), n_regions_at_vertex(mesh.vertices.size(), 0)
{
  assert(!triangles.empty() && "a surface has at least one triangle");
  const BoundingBox<3> extent(mesh.vertices);
  tolerance = misfit_per_rounding * std::max({rounding, least_rounding_of_size * diagonal(extent),
                                              least_rounding_of_place * extent.center().norm()});
  const std::vector<SharedEdge> shared = find_shared_edges(mesh, tolerance, n_regions_at_vertex);
  grow_flat_regions(*this, shared);
  triangles_of_region = IndexGroups::members(regions.size(), region_of_triangle);
  find_bends(*this, shared);
  find_junctions(*this);
}
} // namespace latincut
