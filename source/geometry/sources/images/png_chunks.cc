#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/images/png_chunks.h>
#include <latincut/geometry/sources/messages.h>

#include <zlib.h>

namespace latincut
{
namespace
{
/// The four bytes that end a chunk with the given type and data.
std::string png_checksum(const std::string &type_and_data)
{
  const uLong sum =
      crc32_z(0, static_cast<const Bytef *>(static_cast<const void *>(type_and_data.data())),
              type_and_data.size());
  return {static_cast<char>(sum >> 24U), static_cast<char>(sum >> 16U),
          static_cast<char>(sum >> 8U), static_cast<char>(sum)};
}
} // namespace

PngChunks read_png_chunks(const std::filesystem::path &file)
{
  PngChunks png;
  png.essentials = read_file_part(file, 0, 8);
  if (png.essentials != "\x89PNG\r\n\x1a\n")
    throw FileError("it is no PNG file. Export it again");

  std::uintmax_t offset = png.essentials.size();
  const auto next_bytes = [&](const std::uintmax_t count)
  {
    std::string bytes = read_file_part(file, offset, count);
    if (bytes.size() < count)
      throw truncated_file("it ends before its closing chunk");
    offset += count;
    return bytes;
  };
  bool is_indexed = false;
  for (std::string type; type != "IEND";)
  {
    const std::string length = next_bytes(4);
    std::string chunk = next_bytes(4 + integer_in(length, 0, 4, true));
    if (next_bytes(4) != png_checksum(chunk))
      throw FileError("it is damaged: a checksum is wrong. Copy or export it again");
    type = chunk.substr(0, 4);
    if (type == "IHDR" && chunk.size() == 17)
    {
      png.image.size = {integer_in(chunk, 4, 4, true), integer_in(chunk, 8, 4, true), 1};
      const std::uint64_t colour_type = integer_in(chunk, 13, 1, true);
      check_image_size(png.image.size, (chunk[12] == 16 ? 2 : 1) * (colour_type == 0 ? 1 : 4));
      is_indexed = colour_type == 3;
    }
    else if (type == "PLTE" && is_indexed)
      for (std::size_t start = 4; start + 3 <= chunk.size(); start += 3)
      {
        Image::Triple colour{};
        for (unsigned int channel = 0; channel < 3; ++channel)
          colour[channel] = static_cast<unsigned char>(chunk[start + channel]);
        chunk.replace(start, 3, 3, static_cast<char>(png.image.palette.size()));
        png.image.palette.push_back(colour);
      }
    else if (type != "IDAT" && type != "IEND")
      continue;
    png.essentials.append(length).append(chunk).append(png_checksum(chunk));
  }
  return png;
}
} // namespace latincut
