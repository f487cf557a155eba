#pragma once

#include "stored_image.h"

namespace latincut::images
{
/// What the indices of a bare array mean: [y, x], [z, y, x] or [z, y, x, channel], after any number
/// of axes of length 1. With Channel, three indices are [y, x, channel].
struct ArrayAxes
{
  /// Throws a FileError if the shape is none of these. `is_volume` says that the first three axes
  /// are known to be z, y and x.
  ArrayAxes(const std::vector<std::size_t> &shape, const Choice &choice, bool is_volume = false);

  /// The position of the slowest axis in space, which the others follow.
  std::size_t first_spatial = 0;
  std::size_t n_spatial = 0;
  bool has_channels = false;

  /// The lengths from the last axis in space to the first.
  Counts size{1, 1, 1};
  Alternatives channels{"channels along its last axis"};
  std::vector<std::string> warnings;

  /// StoredImage::axis_order if the axes are stored the other way round.
  std::array<unsigned int, 3> reversed_order() const;
};

/// As in "(20, 480, 640)".
std::string shape_text(const std::vector<std::size_t> &shape);
} // namespace latincut::images
