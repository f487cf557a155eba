#include <latincut/geometry/sources/index_groups.h>
#include <latincut/geometry/sources/surfaces/triangle_mesh.h>

#include <boost/container_hash/hash.hpp>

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

/// The edges whose number of triangles is that of a rim.
class HoleRims
{
public:
  HoleRims(const TriangleMesh &mesh, bool (*is_rim)(std::size_t)) : vertices(mesh.vertices)
  {
    for_each_edge(mesh,
                  [&](const std::vector<EdgeUse> &uses)
                  {
                    if (is_rim(uses.size()))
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

std::vector<SurfaceTriangle> add_lids(TriangleMesh &mesh, bool (*is_rim)(std::size_t))
{
  std::vector<SurfaceTriangle> lids;
  for (const TriangleMesh::Corners &lid : HoleRims(mesh, is_rim).fill())
  {
    mesh.triangles.push_back(lid);
    lids.push_back(mesh.triangle(mesh.triangles.size() - 1));
  }
  return lids;
}
} // namespace

TriangleMesh mesh_of_triangles(const std::vector<SurfaceTriangle> &triangles)
{
  constexpr unsigned int vacant = std::numeric_limits<unsigned int>::max();
  TriangleMesh mesh;
  mesh.triangles.resize(triangles.size());
  std::vector<unsigned int> table(4 * triangles.size() + 1, vacant);
  for (std::size_t index = 0; index < triangles.size(); ++index)
    for (unsigned int corner = 0; corner < 3; ++corner)
    {
      const Point<3> &point = triangles[index][corner];
      std::size_t slot = boost::hash_value(std::array{point[0], point[1], point[2]}) % table.size();
      while (table[slot] != vacant && mesh.vertices[table[slot]] != point)
        slot = (slot + 1) % table.size();
      if (table[slot] == vacant)
      {
        table[slot] = mesh.vertices.size();
        mesh.vertices.push_back(point);
      }
      mesh.triangles[index][corner] = table[slot];
    }
  return mesh;
}

double surface_area(const TriangleMesh &mesh)
{
  double area = 0;
  for (std::size_t index = 0; index < mesh.triangles.size(); ++index)
    area += triangle_area(mesh.triangle(index));
  return area;
}

void for_each_edge(const TriangleMesh &mesh,
                   const std::function<void(const std::vector<EdgeUse> &)> &action)
{
  // Use 3 t + c starts at corner c of triangle t.
  const auto use_at = [&](const std::size_t index)
  {
    const auto triangle = static_cast<unsigned int>(index / 3);
    const unsigned int from = mesh.triangles[triangle][index % 3];
    const unsigned int to = mesh.triangles[triangle][(index + 1) % 3];
    return EdgeUse{std::min(from, to), std::max(from, to), triangle, from < to ? 1 : -1};
  };
  const IndexGroups uses_from(mesh.vertices.size(),
                              [&](const auto &add)
                              {
                                for (std::size_t use = 0; use < 3 * mesh.triangles.size(); ++use)
                                  add(use_at(use).lower, use);
                              });
  std::vector<EdgeUse> uses;
  std::vector<EdgeUse> edge;
  for (std::size_t vertex = 0; vertex < mesh.vertices.size(); ++vertex)
  {
    uses.clear();
    for (const unsigned int use : uses_from[vertex])
      uses.push_back(use_at(use));
    std::sort(uses.begin(), uses.end(),
              [](const EdgeUse &first, const EdgeUse &second) {
                return std::tie(first.higher, first.triangle) <
                       std::tie(second.higher, second.triangle);
              });
    for (std::size_t index = 0; index < uses.size(); ++index)
    {
      edge.push_back(uses[index]);
      if (index + 1 == uses.size() || uses[index].higher != uses[index + 1].higher)
      {
        action(edge);
        edge.clear();
      }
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

std::vector<SurfaceTriangle> close_open_edges(TriangleMesh &mesh)
{
  return add_lids(mesh, [](const std::size_t n_triangles) { return n_triangles == 1; });
}

std::vector<SurfaceTriangle> close_holes(TriangleMesh &mesh)
{
  return add_lids(mesh, [](const std::size_t n_triangles) { return n_triangles % 2 != 0; });
}
} // namespace latincut
