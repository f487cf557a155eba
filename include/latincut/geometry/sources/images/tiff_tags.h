#pragma once

#include <latincut/geometry/sources/images/image.h>

namespace latincut
{
/// What a TIFF file says beside its pixels.
struct TiffTags
{
  /// Everything but the samples and the number of channels.
  Image image;
  /// Whether the file stores its top row first.
  bool top_row_first = true;
  /// Always false: read_image_file() keeps the file's order of rows.
  bool is_decoded_as_rgba = false;
};

/// Throws a FileError if the file is damaged, or holds more than one image.
TiffTags read_tiff_tags(const std::filesystem::path &file);
} // namespace latincut
