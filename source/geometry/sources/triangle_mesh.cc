#include <latincut/geometry/sources/triangle_mesh.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <unordered_map>

namespace latincut
{
namespace
{
/// Finds for a vertex an earlier one nearby, in a sparse grid.
class VertexGrid
{
public:
  VertexGrid(const std::vector<Point<3>> &vertices, const double tolerance)
      : vertices(vertices), tolerance(tolerance), origin(vertices.front())
  {
  }

  /// A stored vertex within the tolerance, or else `vertex` itself, which is then stored.
  unsigned int representative(const unsigned int vertex)
  {
    const Point<3> &point = vertices[vertex];
    const Cell first = cell_at(point, -tolerance);
    const Cell last = cell_at(point, tolerance);
    for (std::int64_t x = first[0]; x <= last[0]; ++x)
      for (std::int64_t y = first[1]; y <= last[1]; ++y)
        for (std::int64_t z = first[2]; z <= last[2]; ++z)
          for (auto [entry, end] = stored.equal_range(hash({x, y, z})); entry != end; ++entry)
            if (point.distance_square(vertices[entry->second]) <= tolerance * tolerance)
              return entry->second;
    stored.emplace(hash(cell_at(point, 0)), vertex);
    return vertex;
  }

private:
  using Cell = std::array<std::int64_t, 3>;

  /// The cells are wide, so that most searches stay in one.
  Cell cell_at(const Point<3> &point, const double shift) const
  {
    Cell cell{};
    for (unsigned int axis = 0; axis < 3; ++axis)
      cell[axis] = std::llround((point[axis] - origin[axis] + shift) / (16 * tolerance));
    return cell;
  }

  static std::uint64_t hash(const Cell &cell)
  {
    std::uint64_t key = 0;
    for (const std::int64_t index : cell)
      key = key * 2097169 + static_cast<std::uint64_t>(index);
    return key;
  }

  const std::vector<Point<3>> &vertices;
  double tolerance;
  Point<3> origin;
  std::unordered_multimap<std::uint64_t, unsigned int> stored;
};

void merge_vertices(TriangleMesh &mesh, const std::vector<bool> &may_merge, const double tolerance)
{
  VertexGrid grid(mesh.vertices, tolerance);
  std::vector<Point<3>> kept;
  std::vector<unsigned int> new_index(mesh.vertices.size());
  for (unsigned int vertex = 0; vertex < mesh.vertices.size(); ++vertex)
  {
    const unsigned int same = may_merge[vertex] ? grid.representative(vertex) : vertex;
    new_index[vertex] = same == vertex ? static_cast<unsigned int>(kept.size()) : new_index[same];
    if (same == vertex)
      kept.push_back(mesh.vertices[vertex]);
  }
  mesh.vertices = std::move(kept);

  // Two triangles on the same vertices that face opposite ways both stay: there, shells touch.
  std::vector<TriangleMesh::Corners> triangles;
  for (const TriangleMesh::Corners &old : mesh.triangles)
  {
    TriangleMesh::Corners corners{new_index[old[0]], new_index[old[1]], new_index[old[2]]};
    std::rotate(corners.begin(), std::min_element(corners.begin(), corners.end()), corners.end());
    if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0])
      triangles.push_back(corners);
  }
  std::sort(triangles.begin(), triangles.end());
  triangles.erase(std::unique(triangles.begin(), triangles.end()), triangles.end());
  mesh.triangles = std::move(triangles);
}

std::vector<bool> vertices_on_open_edges(const TriangleMesh &mesh)
{
  std::vector<bool> on_rim(mesh.vertices.size(), false);
  for_each_edge(mesh,
                [&](const std::vector<EdgeUse> &uses)
                {
                  if (uses.size() == 1)
                    on_rim[uses[0].lower] = on_rim[uses[0].higher] = true;
                });
  return on_rim;
}

/// The edges that have an odd number of triangles. They form closed loops.
class HoleRims
{
public:
  explicit HoleRims(const TriangleMesh &mesh) : vertices(mesh.vertices)
  {
    for_each_edge(mesh,
                  [&](const std::vector<EdgeUse> &uses)
                  {
                    if (uses.size() % 2 != 0)
                      toggle(uses[0].lower, uses[0].higher);
                  });
  }

  /// Cuts off the corner of least area again and again. This zips cracks up before any triangle
  /// spans them lengthwise, and keeps the lid of a plane hole in its plane.
  std::vector<TriangleMesh::Corners> fill()
  {
    for (const auto &entry : neighbours)
      update(entry.first);
    std::vector<TriangleMesh::Corners> lids;
    while (!queue.empty())
    {
      const TriangleMesh::Corners corners = queue.begin()->second;
      lids.push_back(corners);
      for (unsigned int corner = 0; corner < 3; ++corner)
        toggle(corners[corner], corners[(corner + 1) % 3]);
      for (const unsigned int vertex : corners)
        update(vertex);
    }
    return lids;
  }

private:
  using Ear = std::pair<double, TriangleMesh::Corners>;

  void toggle(const unsigned int first, const unsigned int second)
  {
    for (const auto &[from, to] : {std::pair(first, second), std::pair(second, first)})
      if (neighbours[from].erase(to) == 0)
        neighbours[from].insert(to);
  }

  /// Queues the smallest triangle between two rim edges at `vertex`.
  void update(const unsigned int vertex)
  {
    if (const auto old = ears.extract(vertex))
      queue.erase(old.mapped());
    for (const unsigned int first : neighbours[vertex])
      for (const unsigned int second : neighbours[vertex])
        if (first < second)
        {
          const Ear ear{triangle_area({vertices[vertex], vertices[first], vertices[second]}),
                        {vertex, first, second}};
          Ear &least = ears.try_emplace(vertex, ear).first->second;
          if (ear.first < least.first)
            least = ear;
        }
    if (ears.count(vertex) != 0)
      queue.insert(ears[vertex]);
  }

  const std::vector<Point<3>> &vertices;
  std::map<unsigned int, std::set<unsigned int>> neighbours;
  std::map<unsigned int, Ear> ears;
  std::set<Ear> queue;
};
} // namespace

void for_each_edge(const TriangleMesh &mesh,
                   const std::function<void(const std::vector<EdgeUse> &)> &action)
{
  std::vector<EdgeUse> uses;
  uses.reserve(3 * mesh.triangles.size());
  for (unsigned int triangle = 0; triangle < mesh.triangles.size(); ++triangle)
    for (unsigned int corner = 0; corner < 3; ++corner)
    {
      const unsigned int from = mesh.triangles[triangle][corner];
      const unsigned int to = mesh.triangles[triangle][(corner + 1) % 3];
      uses.push_back({std::min(from, to), std::max(from, to), triangle, from < to ? 1 : -1});
    }
  const auto before = [](const EdgeUse &first, const EdgeUse &second)
  { return std::tie(first.lower, first.higher) < std::tie(second.lower, second.higher); };
  std::stable_sort(uses.begin(), uses.end(), before);

  std::vector<EdgeUse> edge;
  for (std::size_t index = 0; index < uses.size(); ++index)
  {
    edge.push_back(uses[index]);
    if (index + 1 == uses.size() || before(uses[index], uses[index + 1]))
    {
      action(edge);
      edge.clear();
    }
  }
}

void weld(TriangleMesh &mesh, const double tolerance, const double crack_tolerance)
{
  merge_vertices(mesh, std::vector<bool>(mesh.vertices.size(), true), tolerance);
  const std::vector<bool> on_rim = vertices_on_open_edges(mesh);
  if (std::find(on_rim.begin(), on_rim.end(), true) != on_rim.end())
    merge_vertices(mesh, on_rim, crack_tolerance);
}

std::vector<SurfaceTriangle> close_holes(TriangleMesh &mesh)
{
  const std::vector<TriangleMesh::Corners> lids = HoleRims(mesh).fill();
  if (lids.empty())
    return {};
  const std::vector<bool> on_rim = vertices_on_open_edges(mesh);
  std::vector<SurfaceTriangle> over_holes;
  for (const TriangleMesh::Corners &lid : lids)
  {
    mesh.triangles.push_back(lid);
    if (on_rim[lid[0]] || on_rim[lid[1]] || on_rim[lid[2]])
      over_holes.push_back(mesh.triangle(mesh.triangles.size() - 1));
  }
  return over_holes;
}
} // namespace latincut
