#include "raw_rows.h"
#include "byte_stream.h"
#include "text.h"

#include <latincut/geometry/sources/file_content.h>

#include <cstring>

namespace latincut::images
{
namespace
{
/// Deflate's greatest ratio, which text does not reach either.
constexpr double greatest_ratio = 1032;

/// Numbers in text, as a stream of doubles.
class NumberStream
{
public:
  NumberStream(const std::filesystem::path &file, const std::uintmax_t offset)
      : stream(file, std::ios::binary)
  {
    stream.seekg(static_cast<std::streamoff>(offset));
  }

  std::size_t read(char *bytes, const std::size_t count)
  {
    std::size_t total = 0;
    for (double value = 0; total < count && next(value); total += sizeof(double))
      std::memcpy(bytes + total, &value, sizeof(double));
    return total;
  }

  std::uintmax_t skip(const std::uintmax_t count)
  {
    std::uintmax_t total = 0;
    for (double value = 0; total < count && next(value);)
      total += sizeof(double);
    return total;
  }

  void finish() {}

private:
  bool next(double &value)
  {
    if (!(stream >> word))
      return false;
    const std::optional<double> number = real_number(word);
    if (!number)
      throw damaged_file("one of its pixels is no number");
    value = *number;
    return true;
  }

  std::ifstream stream;
  std::string word;
};

/// The rows of one volume of a RawLayout.
class RawRows
{
public:
  RawRows(RawLayout layout, const StoredImage &stored)
      : layout(std::move(layout)), size(stored.stored_size()), type(stored.type),
        pixel_bytes(stored.pixel_bytes())
  {
  }

  void operator()(const Window &window, const RowSink &sink) const
  {
    const std::uintmax_t start = checked_start();
    if (layout.encoding == RawSamples::Encoding::text)
    {
      NumberStream stream(layout.file, start);
      read_rows(stream, window, sink);
    }
    else
    {
      ByteStream stream(layout.file, start, layout.encoding == RawSamples::Encoding::deflated);
      read_rows(stream, window, sink);
    }
  }

private:
  std::uintmax_t volume_bytes() const { return size[0] * size[1] * size[2] * pixel_bytes; }

  FileError too_short() const
  {
    return truncated_file("'" + layout.file.filename().string() + "' holds fewer than the " +
                          size_text(size) + " pixels that the header announces");
  }

  /// Refuses a file that cannot hold the samples before any memory is taken for them.
  std::uintmax_t checked_start() const
  {
    const std::uintmax_t file_size = std::filesystem::file_size(layout.file);
    const double room = static_cast<double>(file_size) -
                        static_cast<double>(std::max<std::intmax_t>(layout.offset, 0));
    const bool is_binary = layout.encoding == RawSamples::Encoding::binary;
    if (static_cast<double>(volume_bytes()) * static_cast<double>(layout.n_volumes) >
        room * (is_binary ? 1 : greatest_ratio))
      throw too_short();
    if (layout.offset < 0 && !is_binary)
      throw FileError("its header does not say where its encoded pixels start. Save it with its "
                      "pixels attached");
    return layout.offset >= 0 ? layout.offset : file_size - volume_bytes() * layout.n_volumes;
  }

  template <typename Stream>
  void read_rows(Stream &stream, const Window &window, const RowSink &sink) const
  {
    std::uintmax_t position = 0;
    const auto skip_to = [&](const std::uintmax_t target)
    {
      if (stream.skip(target - position) != target - position)
        throw too_short();
      position = target;
    };
    const std::uintmax_t volume = layout.inflated_offset + layout.chosen_volume * volume_bytes();
    check_buffer_size(static_cast<double>(window.length(0) * pixel_bytes), "one row");
    std::vector<char> row(window.length(0) * pixel_bytes);
    for (std::size_t z = window.first[2]; z < window.end[2]; ++z)
      for (std::size_t y = window.first[1]; y < window.end[1]; ++y)
      {
        skip_to(volume + ((z * size[1] + y) * size[0] + window.first[0]) * pixel_bytes);
        if (stream.read(row.data(), row.size()) != row.size())
          throw too_short();
        position += row.size();
        if (layout.encoding != RawSamples::Encoding::text)
          make_native(row.data(), row.size() / type.bytes, type, layout.big_endian);
        sink(row.data());
      }
    // Damage within the window shows only at the end.
    skip_to(layout.inflated_offset + layout.n_volumes * volume_bytes());
    stream.finish();
  }

  RawLayout layout;
  Counts size;
  NumberType type;
  std::size_t pixel_bytes;
};

/// The bytes from the first sample to the end, or fewer if only decoding would tell.
double least_stored_bytes(const RawLayout &layout)
{
  const std::uintmax_t file_size = std::filesystem::file_size(layout.file);
  const double room = static_cast<double>(file_size) - static_cast<double>(layout.offset);
  if (layout.offset < 0 || room < 4 || layout.encoding == RawSamples::Encoding::text)
    return 0;
  if (layout.encoding == RawSamples::Encoding::binary)
    return room;
  if (read_file_part(layout.file, layout.offset, 2) != "\x1F\x8B")
    return 0;
  // A gzip stream ends with its inflated length, modulo 2^32.
  const auto length =
      static_cast<double>(integer_in(read_file_part(layout.file, file_size - 4, 4), 0, 4, false));
  return length > room * greatest_ratio ? 0 : length - static_cast<double>(layout.inflated_offset);
}

/// The formats allow bytes after the samples, but a header that is wrong leaves them too.
void warn_of_unread_bytes(const RawLayout &layout, StoredImage &stored)
{
  constexpr double line_end_bytes = 2;
  double announced =
      static_cast<double>(stored.pixel_bytes()) * static_cast<double>(layout.n_volumes);
  for (const std::size_t length : stored.header.size)
    announced *= static_cast<double>(length);
  if (const double unread = least_stored_bytes(layout) - announced; unread > line_end_bytes)
    stored.header.warnings.push_back(
        "has " + std::to_string(static_cast<std::uintmax_t>(unread)) + " bytes after its " +
        size_text(stored.header.size) +
        " pixels, which are not read. Check its header's size, pixel type and offset, and that it "
        "holds one image.");
}
} // namespace

void read_from_raw(const RawLayout &layout, StoredImage &stored)
{
  if (std::error_code error; !std::filesystem::is_regular_file(layout.file, error))
    throw FileError("its data file '" + layout.file.string() +
                    "' does not exist. Keep the header and its one data file together");
  if (layout.encoding == RawSamples::Encoding::text)
    stored.type = {NumberType::Kind::real, sizeof(double)};
  warn_of_unread_bytes(layout, stored);
  stored.read = RawRows(layout, stored);
}

NumberType number_type_named(const std::string &name)
{
  std::string plain;
  for (const std::string &word : words_in(lower_case(name), "_"))
    if (word != "met" && word != "t" && word != "signed" && word != "array")
      plain += word == "unsigned" ? "u" : word;
  if (plain == "float" || plain == "double")
    return {NumberType::Kind::real, plain == "float" ? sizeof(float) : sizeof(double)};

  // MetaImage's long has four bytes on every machine.
  constexpr std::pair<const char *, std::size_t> integers[] = {
      {"char", 1}, {"int8", 1},  {"short", 2},    {"shortint", 2},    {"int16", 2}, {"int", 4},
      {"long", 4}, {"int32", 4}, {"longlong", 8}, {"longlongint", 8}, {"int64", 8}};
  const bool is_unsigned = starts_with(plain, "u");
  for (const auto &[word, bytes] : integers)
    if (plain.substr(is_unsigned ? 1 : 0) == word)
      return {is_unsigned ? NumberType::Kind::natural : NumberType::Kind::integer, bytes};
  throw FileError("its pixel type '" + name + "' is unknown. Save it as integers or floats");
}
} // namespace latincut::images
