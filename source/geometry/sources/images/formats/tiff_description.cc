#include "tiff_description.h"
#include "array_axes.h"
#include "text.h"

#include <algorithm>
#include <numeric>

namespace latincut::images
{
namespace
{
/// The first array of a file by tifffile.
struct TifffileArray
{
  std::vector<std::size_t> shape;
  /// The name of each axis, or '?'.
  std::string letters;
  /// The number of axes along which pages follow each other.
  std::size_t n_outer;
};

std::optional<TifffileArray> tifffile_array(const std::string &description,
                                            const Counts &page_shape)
{
  if (!starts_with(description, "{") || description.find("\"shape\": [") == std::string::npos)
    return {};
  const std::vector<std::size_t> shape = lengths_in(text_after(description, "\"shape\": [", "]"));
  std::string letters = text_after(description, R"("axes": ")", "\"");
  letters.resize(shape.size(), '?');

  // The last axes are those within a page.
  double page_size = 1;
  for (const std::size_t length : page_shape)
    page_size *= static_cast<double>(length);
  std::size_t n_outer = shape.size();
  double inner_size = 1;
  while (n_outer > 0 && inner_size < page_size)
    inner_size *= static_cast<double>(shape[--n_outer]);
  // A program that resizes a picture may well copy its description.
  if (inner_size != page_size)
    return {};
  return TifffileArray{shape, letters, n_outer};
}
} // namespace

std::size_t PlaneAxes::n_planes(const std::size_t most) const
{
  const double count = static_cast<double>(n_slices) * static_cast<double>(channels.count) *
                       static_cast<double>(times.count);
  if (count > static_cast<double>(most))
    throw truncated_file("it holds fewer than the " + short_number(count) +
                         " planes that its description announces");
  return static_cast<std::size_t>(count);
}

std::size_t PlaneAxes::plane(const std::size_t slice, const std::size_t channel,
                             const std::size_t time) const
{
  std::size_t index = 0;
  for (auto axis = order.rbegin(); axis != order.rend(); ++axis)
    if (*axis == 'Z')
      index = index * n_slices + slice;
    else if (*axis == 'C')
      index = index * channels.count + channel;
    else
      index = index * times.count + time;
  return index;
}

TiffStack PlaneAxes::choose(Choice &choice, const std::size_t most_planes,
                            std::optional<std::size_t> time) const
{
  TiffStack stack;
  stack.n_planes = n_planes(most_planes);

  // Unless it is told the axes, tifffile calls the slices of a volume channels. ImageJ's importers
  // often call them frames.
  constexpr std::size_t most_likely_channels = 4;
  const bool are_times = times.count == stack.n_planes && times.count > 1 && !time;
  const bool are_named = !channels.names.empty() && !channels.names[0].empty();
  const bool are_channels =
      !are_named && channels.count == stack.n_planes && channels.count > most_likely_channels;
  if ((are_times && !choice.has_array()) || (are_channels && !choice.has_channel()))
  {
    stack.planes.resize(stack.n_planes);
    std::iota(stack.planes.begin(), stack.planes.end(), 0);
    stack.warnings.push_back("calls its " + std::to_string(stack.n_planes) + " planes " +
                             (are_times ? times : channels).kind +
                             ", which are read as slices. To take one of them, set " +
                             (are_times ? "Array." : "Channel."));
    return stack;
  }

  const std::size_t channel = channels.count > 1 ? choice.channel(channels) : 0;
  if (!time)
    time = choice.array(times);
  for (std::size_t slice = 0; slice < n_slices; ++slice)
    stack.planes.push_back(plane(slice, channel, *time));
  return stack;
}

std::string imagej_value(const std::string &description, const std::string &name)
{
  return without_margins(text_after(description, '\n' + name + '=', "\n"));
}

std::optional<TiffStack> imagej_stack(const std::string &description, const std::size_t most_planes,
                                      Choice &choice)
{
  const auto count = [&](const std::string &name)
  {
    const std::vector<std::size_t> lengths = lengths_in(imagej_value(description, name));
    return lengths.empty() ? 1 : lengths[0];
  };
  if (imagej_value(description, "images").empty() && imagej_value(description, "slices").empty())
    return {};
  PlaneAxes axes;
  axes.channels.count = count("channels");
  axes.times.count = count("frames");
  axes.n_slices = count("slices");
  if (imagej_value(description, "slices").empty())
    axes.n_slices =
        std::max<std::size_t>(count("images") / axes.channels.count / axes.times.count, 1);
  if (!imagej_value(description, "images").empty() && axes.n_planes(most_planes) != count("images"))
    throw damaged_file("its description's channels, slices and frames do not make up its images");
  TiffStack stack = axes.choose(choice, most_planes);
  stack.may_be_contiguous = true;
  return stack;
}

std::optional<TiffStack> tifffile_stack(const std::string &description, const Counts &page_shape,
                                        const std::size_t most_planes, Choice &choice)
{
  const std::optional<TifffileArray> array = tifffile_array(description, page_shape);
  if (!array)
    return {};
  const auto &[shape, letters, n_outer] = *array;
  const std::size_t x = letters.find('X');
  const std::size_t y = letters.find('Y');
  if (x != std::string::npos && y != std::string::npos && (x < y || (y < n_outer && shape[y] > 1)))
    throw FileError("it names its axes '" + letters +
                    "', so its pages are not pictures of rows along x. Save it with the axes "
                    "'YX', 'ZYX' or 'ZCYX'");

  PlaneAxes axes;
  axes.order.clear();
  for (std::size_t axis = n_outer; axis-- > 0;)
  {
    if (shape[axis] == 1)
      continue;
    const char letter = letters[axis] == 'C' || letters[axis] == 'T' ? letters[axis] : 'Z';
    if (axes.order.find(letter) != std::string::npos)
      throw FileError("it holds an array of the shape " + shape_text(shape) +
                      ", and does not say which axis has the slices. Save one volume, or name the "
                      "axes, as by metadata={'axes': 'ZCYX'}");
    axes.order += letter;
    if (letter == 'Z')
      axes.n_slices = shape[axis];
    else
      (letter == 'C' ? axes.channels : axes.times).count = shape[axis];
  }
  const bool is_contiguous = description.find("\"truncated\": true") != std::string::npos;
  if ((axes.order.empty() || axes.order == "Z") && !is_contiguous)
    return {};
  TiffStack stack = axes.choose(choice, most_planes);
  stack.may_be_contiguous = is_contiguous;
  return stack;
}

void compare_with_tifffile_shape(const std::string &description, const Counts &page_shape,
                                 TiffStack &stack)
{
  const std::optional<TifffileArray> array = tifffile_array(description, page_shape);
  double n_slices = 1;
  for (std::size_t axis = 0; array && axis < array->n_outer; ++axis)
    n_slices *= static_cast<double>(array->shape[axis]);
  // A volume is often written picture by picture.
  if (n_slices > 1 && n_slices != static_cast<double>(stack.planes.size()))
    stack.warnings.push_back("announces an array of the shape " + shape_text(array->shape) +
                             ", but has " + std::to_string(stack.planes.size()) +
                             " such pages, all of which are read as slices. If it holds several "
                             "arrays, take one by Crop.");
}
} // namespace latincut::images
