#include <latincut/geometry/sources/images/image.h>

#include <algorithm>
#include <cmath>

namespace latincut
{
namespace
{
constexpr double channel_levels = 65536;

/// ITU-R BT.601, written so that a grey colour keeps its level exactly.
double luma(const Image::Triple &colour)
{
  return colour[1] + 0.299 * (colour[0] - colour[1]) + 0.114 * (colour[2] - colour[1]);
}
} // namespace

double Image::grey(const std::size_t pixel) const
{
  const std::size_t first = pixel * n_channels;
  if (is_colour())
    return luma({sample(first), sample(first + 1), sample(first + 2)});
  if (palette.empty())
    return sample(first);
  return luma(palette[std::min(static_cast<std::size_t>(sample(first)), palette.size() - 1)]);
}

double Image::code(const std::size_t pixel) const
{
  const std::size_t first = pixel * n_channels;
  return is_colour() ? colour_code({sample(first), sample(first + 1), sample(first + 2)})
                     : sample(first);
}

double Image::colour_code(const Triple &colour)
{
  return (colour[0] * channel_levels + colour[1]) * channel_levels + colour[2];
}

Image::Triple Image::colour_of_code(const double code)
{
  return {std::floor(code / channel_levels / channel_levels),
          std::fmod(std::floor(code / channel_levels), channel_levels),
          std::fmod(code, channel_levels)};
}

Image Image::file_grid() const
{
  Image grid;
  grid.size = file_size.value_or(size);
  grid.directions = directions;
  grid.first_centre = first_centre;
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    const auto factor = static_cast<double>(binning[axis]);
    grid.spacing[axis] = spacing[axis] / factor;
    const double steps = static_cast<double>(first_pixel[axis]) + (factor - 1) / 2;
    for (unsigned int row = 0; row < 3 && first_centre && steps > 0; ++row)
      (*grid.first_centre)[row] -= steps * grid.spacing[axis] * directions[axis][row];
  }
  return grid;
}
} // namespace latincut
