#pragma once

#include <latincut/geometry/sources/images/image.h>

namespace latincut
{
/// Where and how the samples of an image with a text header are stored.
///
/// VTK 9.1 has readers for these formats, but they drop the axes' directions, which mirrors a scan,
/// and return noise for truncated files, for 16-bit PGM and for most NRRD encodings.
struct RawSamples
{
  enum class Encoding : std::uint8_t
  {
    binary,
    /// By zlib or gzip.
    deflated,
    text
  };

  std::filesystem::path file;
  /// Negative if the samples are the last bytes of the file.
  std::intmax_t offset = 0;
  /// "int8", "uint8", and so on up to "uint64", "float" or "double".
  std::string type;
  bool big_endian = false;
  Encoding encoding = Encoding::binary;
};

/// Sets `image.sample`, given the size and the number of channels.
void read_raw_samples(const RawSamples &raw, Image &image);

/// The numbers in a header's field, whatever brackets and commas stand between them.
std::vector<double> header_numbers(std::string field);

/// Sets the size from the field that lists the number of pixels along two or three axes.
void set_image_size(Image &image, const std::vector<double> &counts);
} // namespace latincut
