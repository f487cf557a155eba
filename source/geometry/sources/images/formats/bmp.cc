#include "formats.h"

#ifdef LATINCUT_WITH_STB
#include "text.h"

#include <latincut/geometry/sources/file_content.h>

#include <stb_image.h>

#include <climits>
#include <memory>

namespace latincut::images
{
namespace
{
/// What stb does not check or tell: it makes up the pixels of a truncated file, and turns every
/// palette into colours.
struct BmpHeader
{
  explicit BmpHeader(const std::filesystem::path &file)
  {
    constexpr std::size_t file_header_bytes = 14;
    constexpr std::size_t least_info_bytes = 40;
    constexpr std::size_t colour_bytes = 4;
    constexpr std::size_t longest_header = 2048;
    const std::string bytes = read_file_part(file, 0, longest_header);
    if (!starts_with(bytes, "BM") || bytes.size() < file_header_bytes + least_info_bytes)
      throw FileError("it is no BMP file. Export it again");
    const auto integer = [&](const std::size_t offset, const std::size_t length)
    { return integer_in(bytes, offset, length, false); };
    const std::size_t pixel_offset = integer(offset_field, 4);
    const std::size_t info_bytes = integer(14, 4);
    const std::size_t bits = integer(28, 2);
    const std::size_t compression = integer(30, 4);
    // 3 marks bit fields, which are no compression.
    if (info_bytes < least_info_bytes || (compression != 0 && compression != 3))
      throw FileError("it is a compressed BMP file, or one of OS/2. Save it as PNG, or without "
                      "compression");
    // The height is negative if the top row comes first.
    const std::int64_t height = static_cast<std::int32_t>(integer(22, 4));
    size = {integer(18, 4), static_cast<std::size_t>(std::abs(height)), 1};

    const std::size_t padded_row_bytes = (size[0] * bits + 31) / 32 * 4;
    if (bits == 0 || static_cast<double>(padded_row_bytes) * static_cast<double>(size[1]) +
                             static_cast<double>(pixel_offset) >
                         static_cast<double>(std::filesystem::file_size(file)))
      throw truncated_file("it holds fewer than its " + size_text(size) + " pixels");

    // Above 8 bits, stb cannot pass over padding or a palette between the header and the pixels.
    constexpr std::size_t mask_bytes = 12;
    header_bytes = file_header_bytes + info_bytes +
                   (compression == 3 && info_bytes == least_info_bytes ? mask_bytes : 0);
    if (bits > CHAR_BIT && pixel_offset > header_bytes)
      gap_bytes = pixel_offset - header_bytes;

    is_grey = bits <= CHAR_BIT;
    for (std::size_t start = file_header_bytes + info_bytes;
         is_grey && start + colour_bytes <= std::min(pixel_offset, bytes.size());
         start += colour_bytes)
      is_grey = bytes[start] == bytes[start + 1] && bytes[start] == bytes[start + 2];
  }

  /// The file, with its pixels right after its header.
  std::string without_gap(const std::filesystem::path &file) const
  {
    const std::uintmax_t file_size = std::filesystem::file_size(file);
    if (file_size > INT_MAX)
      throw FileError("it has bytes between its header and its pixels. Save it as PNG");
    std::string bytes = read_file_part(file, 0, file_size);
    bytes.erase(header_bytes, gap_bytes);
    for (unsigned int index = 0; index < 4; ++index)
      bytes[offset_field + index] = static_cast<char>(header_bytes >> (CHAR_BIT * index));
    return bytes;
  }

  void *load(const std::filesystem::path &file, int &width, int &height) const
  {
    if (gap_bytes == 0)
      return stbi_load(file.c_str(), &width, &height, nullptr, n_components());
    const std::string bytes = without_gap(file);
    return stbi_load_from_memory(
        static_cast<const stbi_uc *>(static_cast<const void *>(bytes.data())),
        static_cast<int>(bytes.size()), &width, &height, nullptr, n_components());
  }

  int n_components() const { return is_grey ? 1 : 3; }

  static constexpr std::size_t offset_field = 10;
  Counts size{};
  bool is_grey = false;
  std::size_t header_bytes = 0;
  std::size_t gap_bytes = 0;
};
} // namespace

StoredImage open_bmp(const std::filesystem::path &file, Choice & /*choice*/)
{
  const BmpHeader header(file);
  StoredImage stored;
  stored.header.size = header.size;
  stored.set_colour_components(header.n_components());
  stored.set_orientation(1);
  stored.read = [file, header](const Window &window, const RowSink &sink)
  {
    const Counts &size = header.size;
    check_buffer_size(4. * static_cast<double>(size[0] * size[1]), "a BMP picture");
    int width = 0;
    int height = 0;
    const std::unique_ptr<void, decltype(&stbi_image_free)> pixels(header.load(file, width, height),
                                                                   stbi_image_free);
    if (!pixels)
      throw damaged_file(stbi_failure_reason());
    if (size != Counts{static_cast<std::size_t>(width), static_cast<std::size_t>(height), 1})
      throw damaged_file("its pixels do not match its header");
    for (std::size_t y = window.first[1]; y < window.end[1]; ++y)
      sink(static_cast<const char *>(pixels.get()) +
           (y * size[0] + window.first[0]) * header.n_components());
  };
  return stored;
}
} // namespace latincut::images
#else
latincut::images::StoredImage latincut::images::open_bmp(const std::filesystem::path & /*file*/,
                                                         Choice & /*choice*/)
{
  throw missing_library("stb_image", "libstb-dev");
}
#endif
