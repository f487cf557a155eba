#include <latincut/base/mpi.h>
#include <latincut/base/threads.h>
#include <latincut/output/report/picture_sections.h>
#include <latincut/output/report/report_picture.h>

#include <cmath>

namespace latincut
{
namespace
{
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

/// Collective. The grid that should leave somewhat less than `share` of what `cells` leaves.
double coarser_grid(const std::vector<PictureLayer> &layers, double cells, const double share)
{
  constexpr std::size_t sampling = 37;
  constexpr double aim = 0.93;
  constexpr double shrink = 0.97;
  std::vector<double> squares;
  for (const PictureLayer &layer : layers)
    for (std::size_t index = 0; index < layer.skin.triangles.size(); index += sampling)
    {
      const auto &corners = layer.skin.triangles[index];
      const Skin::Triple &from = layer.skin.vertices[corners[0]].position;
      const Skin::Triple &to = layer.skin.vertices[corners[1]].position;
      squares.push_back(std::pow(std::hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]), 2));
    }
  // Triangles that are smaller than the grid's cells are left in proportion to their areas.
  const auto left_by = [&squares](const double count)
  {
    double sum = 0;
    for (const double square : squares)
      sum += std::min(1., square * count * count);
    return mpi::sum(sum);
  };
  const double wanted = aim * share * left_by(cells);
  do
    cells *= shrink;
  while (left_by(cells) > wanted);
  return cells;
}

/// Collects the layers of a picture on rank 0. All members are collective.
class PicturePacker
{
public:
  explicit PicturePacker(const std::size_t most_letters)
      : room(bytes_per_letter * static_cast<double>(most_letters))
  {
  }

  /// Coarsens the layers alike until they take at most `share` of the room that is left. Returns
  /// the layout of each.
  Json add(std::vector<PictureLayer> full, const double share)
  {
    double triangles = 0;
    for (PictureLayer &layer : full)
    {
      measure_skin(layer.skin, layer.dimension);
      keep_peak(layer);
      triangles += static_cast<double>(layer.skin.triangles.size());
    }
    triangles = mpi::sum(triangles);

    const double allowed = share * room;
    double cells = finest_skin_grid;
    // Layers that cannot fit need not be tried as they are.
    constexpr double least_bytes_per_triangle = 8;
    double size = least_bytes_per_triangle * triangles;
    if (size <= allowed)
      size = coarsen(full, cells);
    const bool reduced = size > allowed;
    while (size > allowed)
    {
      cells = coarser_grid(full, cells, allowed / size);
      size = coarsen(full, cells);
    }
    room -= size;

    Json layouts = Json::array();
    for (auto &[layer, own_bytes] : attempt)
    {
      if (mpi::size() > 1)
      {
        layer = coarsened(gathered(std::move(layer)), cells);
        own_bytes = packed(layer);
      }
      layouts.push_back({{"start", bytes.size()},
                         {"vertices", layer.skin.vertices.size()},
                         {"triangles", layer.skin.triangles.size()}});
      if (reduced)
        layouts.back()["reduced_from"] = triangles;
      bytes += own_bytes;
    }
    return layouts;
  }

  std::string bytes;

private:
  /// Base 64 writes three bytes as four letters, and joining the ranks' parts may add a few.
  static constexpr double bytes_per_letter = 0.73;

  /// Makes the next attempt, and returns its size.
  double coarsen(const std::vector<PictureLayer> &full, const double cells)
  {
    attempt.assign(full.size(), {});
    mpi::together(
        [&]
        {
          parallel_for(full.size(), 1,
                       [&](const std::size_t index)
                       {
                         attempt[index].first = coarsened(full[index], cells);
                         attempt[index].second = packed(attempt[index].first);
                       });
        });
    double size = 0;
    for (const auto &entry : attempt)
      size += static_cast<double>(entry.second.size());
    return mpi::sum(size);
  }

  double room;
  /// This rank's coarsened layers, each with its packed form.
  std::vector<std::pair<PictureLayer, std::string>> attempt;
};
} // namespace

ReportPicture report_picture(const Drawing &bodies, const unsigned int dimension,
                             const std::size_t most_bytes, const Drawing *volume,
                             const Drawing *interfaces)
{
  // Each of what the one before has left.
  constexpr double share_of_interfaces = 0.15;
  constexpr double share_of_skins = 0.55;
  if (!mpi::any(!bodies.types.empty()))
    return {};
  const PictureBox box(bodies);
  PicturePacker packer(most_bytes);
  Json layout = {{"lower", box.lower},
                 {"extent", box.extent},
                 {"position_step", box.longest() / picture_position_steps}};
  const auto add_surfaces = [&](const Drawing &drawing, const char *owner,
                                const PictureArrays &at_points, const PictureArrays &at_cells,
                                const double share)
  {
    std::vector<PictureLayer> layers(1, {dimension, &at_points, &at_cells});
    mpi::together([&] { fill_layer(layers[0], drawing, owner, box); });
    Json result = packer.add(std::move(layers), share)[0];
    result.update({{"point_arrays", at_points.layout()}, {"cell_arrays", at_cells.layout()}});
    return result;
  };

  if (interfaces != nullptr && mpi::any(!interfaces->types.empty()))
  {
    const PictureArrays at_points(interfaces->point_data, {"displacement"}, dimension);
    const PictureArrays at_cells(interfaces->cell_data,
                                 {"pressure", "status", "opening", "slip", "damage"}, dimension);
    layout["interfaces"] =
        add_surfaces(*interfaces, "interface", at_points, at_cells, share_of_interfaces);
  }

  const Drawing &whole = volume != nullptr ? *volume : bodies;
  const PictureArrays at_points(
      whole.point_data, {"displacement", "von_mises", "stress", "plastic_strain"}, dimension);
  const PictureArrays at_cells(whole.cell_data, {"refinement_level"}, dimension);
  layout["bodies"] =
      add_surfaces(bodies, "body", at_points, at_cells, volume != nullptr ? share_of_skins : 1);

  if (volume != nullptr)
  {
    const std::vector<SectionPlane> planes = section_planes(*volume, box);
    std::vector<PictureLayer> layers(planes.size(), {2, &at_points, &at_cells});
    mpi::together([&] { fill_sections(layers, planes, *volume, box); });
    Json &sections = layout["sections"] = packer.add(std::move(layers), 1);
    for (std::size_t index = 0; index < planes.size(); ++index)
      sections[index].update({{"axis", planes[index].axis}, {"position", planes[index].position}});
  }
  if (mpi::rank() != 0)
    return {};
  return {layout, in_base_64(std::move(packer.bytes))};
}
} // namespace latincut
