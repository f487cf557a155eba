#include <latincut/geometry/sources/image.h>
#include <latincut/geometry/sources/messages.h>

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

void check_image_size(const std::array<std::size_t, 3> &size, const std::size_t bytes_per_pixel)
{
  constexpr double most_pixels = 1024. * 1024 * 1024;
  double n_pixels = 1;
  for (const std::size_t count : size)
    n_pixels *= static_cast<double>(count);
  if (n_pixels == 0)
    throw FileError("its header gives it no pixels. Export it again");
  if (n_pixels > most_pixels || n_pixels * static_cast<double>(bytes_per_pixel) > 4 * most_pixels)
    throw FileError("its " + std::to_string(size[0]) + " x " + std::to_string(size[1]) + " x " +
                    std::to_string(size[2]) +
                    " pixels are beyond the limit of 1024^3 pixels and 4 GiB. Crop or shrink it");
}
} // namespace latincut
