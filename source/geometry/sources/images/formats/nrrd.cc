#include "formats.h"
#include "raw_rows.h"
#include "text.h"
#include "volume_header.h"

#include <latincut/geometry/sources/file_content.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iomanip>
#include <set>
#include <sstream>

namespace latincut::images
{
namespace
{
/// The axes of a NRRD file. Those in space lie together, between at most two others.
struct NrrdAxes
{
  std::vector<std::size_t> lengths;
  std::vector<std::string> kinds;
  std::size_t first_spatial = 0;
  std::size_t n_spatial = 0;

  bool has_trailing_axis() const { return first_spatial + n_spatial < lengths.size(); }
};

/// A field with a word for each axis; the missing ones are empty.
std::vector<std::string> axis_words(const VolumeHeader &header,
                                    const std::vector<std::string> &names, const std::size_t n_axes)
{
  std::vector<std::string> words = words_in(lower_case(header.find(names)));
  words.resize(n_axes);
  return words;
}

NrrdAxes read_nrrd_axes(const VolumeHeader &header)
{
  NrrdAxes axes;
  axes.lengths = lengths_in(header.required("sizes"));
  const std::size_t n_axes = axes.lengths.size();
  const auto n_given = static_cast<std::intmax_t>(n_axes);
  if (n_axes < 2 || header.integer("dimension", n_given) != n_given)
    throw FileError("its header's 'sizes' must have 2 or more numbers, as many as 'dimension' "
                    "says. Correct it");
  axes.kinds = axis_words(header, {"kinds"}, n_axes);
  const auto is_other = [&](const std::size_t axis)
  {
    constexpr std::array spatial{"", "domain", "space", "???", "none"};
    return std::count(spatial.begin(), spatial.end(), axes.kinds[axis]) == 0;
  };
  const std::string directions = header.find({"space directions"});
  axes.first_spatial = n_axes > 2 && (starts_with(directions, "none") || is_other(0)) ? 1 : 0;
  axes.n_spatial = n_axes - axes.first_spatial;
  // A third axis that is called a list or a time still stacks the pictures.
  if (ends_with(directions, "none") || (axes.n_spatial > 3 && is_other(n_axes - 1)) ||
      (axes.n_spatial == 3 && ends_with(axes.kinds.back(), "-color")))
    --axes.n_spatial;
  if (axes.n_spatial == 3 && is_other(axes.first_spatial + 1))
    throw FileError("its axis of the kind '" + axes.kinds[axes.first_spatial + 1] +
                    "' lies between those in space. Save it as the first or the last axis");
  if (axes.n_spatial != 2 && axes.n_spatial != 3)
    throw FileError("its header gives " + std::to_string(axes.n_spatial) +
                    " axes in space, not 2 or 3. Save one picture or volume, or mark its first or "
                    "last axis as a list by 'kinds'");
  return axes;
}

/// By 'spacings', 'axis mins' and 'axis maxs', any of whose numbers may be "nan".
void set_aligned_grid(const VolumeHeader &header, const NrrdAxes &axes, Image &image)
{
  const std::size_t n_axes = axes.lengths.size();
  const auto per_axis = [&](const std::string &name)
  {
    // Some writers leave out the axes that are not in space.
    const bool is_short = words_in(header.find({name})).size() == axes.n_spatial;
    std::vector<double> values = header.numbers({name}, is_short ? axes.n_spatial : n_axes);
    values.insert(values.begin(), is_short ? axes.first_spatial : 0, NAN);
    values.resize(n_axes, NAN);
    return values;
  };
  const std::vector<double> spacings = per_axis("spacings");
  const std::vector<double> lowest = per_axis("axis mins");
  const std::vector<double> highest = per_axis("axis maxs");
  const std::vector<std::string> centring = axis_words(header, {"centers", "centerings"}, n_axes);

  Image::Triple centre{};
  for (std::size_t index = 0; index < axes.n_spatial; ++index)
  {
    const std::size_t axis = axes.first_spatial + index;
    // As in Teem and ITK, samples are cells unless the file says otherwise.
    const bool is_node = centring[axis] == "node";
    const auto n_steps = static_cast<double>(axes.lengths[axis] - (is_node ? 1 : 0));
    if (!std::isnan(spacings[axis]))
      image.spacing[index] = spacings[axis];
    else if (!std::isnan(highest[axis] - lowest[axis]) && n_steps > 0)
      image.spacing[index] = (highest[axis] - lowest[axis]) / n_steps;
    centre[index] =
        (std::isnan(lowest[axis]) ? 0 : lowest[axis]) + (is_node ? 0 : image.spacing[index] / 2);
  }
  if (!std::all_of(lowest.begin(), lowest.end(), [](const double end) { return std::isnan(end); }))
    image.first_centre = centre;
}

void set_nrrd_grid(const VolumeHeader &header, const NrrdAxes &axes, StoredImage &stored)
{
  Image &image = stored.header;
  std::copy_n(&axes.lengths[axes.first_spatial], axes.n_spatial, image.size.begin());
  set_aligned_grid(header, axes, image);

  const std::vector<std::string> space = words_in(lower_case(header.find({"space"})), "-");
  const bool is_in_space = (!space.empty() && space.back() != "up" && space.back() != "down") ||
                           header.integer("space dimension", 0) == 3;
  const std::size_t n_coordinates = is_in_space ? 3 : axes.n_spatial;
  const std::vector<double> steps =
      header.numbers({"space directions"}, axes.n_spatial * n_coordinates);
  for (unsigned int axis = 0; axis < axes.n_spatial && !steps.empty(); ++axis)
  {
    Image::Triple step{};
    std::copy_n(&steps[axis * n_coordinates], n_coordinates, step.begin());
    stored.set_step(axis, step);
  }
  const std::vector<double> origin = header.numbers({"space origin"}, n_coordinates);
  if (!origin.empty() && !std::isnan(origin[0]))
    std::copy(origin.begin(), origin.end(), image.first_centre.emplace().begin());
}

bool has_mixed_units(const VolumeHeader &header, const NrrdAxes &axes)
{
  // Each unit is quoted. Those of 'units' belong to the axes, and the others to the coordinates.
  const bool is_by_axis = header.find({"space units"}).empty();
  std::istringstream list(header.find({is_by_axis ? "units" : "space units"}));
  const std::size_t first = is_by_axis ? axes.first_spatial : 0;
  std::set<std::string> units;
  std::string unit;
  for (std::size_t axis = 0; axis < first + axes.n_spatial && list >> std::quoted(unit); ++axis)
    if (axis >= first && !unit.empty())
      units.insert(unit);
  return units.size() > 1;
}

std::intmax_t after_lines(const std::filesystem::path &file, const std::intmax_t offset,
                          const std::intmax_t n_lines)
{
  std::ifstream stream(file, std::ios::binary);
  stream.seekg(offset);
  for (std::intmax_t line = 0; line < n_lines && stream.good(); ++line)
    stream.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  if (!stream.good())
    throw truncated_file("its pixels are missing after the lines that 'line skip' announces");
  return stream.tellg();
}

RawLayout nrrd_layout(const std::filesystem::path &file, const VolumeHeader &header)
{
  const std::string data_file = header.find({"data file"});
  if (data_file == "LIST" || starts_with(data_file, "LIST ") ||
      (data_file.find('%') != std::string::npos && words_in(data_file).size() > 3))
    throw FileError("its pixels are spread over several raw files. Save it with one data file");
  const std::string endian = lower_case(header.find({"endian"}));
  if (!endian.empty() && endian != "little" && endian != "big")
    throw FileError("its header's 'endian' is neither little nor big. Correct it");
  RawLayout layout{data_file.empty() ? file : file.parent_path() / data_file,
                   data_file.empty() ? header.size() : 0, endian == "big"};

  const std::string encoding = lower_case(header.required("encoding"));
  if (encoding == "gzip" || encoding == "gz")
    layout.encoding = RawSamples::Encoding::deflated;
  else if (encoding == "ascii" || encoding == "text" || encoding == "txt")
    layout.encoding = RawSamples::Encoding::text;
  else if (encoding != "raw")
    throw FileError("its encoding is '" + encoding + "'. Save it as raw, gzip or ascii");

  std::error_code ignored;
  if (const std::intmax_t n_lines = header.integer("line skip", 0);
      n_lines > 0 && std::filesystem::is_regular_file(layout.file, ignored))
    layout.offset = after_lines(layout.file, layout.offset, n_lines);
  const std::intmax_t n_bytes = header.integer("byte skip", 0);
  if (n_bytes < -1)
    throw FileError("its header's 'byte skip' is below -1. Correct it");
  if (n_bytes < 0)
    layout.offset = -1;
  else if (layout.encoding == RawSamples::Encoding::deflated)
    layout.inflated_offset = n_bytes;
  else
    layout.offset += n_bytes;
  return layout;
}

/// Of a segmentation by 3D Slicer.
Alternatives slicer_segments(const VolumeHeader &header)
{
  Alternatives segments{"segments", 0};
  for (;; ++segments.count)
  {
    const std::string prefix = "Segment" + std::to_string(segments.count);
    if (header.annotation(prefix + "_ID").empty() && header.annotation(prefix + "_Name").empty())
      return segments;
    segments.names.push_back(header.annotation(prefix + "_Name"));
  }
}

/// Leaves just the segment's layer, and clears the pixels of the other segments in it.
void keep_segment(const VolumeHeader &header, const std::size_t segment, StoredImage &stored)
{
  // Before Slicer 4.11 each segment had a layer of its own, and no label.
  const std::string prefix = "Segment" + std::to_string(segment);
  const std::size_t layer = whole_number(header.annotation(prefix + "_Layer")).value_or(segment);
  const std::optional<double> label = real_number(header.annotation(prefix + "_LabelValue"));
  const std::size_t n_layers = stored.components.count;
  if (layer >= n_layers)
    throw damaged_file("the segment lies in a layer that the file lacks");
  stored.components.count = 1;
  stored.read = [layer, label, n_layers, type = stored.type,
                 read_layers = stored.read](const Window &window, const RowSink &sink)
  {
    const NumberLoader load = number_loader(type);
    std::vector<char> kept;
    read_layers(window,
                [&](const char *row)
                {
                  kept.assign(window.length(0) * type.bytes, 0);
                  for (std::size_t pixel = 0; pixel < window.length(0); ++pixel)
                    if (const std::size_t sample = pixel * n_layers + layer;
                        !label || load(row, sample) == *label)
                      std::copy_n(row + sample * type.bytes, type.bytes, &kept[pixel * type.bytes]);
                  sink(kept.data());
                });
  };
}

void choose_segment(const VolumeHeader &header, const Alternatives &segments, Choice &choice,
                    StoredImage &stored)
{
  stored.components.kind = "layers";
  if (choice.has_array() && choice.has_channel())
    throw FileError("Array names one of its segments, which has its own layer. Remove Channel");
  if (choice.has_array())
    keep_segment(header, choice.array(segments), stored);
  else if (stored.components.count > 1 && !choice.has_channel())
    throw FileError("its segments lie in " + std::to_string(stored.components.count) +
                    " layers. Set Array to a segment (" + segments.as_text() +
                    "), or Channel to a layer, counted from 1");
}
} // namespace

StoredImage open_nrrd(const std::filesystem::path &file, Choice &choice)
{
  if (read_file_part(file, 0, 4) != "NRRD")
    throw FileError("it is no NRRD file. Export it again");
  const VolumeHeader header(file, ':', "");
  const NrrdAxes axes = read_nrrd_axes(header);
  StoredImage stored;
  set_nrrd_grid(header, axes, stored);
  if (has_mixed_units(header, axes))
    stored.header.spacing_warning = "has different units along its axes, which are not converted. "
                                    "Set Spacing in one unit.";
  stored.type = number_type_named(header.required("type"));

  const Alternatives segments = slicer_segments(header);
  const std::size_t n_components = axes.first_spatial == 1 ? axes.lengths[0] : 1;
  const std::string &kind = axes.kinds[0];
  stored.components.count = n_components;
  if ((n_components == 3 || n_components == 4) && segments.count == 0 &&
      (starts_with(kind, "rgb") || ends_with(kind, "-color") || kind == "vector") &&
      kind != "hsv-color" && kind != "xyz-color")
    stored.set_colour_components(n_components);

  RawLayout layout = nrrd_layout(file, header);
  if (stored.type.bytes > 1 && layout.encoding != RawSamples::Encoding::text &&
      header.find({"endian"}).empty())
    stored.header.warnings.emplace_back("does not give its byte order, so it is read as little "
                                        "endian. Add 'endian' to its header.");
  if (axes.has_trailing_axis())
  {
    layout.n_volumes = axes.lengths.back();
    layout.chosen_volume = axes.kinds.back() == "time"
                               ? choice.array({"time points", layout.n_volumes})
                               : choice.channel({"channels", layout.n_volumes});
  }
  read_from_raw(layout, stored);
  if (segments.count > 0 && !axes.has_trailing_axis())
    choose_segment(header, segments, choice, stored);
  return stored;
}
} // namespace latincut::images
