#include <latincut/output/report/skin.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>
#include <tuple>

namespace latincut
{
namespace
{
/// The grid is shifted by an odd part of a cell, so that the mesh's nodes, whose copies on two
/// ranks may differ by round-off, do not lie on its lines.
double skin_grid_coordinate(const float position, const double cells)
{
  constexpr double shift = 0.4142;
  return position * cells + shift;
}

struct SkinPlace
{
  std::uint64_t cell;
  std::uint32_t body;
  std::uint32_t vertex;
};

std::vector<SkinPlace> sorted_skin_places(const Skin &skin, const double cells)
{
  std::vector<SkinPlace> places;
  places.reserve(skin.vertices.size());
  for (const Skin::Vertex &vertex : skin.vertices)
  {
    std::uint64_t cell = 0;
    for (const float position : vertex.position)
      cell = cell << 21 | static_cast<std::uint64_t>(skin_grid_coordinate(position, cells));
    places.push_back({cell, vertex.body, static_cast<std::uint32_t>(places.size())});
  }
  std::sort(places.begin(), places.end(),
            [](const SkinPlace &first, const SkinPlace &second)
            {
              return std::tie(first.body, first.cell, first.vertex) <
                     std::tie(second.body, second.cell, second.vertex);
            });
  return places;
}

/// The outermost vertex of a cluster, or among equals the nearest to the cell's centre.
Skin::Vertex outermost_vertex(const Skin &skin, const SkinPlace *first, const SkinPlace *last,
                              const unsigned int dimension, const double cells)
{
  Skin::Triple outward{};
  for (const SkinPlace *place = first; place != last; ++place)
    for (unsigned int axis = 0; axis < dimension; ++axis)
      outward[axis] += skin.vertices[place->vertex].outward[axis];
  const double per_face = dimension == 2 ? cells : cells * cells;
  // The weight of the distance from the centre, which is only to decide among equals.
  constexpr double centring = 0.01;
  Skin::Vertex best = skin.vertices[first->vertex];
  best.source = first->vertex;
  double best_score = std::numeric_limits<double>::lowest();
  for (const SkinPlace *place = first; place != last; ++place)
  {
    const Skin::Vertex &vertex = skin.vertices[place->vertex];
    double score = 0;
    for (unsigned int axis = 0; axis < dimension; ++axis)
    {
      const double coordinate = skin_grid_coordinate(vertex.position[axis], cells);
      const double offset = coordinate - std::floor(coordinate) - 0.5;
      score += offset * (per_face * outward[axis] - centring * offset);
    }
    if (vertex.stays)
      score = std::numeric_limits<double>::max();
    if (score > best_score)
    {
      best = vertex;
      best.source = place->vertex;
      best_score = score;
    }
  }
  best.outward = outward;
  return best;
}
} // namespace

double measure_skin(Skin &skin, const unsigned int dimension)
{
  assert((dimension == 2 || dimension == 3) && "a skin lies in the plane or in space");
  double area = 0;
  for (const auto &triangle : skin.triangles)
  {
    const auto edge = [&](const unsigned int from, const unsigned int axis) -> double
    {
      return skin.vertices[triangle[(from + 1) % 3]].position[axis % 3] -
             skin.vertices[triangle[from % 3]].position[axis % 3];
    };
    std::array<double, 3> normal{};
    for (unsigned int axis = 0; axis < 3; ++axis)
      normal[axis] =
          (edge(0, axis + 1) * edge(1, axis + 2) - edge(0, axis + 2) * edge(1, axis + 1)) / 2;
    area += std::hypot(normal[0], normal[1], normal[2]);
    const double half = std::copysign(0.5, normal[2]);
    for (unsigned int corner = 0; corner < 3; ++corner)
    {
      const std::array<double, 3> in_plane = {-half * edge(corner + 1, 1),
                                              half * edge(corner + 1, 0), 0};
      for (unsigned int axis = 0; axis < 3; ++axis)
        skin.vertices[triangle[corner]].outward[axis] +=
            static_cast<float>(dimension == 2 ? in_plane[axis] : normal[axis] / 3);
    }
  }
  return area;
}

Skin clustered(const Skin &skin, const unsigned int dimension, const double cells)
{
  assert((dimension == 2 || dimension == 3) && "a skin lies in the plane or in space");
  const std::vector<SkinPlace> places = sorted_skin_places(skin, cells);
  std::vector<std::size_t> starts;
  std::vector<std::uint32_t> cluster_of(places.size());
  for (std::size_t index = 0; index < places.size(); ++index)
  {
    if (index == 0 || places[index].cell != places[index - 1].cell ||
        places[index].body != places[index - 1].body)
      starts.push_back(index);
    cluster_of[places[index].vertex] = starts.size() - 1;
  }
  starts.push_back(places.size());

  constexpr std::uint32_t unused = std::numeric_limits<std::uint32_t>::max();
  std::vector<std::uint32_t> vertex_of(starts.size(), unused);
  Skin result;
  for (std::size_t source = 0; source < skin.triangles.size(); ++source)
  {
    auto triangle = skin.triangles[source];
    for (std::uint32_t &corner : triangle)
      corner = cluster_of[corner];
    if (triangle[0] == triangle[1] || triangle[1] == triangle[2] || triangle[2] == triangle[0])
      continue;
    for (std::uint32_t &corner : triangle)
    {
      if (vertex_of[corner] == unused)
      {
        vertex_of[corner] = result.vertices.size();
        result.vertices.push_back(outermost_vertex(skin, places.data() + starts[corner],
                                                   places.data() + starts[corner + 1], dimension,
                                                   cells));
      }
      corner = vertex_of[corner];
    }
    result.triangles.push_back(triangle);
    result.sources.push_back(source);
  }
  return result;
}
} // namespace latincut
