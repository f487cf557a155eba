#pragma once

#include "stored_image.h"

namespace latincut::images
{
/// Which planes of a TIFF file make up the chosen volume. A plane is a page, but ImageJ beyond 4 GB
/// gives only the first one a directory.
struct TiffStack
{
  /// Of each slice.
  std::vector<std::size_t> planes;
  /// How many the description announces for the file.
  std::size_t n_planes = 0;
  /// Whether the planes may follow the first without directories.
  bool may_be_contiguous = false;
  /// The pixel size that the description gives along each axis, or 0.
  Image::Triple spacing{0, 0, 0};
  std::vector<std::string> warnings;
};

/// The axes along which planes follow each other.
struct PlaneAxes
{
  /// 'Z', 'C' and 'T' in any order, the fastest first.
  std::string order = "CZT";
  std::size_t n_slices = 1;
  Alternatives channels{"channels"};
  Alternatives times{"time points"};

  /// Throws a FileError if that is more than `most`.
  std::size_t n_planes(std::size_t most) const;
  std::size_t plane(std::size_t slice, std::size_t channel, std::size_t time) const;
  /// The stack of the chosen channel and time. A given `time` is not asked for.
  TiffStack choose(Choice &choice, std::size_t most_planes,
                   std::optional<std::size_t> time = {}) const;
};

/// Each gives nothing if the description is of another kind, or leaves the pages a plain stack.
/// `most_planes` is the number that the file could hold.
std::optional<TiffStack> imagej_stack(const std::string &description, std::size_t most_planes,
                                      Choice &choice);
std::optional<TiffStack> tifffile_stack(const std::string &description, const Counts &page_shape,
                                        std::size_t most_planes, Choice &choice);
std::optional<TiffStack> ome_stack(const std::string &description, std::size_t n_pages,
                                   Choice &choice);

/// Warns if tifffile's description announces a volume of another number of slices.
void compare_with_tifffile_shape(const std::string &description, const Counts &page_shape,
                                 TiffStack &stack);

/// The value in the line "name=value" of ImageJ's description.
std::string imagej_value(const std::string &description, const std::string &name);
} // namespace latincut::images
