#pragma once

#include <zlib.h>

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <vector>

namespace latincut::images
{
/// The bytes of a file from an offset on, perhaps deflated by zlib or gzip. Throws FileError.
class ByteStream
{
public:
  ByteStream(const std::filesystem::path &file, std::uintmax_t offset, bool is_deflated);
  ByteStream(const ByteStream &) = delete;
  ByteStream &operator=(const ByteStream &) = delete;
  ~ByteStream();

  /// Both return the number of bytes that there were. Only a deflated stream notices its end while
  /// it skips.
  std::size_t read(char *bytes, std::size_t count);
  std::uintmax_t skip(std::uintmax_t count);

  /// Goes on to the checksum, if there is one.
  void finish();

private:
  std::size_t inflate_block(char *bytes, std::size_t count);

  std::ifstream stream;
  bool is_deflated;
  z_stream inflater{};
  bool is_at_checksum = false;
  std::vector<char> packed;
  std::vector<char> skipped;
};
} // namespace latincut::images
