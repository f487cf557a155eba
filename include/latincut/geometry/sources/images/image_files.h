#pragma once

#include <latincut/geometry/sources/images/image.h>

#include <limits>

namespace latincut
{
class Section;

/// The extensions of all image formats, in lower case with the dot; "" stands for a folder of
/// slices. It may be called during static initialisation.
std::vector<std::string> image_extensions();

/// What to take of a file that holds more.
struct ImageSelection
{
  /// The pixels from `first` up to, but without, `end`.
  struct Range
  {
    static constexpr std::size_t open_end = std::numeric_limits<std::size_t>::max();

    std::size_t first = 0;
    std::size_t end = open_end;
  };

  /// Each is a name, a number from 1, or empty.
  std::string array;
  std::string channel;
  /// Of columns, rows and slices.
  std::array<Range, 3> crop;
  std::array<std::size_t, 3> binning{1, 1, 1};
  /// Labels are binned to the most frequent one, and grey levels to their mean.
  bool values_are_labels = false;

  /// Equal for equal selections.
  std::string key() const;
};

/// By the keys Array, Channel, Crop and Binning. The values are labels if the section has a Label.
ImageSelection read_image_selection(const Section &level_set);

/// Holds little more than the selected pixels in memory at any time. Pixels of just two values are
/// binned as labels, so a mask stays one. Throws a FileError.
Image read_image_file(const std::filesystem::path &file, const ImageSelection &selection);
} // namespace latincut
