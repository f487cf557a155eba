#include "stored_image.h"

#include <cassert>
#include <cmath>

namespace latincut::images
{
Counts StoredImage::stored_size() const
{
  return {header.size[axis_order[0]], header.size[axis_order[1]], header.size[axis_order[2]]};
}

void StoredImage::set_colour_components(const std::size_t count)
{
  assert(count >= 1 && count <= 4 && "a colour has at most four components");
  components.count = count;
  components.names = {"red", "green", "blue", "alpha"};
  if (count < 3)
    components.names = {"grey", "alpha"};
  components.names.resize(count);
  is_colour = true;
}

void StoredImage::set_orientation(const unsigned int code)
{
  constexpr Image::Triple right{1, 0, 0};
  constexpr Image::Triple left{-1, 0, 0};
  constexpr Image::Triple up{0, 1, 0};
  constexpr Image::Triple down{0, -1, 0};
  // The directions along a row, and from row to row.
  constexpr std::array<std::array<Image::Triple, 2>, 8> directions{{{right, down},
                                                                    {left, down},
                                                                    {left, up},
                                                                    {right, up},
                                                                    {down, right},
                                                                    {down, left},
                                                                    {up, left},
                                                                    {up, right}}};
  const unsigned int index = code >= 1 && code <= directions.size() ? code - 1 : 0;
  header.directions[0] = directions[index][0];
  header.directions[1] = directions[index][1];
  if (header.directions[0] != right)
    header.warnings.emplace_back("asks to be shown turned or mirrored, and is placed so. Crop, "
                                 "Binning and Spacing refer to its rows as they are stored.");
}

void StoredImage::set_step(const unsigned int axis, const Image::Triple &step)
{
  const double length = std::hypot(step[0], step[1], step[2]);
  header.spacing[axis] = length;
  header.directions[axis] = {step[0] / length, step[1] / length, step[2] / length};
}

FileError damaged_file(const std::string &cause)
{
  return FileError{"it is damaged or truncated (" + cause + "). Copy or export it again"};
}

FileError missing_library(const std::string &library, const std::string &package)
{
  return FileError{"it is read with " + library + ", and this program was built without it. " +
                   "Install it (Debian: " + package + ") and build again"};
}

std::string size_text(const Counts &size)
{
  return std::to_string(size[0]) + " x " + std::to_string(size[1]) +
         (size[2] == 1 ? "" : " x " + std::to_string(size[2]));
}
} // namespace latincut::images
