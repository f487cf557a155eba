#pragma once

#include "stored_image.h"

#include <latincut/geometry/sources/images/raw_samples.h>

namespace latincut::images
{
/// Volumes that follow each other in a file, sample after sample.
struct RawLayout
{
  std::filesystem::path file;
  /// Negative if the samples are the last bytes of the file.
  std::intmax_t offset = 0;
  bool big_endian = false;
  RawSamples::Encoding encoding = RawSamples::Encoding::binary;
  /// The bytes before the first sample, once they are inflated.
  std::uintmax_t inflated_offset = 0;
  std::size_t n_volumes = 1;
  std::size_t chosen_volume = 0;
};

/// Sets `stored.read`, given the size, the type and the components. Text is read as doubles.
void read_from_raw(const RawLayout &layout, StoredImage &stored);

/// From names of C such as "unsigned short int", "MET_USHORT" or "uint16_t". Throws a FileError.
NumberType number_type_named(const std::string &name);
} // namespace latincut::images
