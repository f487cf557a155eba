#include "array_axes.h"

namespace latincut::images
{
ArrayAxes::ArrayAxes(const std::vector<std::size_t> &shape, const Choice &choice,
                     const bool is_volume)
{
  // A leading 1 before a short last axis is a single slice with channels, and not a spare axis.
  constexpr std::size_t most_colours = 4;
  const std::size_t most_axes = !shape.empty() && shape.back() <= most_colours ? 4 : 3;
  while (!is_volume && shape.size() - first_spatial > most_axes && shape[first_spatial] == 1)
    ++first_spatial;
  const std::size_t n_axes = shape.size() - first_spatial;
  if (n_axes < 2 || n_axes > 4)
    throw FileError("its array has the shape " + shape_text(shape) +
                    ". Save it with the indices [y, x], [z, y, x] or [z, y, x, channel]");

  has_channels = n_axes == 4 || (n_axes == 3 && !is_volume && choice.has_channel());
  n_spatial = n_axes - (has_channels ? 1 : 0);
  for (std::size_t axis = 0; axis < n_spatial; ++axis)
    size[axis] = shape[first_spatial + n_spatial - 1 - axis];
  if (has_channels)
    channels.count = shape.back();
  else if (n_axes == 3 && !is_volume && size[0] <= most_colours && size[2] > most_colours)
    warnings.push_back(
        "has the shape " + shape_text(shape) +
        ", which is read as [z, y, x]. If its last axis holds colours, set Channel.");
}

std::array<unsigned int, 3> ArrayAxes::reversed_order() const
{
  return n_spatial == 2 ? std::array{1U, 0U, 2U} : std::array{2U, 1U, 0U};
}

std::string shape_text(const std::vector<std::size_t> &shape)
{
  std::vector<std::string> lengths;
  lengths.reserve(shape.size());
  for (const std::size_t length : shape)
    lengths.push_back(std::to_string(length));
  return "(" + comma_separated(lengths) + ")";
}
} // namespace latincut::images
