#pragma once

#include <latincut/geometry/sources/images/image.h>

namespace latincut
{
struct PngChunks
{
  /// The size and the palette.
  Image image;
  /// A PNG file of just the chunks that make up the pixels, about which libpng has nothing to
  /// print. Its palette shows index i as grey level i, so that the indices survive decoding.
  std::string essentials;
};

/// For programs that decode the pixels themselves; read_image_file() does not need it. Throws a
/// FileError if the file is truncated, damaged or too large.
PngChunks read_png_chunks(const std::filesystem::path &file);
} // namespace latincut
