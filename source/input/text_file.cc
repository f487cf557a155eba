#include <latincut/input/text_file.h>

#include <latincut/base/error.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>
#include <vector>

namespace latincut
{
std::string read_binary_file(const std::filesystem::path &file, const std::size_t size_limit)
{
  const auto refusal = [&](const std::string &cause)
  { return InputError(file.string() + ": " + cause); };

  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(file, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw refusal("the file does not exist. Check its name and its folder.");
  if (error)
    throw refusal("the file cannot be read: " + error.message());
  if (std::filesystem::is_directory(status))
    throw refusal("this is a directory. Name a file in it.");

  const bool regular = std::filesystem::is_regular_file(status);
  const std::size_t limit = regular ? size_limit : std::min(size_limit, 64 * mebibyte);
  const std::string too_large = "the file is larger than the limit of " +
                                std::to_string(limit / mebibyte) + " MiB. Is it the right file?";
  const std::uintmax_t size = regular ? std::filesystem::file_size(file, error) : 0;
  if (error)
    throw refusal("the file cannot be read: " + error.message());
  if (size > limit)
    throw refusal(too_large);

  std::ifstream stream(file, std::ios::binary);
  std::string bytes;
  std::vector<char> block(mebibyte / 16);
  if (stream)
    bytes.reserve(size);
  while (stream)
  {
    stream.read(block.data(), static_cast<std::streamsize>(block.size()));
    bytes.append(block.data(), static_cast<std::size_t>(stream.gcount()));
    if (bytes.size() > limit)
      throw refusal(too_large);
  }
  if (!stream.eof())
    throw refusal("the file cannot be read: " + std::generic_category().message(errno));
  if (bytes.empty())
    throw refusal("the file is empty.");
  return bytes;
}

std::string read_text_file(const std::filesystem::path &file, const std::size_t size_limit)
{
  return decode_text(read_binary_file(file, size_limit), file.string());
}
} // namespace latincut
