#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace latincut
{
/// A picture or a volume, whose samples stay in the file's own number type.
struct Image
{
  using Triple = std::array<double, 3>;

  /// The number of pixels along each index, the first of which runs fastest.
  std::array<std::size_t, 3> size{1, 1, 1};
  /// Grey or a palette's index; that and alpha; red, green and blue; or those and alpha.
  unsigned int n_channels = 1;
  /// Channel c of pixel p is sample(p * n_channels + c).
  std::function<double(std::size_t)> sample;
  std::vector<Triple> palette;

  /// The unit vector along which each index grows, and the pixel size along it.
  std::array<Triple, 3> directions{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Triple spacing{1, 1, 1};
  /// The centre of the first pixel, if the file gives it.
  std::optional<Triple> first_centre;
  /// What the user should know if `spacing` is used.
  std::string spacing_warning;
  /// What the user should know in any case. Each text follows the file's quoted name.
  std::vector<std::string> warnings;

  /// Along each index, pixel i is made of `binning` pixels of the file, from
  /// `first_pixel + i * binning` on. `spacing` and `first_centre` allow for that.
  std::array<std::size_t, 3> first_pixel{0, 0, 0};
  std::array<std::size_t, 3> binning{1, 1, 1};
  /// The size before cropping and binning, if it differs.
  std::optional<std::array<std::size_t, 3>> file_size;

  /// The size, axes, spacing and first centre before cropping and binning, without samples.
  Image file_grid() const;

  std::size_t n_pixels() const { return size[0] * size[1] * size[2]; }
  bool is_colour() const { return n_channels >= 3; }

  /// The brightness, which for a colour is its luma.
  double grey(std::size_t pixel) const;
  /// One number that is equal for equal pixels: the grey level, the index or the colour_code().
  double code(std::size_t pixel) const;
  static double colour_code(const Triple &colour);
  static Triple colour_of_code(double code);
};

/// Refuses an image that is beyond the size limit or the memory.
void check_image_size(const std::array<std::size_t, 3> &size, std::size_t bytes_per_pixel);

/// read_image_file() with nothing selected, whatever the extension. All throw a FileError.
Image read_pnm(const std::filesystem::path &file);
Image read_meta_image(const std::filesystem::path &file);
Image read_nrrd(const std::filesystem::path &file);
} // namespace latincut
