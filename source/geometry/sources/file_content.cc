#include <latincut/base/error.h>
#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/input/text_file.h>

#include <algorithm>
#include <fstream>

namespace latincut
{
std::string read_geometry_text(const std::filesystem::path &file)
{
  try
  {
    return read_text_file(file);
  }
  catch (const InputError &error)
  {
    throw FileError(error.what());
  }
}

std::string read_file_part(const std::filesystem::path &file, const std::uintmax_t offset,
                           const std::uintmax_t count)
{
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (error)
    throw FileError("'" + file.string() + "' cannot be read: " + error.message());
  if (offset >= size)
    return {};
  std::string bytes(std::min(count, size - offset), '\0');
  std::ifstream stream(file, std::ios::binary);
  stream.seekg(static_cast<std::streamoff>(offset));
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
    throw FileError("'" + file.string() + "' cannot be read. Check its permissions");
  return bytes;
}

std::uint64_t integer_in(const std::string &bytes, const std::size_t offset,
                         const std::size_t length, const bool big_endian)
{
  std::uint64_t value = 0;
  for (std::size_t index = 0; index < length; ++index)
    value = value << 8U | static_cast<unsigned char>(
                              bytes.at(offset + (big_endian ? index : length - 1 - index)));
  return value;
}
} // namespace latincut
