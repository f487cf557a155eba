#ifdef LATINCUT_WITH_TIFF
#include "tiff_file.h"
#include "text.h"

#include <latincut/geometry/sources/file_content.h>

#include <algorithm>
#include <climits>
#include <cstring>
#include <tuple>

namespace latincut::images
{
namespace
{
int note_tiff_error(TIFF * /*tiff*/, void *cause, const char * /*module*/, const char *format,
                    va_list arguments)
{
  std::array<char, 256> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  if (auto &first = *static_cast<std::string *>(cause); first.empty())
    first = text.data();
  return 1;
}

/// Most warnings are of private tags, but these decoders only warn when they make up pixels.
int note_tiff_warning(TIFF *tiff, void *cause, const char *module, const char *format,
                      va_list arguments)
{
  const std::string source = module != nullptr ? module : "";
  if (source == "JPEGLib" || starts_with(source, "Fax") || starts_with(source, "PackBits"))
    note_tiff_error(tiff, cause, module, format, arguments);
  return 1;
}

/// Sample `index` of a row whose samples do not fill whole bytes.
std::uint16_t packed_sample(const char *row, const std::size_t index, const unsigned int bits)
{
  unsigned int value = 0;
  for (std::size_t bit = index * bits; bit < (index + 1) * bits; ++bit)
    value =
        value << 1U |
        (static_cast<unsigned char>(row[bit / CHAR_BIT]) >> (CHAR_BIT - 1 - bit % CHAR_BIT) & 1U);
  return static_cast<std::uint16_t>(value);
}

/// Copies `count` samples of a decoded row, from `first` on, to every `stride`th sample of
/// `target`.
void copy_tiff_samples(const TiffPage &page, const char *row, const std::size_t first,
                       const std::size_t count, char *target, const std::size_t stride)
{
  const std::size_t bytes = page.type().bytes;
  if (page.bits == bytes * CHAR_BIT)
  {
    if (stride == 1)
      std::memcpy(target, row + first * bytes, count * bytes);
    for (std::size_t index = 0; index < count && stride > 1; ++index)
      std::memcpy(target + index * stride * bytes, row + (first + index) * bytes, bytes);
    return;
  }
  // As in a PNG file, a few levels from black to white are spread over a byte.
  const bool is_spread = bytes == 1 && (page.photometric == PHOTOMETRIC_MINISBLACK ||
                                        page.photometric == PHOTOMETRIC_RGB);
  const unsigned int greatest = (1U << page.bits) - 1;
  for (std::size_t index = 0; index < count; ++index)
  {
    const std::uint16_t value = packed_sample(row, first + index, page.bits);
    if (bytes == 2)
      std::memcpy(target + index * stride * bytes, &value, bytes);
    else
      target[index * stride] = static_cast<char>(is_spread ? value * UINT8_MAX / greatest : value);
  }
}
} // namespace

bool TiffPage::is_like(const TiffPage &other) const
{
  const auto kind = [](const TiffPage &page)
  {
    return std::make_tuple(page.width, page.height, page.bits, page.n_samples, page.sample_format,
                           page.photometric, page.orientation, page.needs_conversion());
  };
  return kind(*this) == kind(other);
}

bool TiffPage::needs_conversion() const
{
  // The JPEG decoder converts by itself.
  return photometric > PHOTOMETRIC_MASK &&
         !(photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG);
}

NumberType TiffPage::type() const
{
  constexpr unsigned int most_packed_bits = 16;
  if (needs_conversion())
    return {};
  NumberType number{NumberType::Kind::natural, (std::size_t{bits} + CHAR_BIT - 1) / CHAR_BIT};
  if (sample_format == SAMPLEFORMAT_INT)
    number.kind = NumberType::Kind::integer;
  if (sample_format == SAMPLEFORMAT_IEEEFP)
    number.kind = NumberType::Kind::real;
  const bool can_be_packed = number.kind == NumberType::Kind::natural && bits < most_packed_bits;
  if (sample_format > SAMPLEFORMAT_VOID || !number.is_readable() ||
      (bits % CHAR_BIT != 0 && !can_be_packed))
    throw FileError("its samples of " + std::to_string(bits) +
                    " bits are complex or of an unusual size. Save it as integers or floats of 8, "
                    "16, 32 or 64 bits");
  return number;
}

TiffFile::TiffFile(const std::filesystem::path &name)
{
  if (const std::string order = read_file_part(name, 0, 2); order != "II" && order != "MM")
    throw FileError("it is no TIFF file. Export it again");
  const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(
      TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), note_tiff_error, &cause);
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), note_tiff_warning, &cause);
  // "m" keeps the file from being mapped, which would count as the program's memory.
  tiff.reset(TIFFOpenExt(name.c_str(), "rm", options.get()));
  if (!tiff)
    throw damaged_file(cause);

  all_pages.push_back(current_page());
  while (TIFFLastDirectory(tiff.get()) == 0)
  {
    if (TIFFReadDirectory(tiff.get()) == 0)
      throw damaged_file("its list of pages breaks off after page " +
                         std::to_string(all_pages.size()));
    all_pages.push_back(current_page());
  }
  // libtiff takes a directory whose link is cut off for the last one.
  const bool is_big = TIFFIsBigTIFF(tiff.get()) != 0;
  const std::size_t count_bytes = is_big ? 8 : 2;
  const std::size_t link_bytes = is_big ? 8 : 4;
  const std::size_t entry_bytes = 4 + 2 * link_bytes;
  const std::uint64_t last = all_pages.back().offset;
  const std::uint64_t n_entries = integer_in(read_file_part(name, last, count_bytes), 0,
                                             count_bytes, TIFFIsBigEndian(tiff.get()) != 0);
  if (last + count_bytes + n_entries * entry_bytes + link_bytes > std::filesystem::file_size(name))
    throw truncated_file("a page's directory is incomplete");
}

void TiffFile::check(const bool succeeded) const
{
  if (!succeeded || !cause.empty())
    throw damaged_file(cause.empty() ? "its pixels cannot be decoded" : cause);
}

TiffPage TiffFile::current_page() const
{
  TiffPage page;
  page.offset = TIFFCurrentDirOffset(tiff.get());
  TIFFGetField(tiff.get(), TIFFTAG_IMAGEWIDTH, &page.width);
  TIFFGetField(tiff.get(), TIFFTAG_IMAGELENGTH, &page.height);
  TIFFGetField(tiff.get(), TIFFTAG_BITSPERSAMPLE, &page.bits);
  TIFFGetField(tiff.get(), TIFFTAG_SAMPLESPERPIXEL, &page.n_samples);
  TIFFGetField(tiff.get(), TIFFTAG_SAMPLEFORMAT, &page.sample_format);
  TIFFGetField(tiff.get(), TIFFTAG_PHOTOMETRIC, &page.photometric);
  TIFFGetField(tiff.get(), TIFFTAG_ORIENTATION, &page.orientation);
  TIFFGetField(tiff.get(), TIFFTAG_COMPRESSION, &page.compression);
  std::uint32_t role = 0;
  TIFFGetField(tiff.get(), TIFFTAG_SUBFILETYPE, &role);
  page.is_auxiliary = (role & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0;
  if (std::uint32_t depth = 1; TIFFGetField(tiff.get(), TIFFTAG_IMAGEDEPTH, &depth) && depth > 1)
    throw FileError("one of its pages is a volume in itself. Save it with a page for each slice");
  return page;
}

TIFF *TiffFile::turn_to(const TiffPage &page)
{
  if (TIFFCurrentDirOffset(tiff.get()) != page.offset &&
      TIFFSetSubDirectory(tiff.get(), page.offset) == 0)
    throw damaged_file(cause);
  // Complaints about tags that libtiff has skipped do not matter.
  cause.clear();
  return tiff.get();
}

void TiffFile::read(const TiffPage &page, const Window &window, const RowSink &sink)
{
  if (TIFFIsCODECConfigured(page.compression) == 0)
    throw FileError("libtiff cannot decode its compression, which has the number " +
                    std::to_string(page.compression) + ". Save it with LZW, deflate or none");
  turn_to(page);
  if (page.needs_conversion())
    read_converted(page, window, sink);
  else
    read_blocks(page, window, sink);
}

void TiffFile::read_blocks(const TiffPage &page, const Window &window, const RowSink &sink)
{
  TIFF *const file = tiff.get();
  if (page.photometric == PHOTOMETRIC_YCBCR)
    TIFFSetField(file, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  const bool is_tiled = TIFFIsTiled(file) != 0;
  std::uint32_t width = page.width;
  std::uint32_t height = page.height;
  std::uint16_t planar = PLANARCONFIG_CONTIG;
  TIFFGetField(file, TIFFTAG_TILEWIDTH, &width);
  TIFFGetField(file, is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &height);
  TIFFGetField(file, TIFFTAG_PLANARCONFIG, &planar);
  const std::uint16_t n_planes = planar == PLANARCONFIG_SEPARATE ? page.n_samples : 1;
  const std::size_t per_pixel = page.n_samples / n_planes;
  const std::size_t block_row_bytes = (width * per_pixel * page.bits + CHAR_BIT - 1) / CHAR_BIT;
  const std::size_t block_bytes = is_tiled ? TIFFTileSize64(file) : TIFFStripSize64(file);
  check(width > 0 && height > 0 && block_bytes > 0);

  // A band is the window's part of one strip, or of one row of tiles.
  const std::size_t sample_bytes = page.type().bytes;
  const std::size_t pixel_bytes = page.n_samples * sample_bytes;
  const std::size_t row_bytes = window.length(0) * pixel_bytes;
  const std::size_t band_bytes = std::min<std::size_t>(height, window.length(1)) * row_bytes;
  check_buffer_size(static_cast<double>(block_bytes) + static_cast<double>(band_bytes),
                    "one strip or one row of tiles");
  const std::unique_ptr<char[]> block(new char[block_bytes]);
  const std::unique_ptr<char[]> band(new char[band_bytes]);

  for (std::size_t top = window.first[1] / height * height; top < window.end[1]; top += height)
  {
    const std::size_t first_row = std::max(top, window.first[1]);
    const std::size_t end_row = std::min(top + height, window.end[1]);
    for (std::size_t left = window.first[0] / width * width; left < window.end[0]; left += width)
      for (std::uint16_t plane = 0; plane < n_planes; ++plane)
      {
        const auto size = static_cast<tmsize_t>(block_bytes);
        const tmsize_t n_decoded =
            is_tiled
                ? TIFFReadEncodedTile(file, TIFFComputeTile(file, left, top, 0, plane), block.get(),
                                      size)
                : TIFFReadEncodedStrip(file, TIFFComputeStrip(file, top, plane), block.get(), size);
        check(n_decoded > 0 &&
              static_cast<std::size_t>(n_decoded) / block_row_bytes >= end_row - top);
        const std::size_t first = std::max(left, window.first[0]);
        const std::size_t count = std::min(left + width, window.end[0]) - first;
        char *const target = &band[(first - window.first[0]) * pixel_bytes + plane * sample_bytes];
        for (std::size_t y = first_row; y < end_row; ++y)
          copy_tiff_samples(page, &block[(y - top) * block_row_bytes], (first - left) * per_pixel,
                            count * per_pixel, target + (y - first_row) * row_bytes, n_planes);
      }
    for (std::size_t y = first_row; y < end_row; ++y)
      sink(&band[(y - first_row) * row_bytes]);
  }
}

void TiffFile::read_converted(const TiffPage &page, const Window &window, const RowSink &sink)
{
  if (std::array<char, 1024> reason{}; TIFFRGBAImageOK(tiff.get(), reason.data()) == 0)
    throw FileError(std::string("its colours cannot be converted (") + reason.data() +
                    "). Save it as grey or RGB");
  check_buffer_size(4. * page.width * page.height, "a page that is neither grey nor RGB");
  const std::unique_ptr<std::uint32_t[]> pixels(
      new std::uint32_t[std::size_t{page.width} * page.height]);
  // Asking for the page's own orientation leaves its rows as they are stored.
  check(TIFFReadRGBAImageOriented(tiff.get(), page.width, page.height, pixels.get(),
                                  page.orientation, 1) != 0);
  std::string row;
  for (std::size_t y = window.first[1]; y < window.end[1]; ++y)
  {
    row.clear();
    for (std::size_t x = window.first[0]; x < window.end[0]; ++x)
    {
      const std::uint32_t pixel = pixels[y * page.width + x];
      row += {static_cast<char>(TIFFGetR(pixel)), static_cast<char>(TIFFGetG(pixel)),
              static_cast<char>(TIFFGetB(pixel))};
    }
    sink(row.data());
  }
}
} // namespace latincut::images
#endif
