#include "formats.h"
#include "raw_rows.h"
#include "text.h"
#include "volume_header.h"

#include <algorithm>

namespace latincut::images
{
namespace
{
void set_meta_image_grid(const VolumeHeader &header, const std::size_t n_axes, StoredImage &stored)
{
  const std::vector<double> spacing = header.numbers({"ElementSpacing", "ElementSize"}, n_axes);
  // Of several names for one thing, the first here prevails, as in MetaIO.
  const std::vector<double> steps = header.numbers(
      {"ElementDirection", "TransformMatrix", "Rotation", "Orientation"}, n_axes * n_axes);
  const std::vector<double> origin =
      header.numbers({"ElementOrigin", "ImagePosition", "Origin", "Position", "Offset"}, n_axes);
  const std::size_t n_spatial = std::min<std::size_t>(n_axes, 3);
  for (unsigned int axis = 0; axis < n_spatial; ++axis)
  {
    if (!steps.empty())
    {
      Image::Triple step{};
      std::copy_n(&steps[axis * n_axes], n_spatial, step.begin());
      stored.set_step(axis, step);
    }
    if (!spacing.empty())
      stored.header.spacing[axis] *= spacing[axis];
  }
  if (!origin.empty())
    std::copy_n(origin.begin(), n_spatial, stored.header.first_centre.emplace().begin());
}
} // namespace

StoredImage open_meta_image(const std::filesystem::path &file, Choice &choice)
{
  const VolumeHeader header(file, '=', "elementdatafile");
  const std::vector<std::size_t> lengths = lengths_in(header.required("DimSize"));
  const auto n_axes = static_cast<std::intmax_t>(lengths.size());
  if (n_axes < 2 || n_axes > 4 || header.integer("NDims", n_axes) != n_axes)
    throw FileError("its header's 'DimSize' must have 2, 3 or 4 numbers, as many as 'NDims' says. "
                    "Correct it");
  StoredImage stored;
  std::copy_n(lengths.begin(), std::min<std::size_t>(n_axes, 3), stored.header.size.begin());
  set_meta_image_grid(header, lengths.size(), stored);
  stored.type = number_type_named(header.required("ElementType"));
  const std::intmax_t n_channels = header.integer("ElementNumberOfChannels", 1);
  if (n_channels < 1)
    throw FileError("its header gives it no channels. Correct it");
  stored.components.count = n_channels;
  if (n_channels == 3 || n_channels == 4)
    stored.set_colour_components(n_channels);

  const std::string data_file = header.required("ElementDataFile");
  if (words_in(data_file)[0] == "LIST" ||
      (data_file.find('%') != std::string::npos && words_in(data_file).size() > 2))
    throw FileError("its pixels are spread over several raw files. Save it with one data file");
  const bool is_local = lower_case(data_file) == "local";
  RawLayout layout{is_local ? file : file.parent_path() / data_file,
                   is_local ? header.size() : header.integer("HeaderSize", 0),
                   header.flag({"BinaryDataByteOrderMSB", "ElementByteOrderMSB"})};
  if (header.flag({"CompressedData"}))
    layout.encoding = RawSamples::Encoding::deflated;
  else if (!header.find({"BinaryData"}).empty() && !header.flag({"BinaryData"}))
    layout.encoding = RawSamples::Encoding::text;
  // HeaderSize counts from the start of the file, even if the header is in it.
  if (const std::intmax_t n_bytes = header.integer("HeaderSize", 0);
      n_bytes > layout.offset || (n_bytes == -1 && layout.encoding == RawSamples::Encoding::binary))
    layout.offset = n_bytes;
  if (n_axes == 4)
  {
    layout.n_volumes = lengths[3];
    layout.chosen_volume = choice.array({"time points", lengths[3]});
  }
  read_from_raw(layout, stored);
  return stored;
}
} // namespace latincut::images
