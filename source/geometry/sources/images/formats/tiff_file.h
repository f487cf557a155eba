#pragma once

#include "stored_image.h"

#include <tiffio.h>

#include <memory>

namespace latincut::images
{
/// What the directory of a page says of its pixels.
struct TiffPage
{
  /// Of the directory, in the file.
  std::uint64_t offset = 0;
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::uint16_t bits = 1;
  std::uint16_t n_samples = 1;
  std::uint16_t sample_format = SAMPLEFORMAT_UINT;
  std::uint16_t photometric = PHOTOMETRIC_MINISBLACK;
  std::uint16_t orientation = ORIENTATION_TOPLEFT;
  std::uint16_t compression = COMPRESSION_NONE;
  /// Marked as a smaller copy or as a transparency mask.
  bool is_auxiliary = false;

  bool is_like(const TiffPage &other) const;
  /// Whether its samples mean nothing until libtiff has turned them into red, green and blue.
  bool needs_conversion() const;
  /// Of the samples once they are decoded. Throws a FileError if they cannot be.
  NumberType type() const;
  std::size_t n_components() const { return needs_conversion() ? 3 : n_samples; }
};

/// A file that libtiff has opened. libtiff prints nothing; its errors become FileErrors.
class TiffFile
{
public:
  explicit TiffFile(const std::filesystem::path &name);
  TiffFile(const TiffFile &) = delete;
  TiffFile &operator=(const TiffFile &) = delete;
  ~TiffFile() = default;

  const std::vector<TiffPage> &pages() const { return all_pages; }
  /// Makes it the page whose tags the handle gives.
  TIFF *turn_to(const TiffPage &page);

  /// The window's rows of one page, strip by strip or tile by tile.
  void read(const TiffPage &page, const Window &window, const RowSink &sink);

private:
  TiffPage current_page() const;
  void read_blocks(const TiffPage &page, const Window &window, const RowSink &sink);
  void read_converted(const TiffPage &page, const Window &window, const RowSink &sink);
  void check(bool succeeded) const;

  /// libtiff's first complaint since the page was turned.
  std::string cause;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff{nullptr, TIFFClose};
  std::vector<TiffPage> all_pages;
};
} // namespace latincut::images
