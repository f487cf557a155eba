#include <latincut/base/mpi.h>
#include <latincut/output/report/report_picture.h>
#include <latincut/output/report/skin.h>

#include <cmath>
#include <numeric>

namespace latincut
{
namespace
{
/// The ranges of the values on all ranks.
struct PictureScales
{
  std::array<double, 3> lower{};
  std::array<double, 3> extent{};
  double displacement = 0;
  double stress = 0;

  double longest() const { return *std::max_element(extent.begin(), extent.end()); }
};

/// A run that diverged may leave values that are not numbers.
double finite_or_zero(const double value)
{
  return std::isfinite(value) ? value : 0;
}

float picture_fraction(const double value, const double scale)
{
  return static_cast<float>(finite_or_zero(value / scale));
}

PictureScales picture_scales(const Drawing &bodies)
{
  const auto largest = [&bodies](const char *name)
  {
    double result = 0;
    if (!bodies.points.empty())
      for (const double value : bodies.point_data.at(name).values)
        result = std::max(result, std::abs(finite_or_zero(value)));
    return mpi::max(result);
  };
  PictureScales scales{{}, {}, largest("displacement"), largest("von_mises")};
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    double lower = std::numeric_limits<double>::max();
    double upper = -lower;
    for (std::size_t index = axis; index < bodies.points.size(); index += 3)
    {
      lower = std::min(lower, bodies.points[index]);
      upper = std::max(upper, bodies.points[index]);
    }
    scales.lower[axis] = mpi::min(lower);
    scales.extent[axis] = mpi::max(upper) - scales.lower[axis];
  }
  return scales;
}

Skin scaled_skin(const Drawing &bodies, const PictureScales &scales)
{
  Skin skin;
  if (bodies.points.empty())
    return skin;
  const std::vector<double> &displacements = bodies.point_data.at("displacement").values;
  const std::vector<double> &stresses = bodies.point_data.at("von_mises").values;
  skin.vertices.resize(stresses.size());
  for (std::size_t point = 0; point < stresses.size(); ++point)
  {
    Skin::Vertex &vertex = skin.vertices[point];
    vertex.stress = picture_fraction(stresses[point], scales.stress);
    for (unsigned int axis = 0; axis < 3; ++axis)
    {
      vertex.position[axis] =
          picture_fraction(bodies.points[3 * point + axis] - scales.lower[axis], scales.longest());
      vertex.displacement[axis] =
          picture_fraction(displacements[3 * point + axis], scales.displacement);
    }
  }
  const std::vector<double> &body_of = bodies.cell_data.at("body").values;
  const std::vector<std::uint32_t> &corners = bodies.connectivity;
  for (std::size_t cell = 0; cell < bodies.offsets.size(); ++cell)
  {
    const std::int64_t first = cell == 0 ? 0 : bodies.offsets[cell - 1];
    for (std::int64_t corner = first; corner < bodies.offsets[cell]; ++corner)
    {
      skin.vertices[corners[corner]].body = static_cast<std::uint32_t>(body_of[cell]);
      if (corner >= first + 2)
        skin.triangles.push_back({corners[first], corners[corner - 1], corners[corner]});
    }
  }
  return skin;
}

/// A value takes two bytes, and a vertex's or a body's number three.
std::size_t packed_skin_bytes(const Skin &skin, const unsigned int dimension)
{
  return skin.vertices.size() * (2 * (2 * dimension + 1) + 3) + skin.triangles.size() * 3 * 3;
}

std::string packed_skin(const Skin &skin, const unsigned int dimension, const PictureScales &scales)
{
  std::string bytes;
  bytes.reserve(packed_skin_bytes(skin, dimension));
  const auto put = [&bytes](const std::uint32_t number, const unsigned int count)
  {
    for (unsigned int byte = 0; byte < count; ++byte)
      bytes += static_cast<char>(number >> 8 * byte);
  };
  // An even range, so that a displacement of zero is exact.
  const auto put_fraction = [&put](const double fraction)
  { put(std::lround(65534 * std::clamp(finite_or_zero(fraction), 0., 1.)), 2); };
  for (const Skin::Vertex &vertex : skin.vertices)
  {
    for (unsigned int axis = 0; axis < dimension; ++axis)
    {
      put_fraction(vertex.position[axis] * scales.longest() / scales.extent[axis]);
      put_fraction((vertex.displacement[axis] + 1.) / 2);
    }
    put_fraction(vertex.stress);
    put(vertex.body, 3);
  }
  for (const auto &triangle : skin.triangles)
    for (const std::uint32_t corner : triangle)
      put(corner, 3);
  return bytes;
}

/// The last group is filled with zeros.
std::string in_base_64(std::string bytes)
{
  constexpr const char *digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  bytes.resize((bytes.size() + 2) / 3 * 3);
  std::string result;
  result.reserve(bytes.size() / 3 * 4);
  for (std::size_t start = 0; start < bytes.size(); start += 3)
  {
    std::uint32_t group = 0;
    for (unsigned int byte = 0; byte < 3; ++byte)
      group = group << 8 | static_cast<unsigned char>(bytes[start + byte]);
    for (const unsigned int shift : {18, 12, 6, 0})
      result += digits[group >> shift & 63];
  }
  return result;
}

Skin gathered_skin(Skin own)
{
  const auto counts = mpi::all_gather(std::vector<std::size_t>{own.vertices.size()});
  const std::size_t before =
      std::accumulate(counts.begin(), counts.begin() + mpi::rank(), std::size_t{0});
  for (auto &triangle : own.triangles)
    for (std::uint32_t &corner : triangle)
      corner += before;
  return {mpi::gather(std::move(own.vertices)), mpi::gather(std::move(own.triangles))};
}
} // namespace

ReportPicture report_picture(const Drawing &bodies, const unsigned int dimension,
                             const std::size_t most_bytes)
{
  if (!mpi::any(!bodies.types.empty()))
    return {};
  const PictureScales scales = picture_scales(bodies);
  Skin full;
  mpi::together([&] { full = scaled_skin(bodies, scales); });
  const double area = mpi::sum(measure_skin(full, dimension));
  const double full_triangles = mpi::sum(static_cast<double>(full.triangles.size()));

  // Base 64 writes three bytes as four letters.
  constexpr double bytes_per_letter = 0.75;
  const double room = bytes_per_letter * static_cast<double>(most_bytes) - 3;
  const auto excess_of = [&](const Skin &skin)
  { return mpi::sum(static_cast<double>(packed_skin_bytes(skin, dimension))) / room; };
  double excess = excess_of(full);
  const bool reduced = excess > 1;
  // The search starts well above the grid that the cost of a cell gives, since a graded mesh leaves
  // most cells empty.
  constexpr double bytes_per_cell = 32;
  constexpr double head_start = 8;
  double cells = finest_skin_grid;
  if (reduced)
    cells = std::min(cells, head_start * std::sqrt(room / bytes_per_cell / area));
  Skin skin = reduced ? Skin() : full;
  // The bytes go with the square of `cells`. Each try aims a little below the room.
  constexpr double aim = 0.97;
  constexpr double least_factor = 0.5;
  constexpr double largest_factor = 0.85;
  while (excess > 1)
  {
    cells *= std::clamp(aim / std::sqrt(excess), least_factor, largest_factor);
    mpi::together([&] { skin = clustered(full, dimension, cells); });
    excess = excess_of(skin);
  }

  skin = gathered_skin(std::move(skin));
  if (mpi::rank() != 0)
    return {};
  if (mpi::size() > 1)
    skin = clustered(skin, dimension, cells);
  return {{{"vertices", skin.vertices.size()},
           {"triangles", skin.triangles.size()},
           {"reduced_from", reduced ? Json(full_triangles) : Json()},
           {"lower", scales.lower},
           {"extent", scales.extent},
           {"displacement", scales.displacement},
           {"stress", scales.stress}},
          in_base_64(packed_skin(skin, dimension, scales))};
}
} // namespace latincut
