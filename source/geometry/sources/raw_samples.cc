#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/raw_samples.h>

#include <boost/endian/conversion.hpp>

#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <map>
#include <memory>
#include <sstream>

namespace latincut
{
namespace
{
/// At most `count` bytes.
std::string inflate_samples(const RawSamples &raw, const std::size_t count)
{
  constexpr std::size_t block_size = std::size_t{1} << 24U;
  // 32 more than the window's bits lets zlib tell its own header from gzip's.
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + 32) != Z_OK)
    throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> guard(&stream, inflateEnd);

  // The spare byte lets zlib go on to the checksum.
  std::string bytes(count + 1, '\0');
  std::string block;
  int status = Z_OK;
  while (status == Z_OK)
  {
    if (stream.avail_in == 0)
    {
      block = read_file_part(raw.file, raw.offset + stream.total_in, block_size);
      stream.next_in = static_cast<Bytef *>(static_cast<void *>(block.data()));
      stream.avail_in = static_cast<uInt>(block.size());
    }
    stream.next_out = static_cast<Bytef *>(static_cast<void *>(bytes.data())) + stream.total_out;
    stream.avail_out = static_cast<uInt>(std::min(block_size, bytes.size() - stream.total_out));
    status = inflate(&stream, Z_NO_FLUSH);
  }
  if (status != Z_STREAM_END && status != Z_BUF_ERROR)
    throw FileError("its compressed pixels are damaged. Copy or export it again");
  bytes.resize(std::min<std::size_t>(stream.total_out, count));
  return bytes;
}

void check_sample_count(const RawSamples &raw, const std::size_t found, const std::size_t expected)
{
  if (found < expected)
    throw truncated_file("'" + raw.file.filename().string() + "' holds " + std::to_string(found) +
                         " of the " + std::to_string(expected) +
                         " values that the header announces");
}

void read_text_samples(const RawSamples &raw, Image &image)
{
  check_image_size(image.size, image.n_channels * sizeof(double));
  const std::size_t count = image.n_pixels() * image.n_channels;
  std::ifstream stream(raw.file, std::ios::binary);
  stream.seekg(raw.offset);
  const auto values = std::make_shared<std::vector<double>>();
  for (double value = 0; values->size() < count && stream >> value;)
    values->push_back(value);
  check_sample_count(raw, values->size(), count);
  image.sample = [values](const std::size_t index) { return (*values)[index]; };
}

template <typename Number>
void read_binary_samples(const RawSamples &raw, Image &image)
{
  check_image_size(image.size, image.n_channels * sizeof(Number));
  const std::size_t count = image.n_pixels() * image.n_channels;
  const std::size_t length = count * sizeof(Number);
  const std::uintmax_t file_size = std::filesystem::file_size(raw.file);
  const std::uintmax_t offset =
      raw.offset >= 0 ? raw.offset : file_size - std::min<std::uintmax_t>(length, file_size);
  const auto bytes = std::make_shared<std::string>(raw.encoding == RawSamples::Encoding::deflated
                                                       ? inflate_samples(raw, length)
                                                       : read_file_part(raw.file, offset, length));
  check_sample_count(raw, bytes->size() / sizeof(Number), count);

  if (raw.big_endian != (boost::endian::order::native == boost::endian::order::big))
    for (auto first = bytes->begin(); first != bytes->end(); first += sizeof(Number))
      std::reverse(first, first + sizeof(Number));
  image.sample = [bytes](const std::size_t index)
  {
    Number value{};
    std::memcpy(&value, bytes->data() + index * sizeof(Number), sizeof(Number));
    return static_cast<double>(value);
  };
}
} // namespace

void read_raw_samples(const RawSamples &raw, Image &image)
{
  static const std::map<std::string, void (*)(const RawSamples &, Image &)> readers{
      {"int8", read_binary_samples<std::int8_t>},   {"uint8", read_binary_samples<std::uint8_t>},
      {"int16", read_binary_samples<std::int16_t>}, {"uint16", read_binary_samples<std::uint16_t>},
      {"int32", read_binary_samples<std::int32_t>}, {"uint32", read_binary_samples<std::uint32_t>},
      {"int64", read_binary_samples<std::int64_t>}, {"uint64", read_binary_samples<std::uint64_t>},
      {"float", read_binary_samples<float>},        {"double", read_binary_samples<double>}};
  if (readers.count(raw.type) == 0)
    throw FileError("its pixel type '" + raw.type + "' is unknown. Save it as integers or floats");
  std::error_code error;
  if (!std::filesystem::is_regular_file(raw.file, error))
    throw FileError("its data file '" + raw.file.string() +
                    "' does not exist. Keep the header and its one data file together");
  if (raw.encoding == RawSamples::Encoding::text)
    read_text_samples(raw, image);
  else
    readers.at(raw.type)(raw, image);
}

std::vector<double> header_numbers(std::string field)
{
  std::replace_if(
      field.begin(), field.end(),
      [](const char letter) { return letter == '(' || letter == ')' || letter == ','; }, ' ');
  std::istringstream stream(field);
  std::vector<double> numbers;
  for (std::string word; stream >> word;)
    if (double value = 0; std::istringstream(word) >> value)
      numbers.push_back(value);
  return numbers;
}

void set_image_size(Image &image, const std::vector<double> &counts)
{
  if (counts.size() != 2 && counts.size() != 3)
    throw FileError("its header gives " + std::to_string(counts.size()) +
                    " axes, not 2 or 3. Save one picture or volume with one channel");
  for (std::size_t axis = 0; axis < counts.size(); ++axis)
    image.size[axis] = static_cast<std::size_t>(std::clamp(counts[axis], 0., 1e18));
}
} // namespace latincut
