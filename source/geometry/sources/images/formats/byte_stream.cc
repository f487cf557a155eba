#include "byte_stream.h"

#include <latincut/geometry/sources/messages.h>

#include <algorithm>

namespace latincut::images
{
namespace
{
constexpr std::size_t stream_block_bytes = std::size_t{1} << 16U;
} // namespace

ByteStream::ByteStream(const std::filesystem::path &file, const std::uintmax_t offset,
                       const bool is_deflated)
    : stream(file, std::ios::binary), is_deflated(is_deflated), packed(stream_block_bytes),
      skipped(stream_block_bytes)
{
  if (!stream)
    throw FileError("'" + file.string() + "' cannot be read. Check its permissions");
  stream.seekg(static_cast<std::streamoff>(offset));
  // 32 more than the window's bits lets zlib tell its own header from gzip's.
  if (is_deflated && inflateInit2(&inflater, MAX_WBITS + 32) != Z_OK)
    throw std::bad_alloc();
}

ByteStream::~ByteStream()
{
  if (is_deflated)
    inflateEnd(&inflater);
}

std::size_t ByteStream::inflate_block(char *bytes, const std::size_t count)
{
  inflater.next_out = static_cast<Bytef *>(static_cast<void *>(bytes));
  inflater.avail_out = static_cast<uInt>(count);
  is_at_checksum = false;
  while (inflater.avail_out > 0 && !is_at_checksum)
  {
    if (inflater.avail_in == 0)
    {
      stream.read(packed.data(), static_cast<std::streamsize>(packed.size()));
      inflater.next_in = static_cast<Bytef *>(static_cast<void *>(packed.data()));
      inflater.avail_in = static_cast<uInt>(stream.gcount());
    }
    const int status = inflate(&inflater, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR)
      break;
    if (status != Z_OK && status != Z_STREAM_END)
      throw FileError("its compressed pixels are damaged. Copy or export it again");
    is_at_checksum = status == Z_STREAM_END;
  }
  // Parallel compressors write several gzip streams in a row.
  if (is_at_checksum)
    inflateReset(&inflater);
  return count - inflater.avail_out;
}

std::size_t ByteStream::read(char *bytes, const std::size_t count)
{
  if (!is_deflated)
    return stream.read(bytes, static_cast<std::streamsize>(count)).gcount();
  std::size_t total = 0;
  while (total < count)
  {
    const std::size_t found =
        inflate_block(bytes + total, std::min(stream_block_bytes, count - total));
    if (found == 0 && !is_at_checksum)
      break;
    total += found;
  }
  return total;
}

std::uintmax_t ByteStream::skip(const std::uintmax_t count)
{
  // A seek empties the stream's buffer, so it pays only over a distance.
  constexpr std::uintmax_t shortest_seek = 8192;
  if (!is_deflated && count >= shortest_seek)
    return stream.seekg(static_cast<std::streamoff>(count), std::ios::cur) ? count : 0;
  std::uintmax_t total = 0;
  for (std::size_t found = 1; total < count && found > 0; total += found)
    found = read(skipped.data(), std::min<std::uintmax_t>(skipped.size(), count - total));
  return total;
}

void ByteStream::finish()
{
  while (is_deflated && !is_at_checksum)
    if (inflate_block(skipped.data(), skipped.size()) == 0 && !is_at_checksum)
      throw truncated_file("its compressed pixels end before their checksum");
}
} // namespace latincut::images
