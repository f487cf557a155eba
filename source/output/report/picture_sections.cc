#include <latincut/base/mpi.h>
#include <latincut/base/threads.h>
#include <latincut/output/report/picture_sections.h>

#include <cassert>
#include <cmath>
#include <limits>
#include <unordered_map>

namespace latincut
{
namespace
{
using SectionPoint = std::array<double, 3>;

/// Collective.
SectionPoint place_of_peak_stress(const Drawing &volume)
{
  std::pair<double, SectionPoint> own = {-1, {}};
  const std::vector<double> &stresses = volume.point_data.at("von_mises").values;
  for (std::size_t point = 0; point < stresses.size(); ++point)
    if (const double stress = stresses[point]; stress > own.first)
      own = {
          stress,
          {volume.points[3 * point], volume.points[3 * point + 1], volume.points[3 * point + 2]}};
  const auto all = mpi::all_gather(std::vector{own});
  return std::max_element(all.begin(), all.end())->second;
}

/// Collective. Those of their boxes, or none if the bodies are many.
std::vector<SectionPoint> middles_of_bodies(const Drawing &volume)
{
  constexpr std::size_t few = 8;
  constexpr double nowhere = std::numeric_limits<double>::lowest();
  // For each body and axis, the largest coordinate and the largest negated one.
  std::vector<double> bounds(6 * (few + 1), nowhere);
  const std::vector<double> &bodies = volume.cell_data.at("body").values;
  for (std::size_t cell = 0; cell < bodies.size(); ++cell)
    for (std::int64_t corner = volume.first_corner(cell); corner < volume.offsets[cell]; ++corner)
      for (unsigned int axis = 0; axis < 3; ++axis)
      {
        double *pair =
            &bounds[6 * std::min(few, static_cast<std::size_t>(bodies[cell])) + 2 * axis];
        const double coordinate = volume.points[3 * volume.connectivity[corner] + axis];
        pair[0] = std::max(pair[0], coordinate);
        pair[1] = std::max(pair[1], -coordinate);
      }
  mpi::max(bounds);
  std::vector<SectionPoint> middles;
  for (std::size_t body = 0; body < few && bounds[6 * few] == nowhere; ++body)
    if (const double *own = &bounds[6 * body]; own[0] > nowhere)
      middles.push_back({(own[0] - own[1]) / 2, (own[2] - own[3]) / 2, (own[4] - own[5]) / 2});
  return middles;
}

/// What the sections take from a drawing's arrays.
struct SectionRows
{
  std::vector<float> at_points;
  std::vector<float> at_cells;
  const std::vector<double> &bodies;
};

/// For each plane, the cells that have corners above it and others that are not.
std::vector<std::vector<std::uint32_t>> cells_across(const std::vector<SectionPlane> &planes,
                                                     const Drawing &volume)
{
  std::vector<std::vector<std::uint32_t>> cells(planes.size());
  for (std::size_t cell = 0; cell < volume.types.size(); ++cell)
  {
    SectionPoint lower;
    SectionPoint upper;
    lower.fill(std::numeric_limits<double>::max());
    upper.fill(std::numeric_limits<double>::lowest());
    for (std::int64_t corner = volume.first_corner(cell); corner < volume.offsets[cell]; ++corner)
      for (unsigned int axis = 0; axis < 3; ++axis)
      {
        const double coordinate = volume.points[3 * volume.connectivity[corner] + axis];
        lower[axis] = std::min(lower[axis], coordinate);
        upper[axis] = std::max(upper[axis], coordinate);
      }
    for (std::size_t plane = 0; plane < planes.size(); ++plane)
      if (const auto [axis, position] = planes[plane];
          lower[axis] <= position && position < upper[axis])
        cells[plane].push_back(cell);
  }
  return cells;
}

class SectionCutter
{
public:
  SectionCutter(PictureLayer &layer, const SectionPlane &plane, const Drawing &volume,
                const SectionRows &rows, const PictureBox &box)
      : layer(layer), plane(plane), volume(volume), rows(rows), box(box)
  {
  }

  void cut(const std::size_t cell)
  {
    const std::uint32_t *corners = &volume.connectivity[volume.first_corner(cell)];
    if (volume.types[cell] == Drawing::hexahedron)
      cut_hexahedron(cell, corners);
    else
      cut_tetrahedron(cell, corners);
  }

private:
  /// From below the plane to above it.
  using Edge = std::array<std::uint32_t, 2>;

  double height(const std::uint32_t point) const
  {
    return volume.points[3 * point + plane.axis] - plane.position;
  }

  void cut_hexahedron(const std::size_t cell, const std::uint32_t *corners)
  {
    // The edges along each axis, in their order round it.
    static constexpr unsigned int ends[3][4][2] = {{{0, 1}, {3, 2}, {7, 6}, {4, 5}},
                                                   {{0, 3}, {4, 7}, {5, 6}, {1, 2}},
                                                   {{0, 4}, {1, 5}, {2, 6}, {3, 7}}};
    const auto edge = [&](const unsigned int index) {
      return Edge{corners[ends[plane.axis][index][0]], corners[ends[plane.axis][index][1]]};
    };
    add_polygon(cell, {edge(0), edge(1), edge(2), edge(3)});
  }

  void cut_tetrahedron(const std::size_t cell, const std::uint32_t *corners)
  {
    std::array<std::uint32_t, 4> sorted = {corners[0], corners[1], corners[2], corners[3]};
    const auto below =
        std::partition(sorted.begin(), sorted.end(),
                       [this](const std::uint32_t point) { return height(point) <= 0; }) -
        sorted.begin();
    const auto [first, second, third, fourth] = sorted;
    if (below == 1)
      add_polygon(cell, {{first, second}, {first, third}, {first, fourth}});
    else if (below == 2)
      add_polygon(cell, {{first, third}, {first, fourth}, {second, fourth}, {second, third}});
    else if (below == 3)
      add_polygon(cell, {{first, fourth}, {second, fourth}, {third, fourth}});
  }

  void add_polygon(const std::size_t cell, const std::initializer_list<Edge> list)
  {
    const Edge *edges = list.begin();
    for (std::size_t last = 2; last < list.size(); ++last)
    {
      layer.skin.triangles.push_back({vertex_on(edges[0], cell), vertex_on(edges[last - 1], cell),
                                      vertex_on(edges[last], cell)});
      copy_row(layer.triangle_values, rows.at_cells, cell, layer.cell_arrays->width());
    }
  }

  std::uint32_t vertex_on(const Edge &edge, const std::size_t cell)
  {
    const auto [entry, is_new] = vertices.try_emplace(std::uint64_t{edge[0]} << 32 | edge[1],
                                                      static_cast<std::uint32_t>(vertices.size()));
    if (!is_new)
      return entry->second;
    // Rounding may leave a hexahedron's other edges just short of the plane.
    const double share = std::clamp(height(edge[0]) / (height(edge[0]) - height(edge[1])), 0., 1.);
    const auto between = [share](const double from, const double to)
    { return from + share * (to - from); };
    Skin::Vertex &vertex = layer.skin.vertices.emplace_back();
    vertex.body = static_cast<std::uint32_t>(rows.bodies[cell]);
    for (unsigned int own = 0; own < 2; ++own)
    {
      const unsigned int axis = (plane.axis + 1 + own) % 3;
      vertex.position[own] = box.scaled(
          between(volume.points[3 * edge[0] + axis], volume.points[3 * edge[1] + axis]), axis);
    }
    const std::size_t width = layer.point_arrays->width();
    for (std::size_t index = 0; index < width; ++index)
      layer.vertex_values.push_back(static_cast<float>(between(
          rows.at_points[edge[0] * width + index], rows.at_points[edge[1] * width + index])));
    return entry->second;
  }

  PictureLayer &layer;
  const SectionPlane &plane;
  const Drawing &volume;
  const SectionRows &rows;
  const PictureBox &box;
  std::unordered_map<std::uint64_t, std::uint32_t> vertices;
};
} // namespace

std::vector<SectionPlane> section_planes(const Drawing &volume, const PictureBox &box)
{
  constexpr unsigned int slabs = 10;
  // As shares of the box: a plane's least distance from another, and its step aside from the flat
  // faces that tend to lie at round positions.
  constexpr double least_distance = 0.025;
  constexpr double aside = 5e-5;
  std::vector<SectionPoint> places = middles_of_bodies(volume);
  places.insert(places.begin(), place_of_peak_stress(volume));
  for (unsigned int slab = 1; slab < slabs; ++slab)
  {
    SectionPoint &place = places.emplace_back();
    for (unsigned int axis = 0; axis < 3; ++axis)
      place[axis] = box.lower[axis] + box.extent[axis] * slab / slabs;
  }

  std::vector<SectionPlane> planes;
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    std::vector<double> positions;
    for (const SectionPoint &place : places)
      if (std::none_of(positions.begin(), positions.end(),
                       [&](const double other) {
                         return std::abs(other - place[axis]) < least_distance * box.extent[axis];
                       }))
        positions.push_back(place[axis]);
    std::sort(positions.begin(), positions.end());
    const double step = std::min(aside * box.longest(), least_distance * box.extent[axis] / 2);
    const double middle = box.lower[axis] + box.extent[axis] / 2;
    for (const double position : positions)
      planes.push_back({axis, position + std::copysign(step, middle - position)});
  }
  return planes;
}

void fill_sections(std::vector<PictureLayer> &layers, const std::vector<SectionPlane> &planes,
                   const Drawing &volume, const PictureBox &box)
{
  assert(layers.size() == planes.size() && "each plane has its layer");
  if (planes.empty() || volume.types.empty())
    return;
  const SectionRows rows{layers[0].point_arrays->rows(volume.point_data),
                         layers[0].cell_arrays->rows(volume.cell_data),
                         volume.cell_data.at("body").values};
  const std::vector<std::vector<std::uint32_t>> cells = cells_across(planes, volume);
  parallel_for(planes.size(), 1,
               [&](const std::size_t plane)
               {
                 SectionCutter cutter(layers[plane], planes[plane], volume, rows, box);
                 for (const std::uint32_t cell : cells[plane])
                   cutter.cut(cell);
               });
}
} // namespace latincut
