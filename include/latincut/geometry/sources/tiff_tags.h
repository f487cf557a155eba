#pragma once

#include <latincut/geometry/sources/image.h>

namespace latincut
{
/// What a TIFF file says beside its pixels, and VTK does not pass on.
struct TiffTags
{
  /// Everything but the samples and the number of channels.
  Image image;
  /// Whether the file stores its top row first.
  bool top_row_first = true;
  /// Whether VTK decodes the file by libtiff's RGBA routine, which orders the rows itself.
  bool is_decoded_as_rgba = false;
};

/// Throws a FileError if the file is truncated or too large, or if VTK would misread it.
TiffTags read_tiff_tags(const std::filesystem::path &file);
} // namespace latincut
