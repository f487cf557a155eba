#include <latincut/base/mpi.h>
#include <latincut/output/report/picture_layer.h>

#include <cmath>
#include <limits>
#include <numeric>

namespace latincut
{
namespace
{
/// A run that diverged may leave values that are not numbers.
double finite_or_zero(const double value)
{
  return std::isfinite(value) ? value : 0;
}

/// Neighbours have similar values, so each is written as the difference from the one before: its
/// sign in the lowest bit, then seven bits a byte for as long as the eighth is set.
template <typename Value>
void pack_column(std::string &bytes, const std::size_t count, const Value &value)
{
  constexpr std::uint64_t more = 128;
  long long previous = 0;
  for (std::size_t index = 0; index < count; ++index)
  {
    const long long number = std::llrint(static_cast<double>(value(index)));
    const long long change = number - previous;
    previous = number;
    std::uint64_t rest = change < 0 ? -2 * change - 1 : 2 * change;
    for (; rest >= more; rest /= more)
      bytes += static_cast<char>(more + rest % more);
    bytes += static_cast<char>(rest);
  }
}

void pack_columns(std::string &bytes, const std::vector<float> &values, const std::size_t width)
{
  for (std::size_t column = 0; column < width; ++column)
    pack_column(bytes, values.size() / width,
                [&](const std::size_t row) { return values[row * width + column]; });
}
} // namespace

PictureBox::PictureBox(const Drawing &bodies)
{
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    double lowest = std::numeric_limits<double>::max();
    double highest = -lowest;
    for (std::size_t index = axis; index < bodies.points.size(); index += 3)
    {
      lowest = std::min(lowest, bodies.points[index]);
      highest = std::max(highest, bodies.points[index]);
    }
    lower[axis] = mpi::min(lowest);
    extent[axis] = mpi::max(highest) - lower[axis];
  }
}

double PictureBox::longest() const
{
  return *std::max_element(extent.begin(), extent.end());
}

float PictureBox::scaled(const double coordinate, const unsigned int axis) const
{
  return static_cast<float>(std::clamp((coordinate - lower[axis]) / longest(), 0., 1.));
}

PictureArrays::PictureArrays(const Arrays &arrays, const std::vector<std::string> &names,
                             const unsigned int dimension)
{
  constexpr double steps_to_largest = 1 << 15;
  for (const std::string &name : names)
  {
    const Drawing::Array absent{0, {}};
    const Drawing::Array &array = arrays.count(name) > 0 ? arrays.at(name) : absent;
    auto components = static_cast<unsigned int>(mpi::max(array.components));
    if (components == 0)
      continue;
    // In the plane, a vector's last component and a tensor's last two are zero.
    if (dimension == 2)
      components -= components / 3;
    double largest = 0;
    for (const double value : array.values)
      largest = std::max(largest, std::abs(finite_or_zero(value)));
    largest = mpi::max(largest);
    entries.push_back(
        {name, components, mpi::any(array.whole) ? 1 : largest / steps_to_largest, largest});
  }
}

std::vector<float> PictureArrays::rows(const Arrays &arrays) const
{
  const std::size_t stride = width();
  std::vector<float> result;
  for (const Entry &entry : entries)
  {
    const Drawing::Array &array = arrays.at(entry.name);
    const std::size_t count = array.values.size() / array.components;
    const std::size_t place = place_of(entry.name);
    result.resize(count * stride);
    for (std::size_t row = 0; row < count; ++row)
      for (unsigned int component = 0; component < entry.components; ++component)
        result[row * stride + place + component] = static_cast<float>(
            finite_or_zero(array.values[row * array.components + component] / entry.step));
  }
  return result;
}

std::size_t PictureArrays::width() const
{
  return std::accumulate(entries.begin(), entries.end(), std::size_t{0},
                         [](const std::size_t sum, const Entry &entry)
                         { return sum + entry.components; });
}

std::size_t PictureArrays::place_of(const std::string &name) const
{
  std::size_t place = 0;
  for (auto entry = entries.begin(); entry != entries.end() && entry->name != name; ++entry)
    place += entry->components;
  return place;
}

Json PictureArrays::layout() const
{
  Json list = Json::array();
  for (const Entry &entry : entries)
    list.push_back({{"name", entry.name},
                    {"components", entry.components},
                    {"step", entry.step},
                    {"largest", entry.largest}});
  return list;
}

void fill_layer(PictureLayer &layer, const Drawing &drawing, const char *owner,
                const PictureBox &box)
{
  if (drawing.points.empty())
    return;
  Skin &skin = layer.skin;
  skin.vertices.resize(drawing.points.size() / 3);
  for (std::size_t point = 0; point < skin.vertices.size(); ++point)
    for (unsigned int axis = 0; axis < 3; ++axis)
      skin.vertices[point].position[axis] = box.scaled(drawing.points[3 * point + axis], axis);
  layer.vertex_values = layer.point_arrays->rows(drawing.point_data);
  const std::vector<float> at_cells = layer.cell_arrays->rows(drawing.cell_data);
  const std::size_t cell_width = layer.cell_arrays->width();
  const std::vector<double> &owners = drawing.cell_data.at(owner).values;
  const std::vector<std::uint32_t> &corners = drawing.connectivity;
  for (std::size_t cell = 0; cell < drawing.offsets.size(); ++cell)
  {
    const std::int64_t first = drawing.first_corner(cell);
    for (std::int64_t corner = first; corner < drawing.offsets[cell]; ++corner)
    {
      skin.vertices[corners[corner]].body = static_cast<std::uint32_t>(owners[cell]);
      if (corner < first + 2)
        continue;
      skin.triangles.push_back({corners[first], corners[corner - 1], corners[corner]});
      copy_row(layer.triangle_values, at_cells, cell, cell_width);
    }
  }
}

void keep_peak(PictureLayer &layer)
{
  const std::size_t width = layer.point_arrays->width();
  const std::size_t stress = layer.point_arrays->place_of("von_mises");
  if (stress == width || layer.skin.vertices.empty())
    return;
  std::size_t peak = 0;
  for (std::size_t vertex = 0; vertex < layer.skin.vertices.size(); ++vertex)
    if (layer.vertex_values[vertex * width + stress] > layer.vertex_values[peak * width + stress])
      peak = vertex;
  layer.skin.vertices[peak].stays = true;
}

PictureLayer coarsened(const PictureLayer &layer, const double cells)
{
  const std::size_t point_width = layer.point_arrays->width();
  const std::size_t cell_width = layer.cell_arrays->width();
  PictureLayer result{layer.dimension, layer.point_arrays, layer.cell_arrays,
                      clustered(layer.skin, layer.dimension, cells)};
  result.vertex_values.reserve(result.skin.vertices.size() * point_width);
  for (const Skin::Vertex &vertex : result.skin.vertices)
    copy_row(result.vertex_values, layer.vertex_values, vertex.source, point_width);
  for (const std::uint32_t source : result.skin.sources)
    copy_row(result.triangle_values, layer.triangle_values, source, cell_width);
  return result;
}

PictureLayer gathered(PictureLayer layer)
{
  Skin &own = layer.skin;
  const auto counts = mpi::all_gather(std::vector<std::size_t>{own.vertices.size()});
  const std::size_t before =
      std::accumulate(counts.begin(), counts.begin() + mpi::rank(), std::size_t{0});
  for (auto &triangle : own.triangles)
    for (std::uint32_t &corner : triangle)
      corner += before;
  return {layer.dimension,
          layer.point_arrays,
          layer.cell_arrays,
          {mpi::gather(std::move(own.vertices)), mpi::gather(std::move(own.triangles))},
          mpi::gather(std::move(layer.vertex_values)),
          mpi::gather(std::move(layer.triangle_values))};
}

std::string packed(const PictureLayer &layer)
{
  const Skin &skin = layer.skin;
  std::string bytes;
  for (unsigned int axis = 0; axis < layer.dimension; ++axis)
    pack_column(bytes, skin.vertices.size(),
                [&](const std::size_t vertex)
                { return picture_position_steps * skin.vertices[vertex].position[axis]; });
  pack_column(bytes, skin.vertices.size(),
              [&](const std::size_t vertex) { return skin.vertices[vertex].body; });
  pack_columns(bytes, layer.vertex_values, layer.point_arrays->width());
  pack_column(bytes, 3 * skin.triangles.size(),
              [&](const std::size_t corner) { return skin.triangles[corner / 3][corner % 3]; });
  pack_columns(bytes, layer.triangle_values, layer.cell_arrays->width());
  return bytes;
}
} // namespace latincut
