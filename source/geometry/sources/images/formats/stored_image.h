#pragma once

#include "choice.h"
#include "number_type.h"

#include <latincut/geometry/sources/messages.h>

namespace latincut::images
{
using Counts = std::array<std::size_t, 3>;

/// A box of pixels, along the axes in the order in which the file stores them.
struct Window
{
  Counts first;
  Counts end;

  std::size_t length(const unsigned int axis) const { return end[axis] - first[axis]; }
};

/// Takes the window's part of one row: all components of one pixel after those of the other, in the
/// machine's byte order. It may throw.
using RowSink = std::function<void(const char *row)>;

/// A picture or volume of which only the header has been read.
struct StoredImage
{
  /// All but the samples and the number of channels.
  Image header;
  NumberType type;
  /// The values that are stored together for each pixel.
  Alternatives components{"channels"};
  /// Whether they are grey and alpha, or red, green, blue and perhaps alpha, so that none need be
  /// chosen.
  bool is_colour = false;
  std::optional<std::size_t> chosen_component;
  /// A sample means `slope` times its stored value, plus `intercept`.
  double slope = 1;
  double intercept = 0;
  /// The image's index for each stored axis, of which the first runs fastest.
  std::array<unsigned int, 3> axis_order{0, 1, 2};

  /// Passes on the rows of one slice after the other. It may be called again.
  std::function<void(const Window &, const RowSink &)> read;

  std::size_t pixel_bytes() const { return components.count * type.bytes; }
  Counts stored_size() const;
  void set_colour_components(std::size_t count);
  /// By a code of TIFF and Exif, in which 1 means that the rows run from the top down.
  void set_orientation(unsigned int code);
  /// The vector from one pixel's centre to the next.
  void set_step(unsigned int axis, const Image::Triple &step);
};

/// Throws a FileError if `bytes`, which must be held at once to read `what`, exceed the memory.
void check_buffer_size(double bytes, const std::string &what);

FileError damaged_file(const std::string &cause);
FileError missing_library(const std::string &library, const std::string &package);

/// As in "640 x 480", or "640 x 480 x 20".
std::string size_text(const Counts &size);
} // namespace latincut::images
