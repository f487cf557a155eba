#include <latincut/base/error.h>
#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/input/text_file.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <fstream>

namespace latincut
{
std::string matching_extension(const std::filesystem::path &file,
                               const std::vector<std::string> &extensions)
{
  const std::string name = file.filename().string();
  std::string longest;
  for (const std::string &extension : extensions)
    if (extension.size() > longest.size() && boost::algorithm::iends_with(name, extension))
      longest = extension;
  return longest;
}

std::string known_extension(const std::filesystem::path &file, std::vector<std::string> extensions)
{
  const auto folder = std::find(extensions.begin(), extensions.end(), "");
  if (std::error_code ignored; std::filesystem::is_directory(file, ignored))
  {
    if (folder == extensions.end())
      throw FileError("it is a folder, not a file");
    return {};
  }
  if (folder != extensions.end())
    extensions.erase(folder);
  std::string extension = matching_extension(file, extensions);
  if (extension.empty())
    throw FileError("its extension is not one of " + comma_separated(extensions) +
                    ". Export it as one of them");
  return extension;
}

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
