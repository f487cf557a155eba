#include "array_axes.h"
#include "formats.h"
#include "raw_rows.h"
#include "text.h"

#include <latincut/geometry/sources/file_content.h>

#include <algorithm>

namespace latincut::images
{
namespace
{
/// From a description such as "<u2": the byte order, the kind and the number of bytes.
NumberType npy_number_type(const std::string &description)
{
  if (description.size() == 3 && std::string("<>|").find(description[0]) != std::string::npos)
  {
    const char kind = description[1];
    NumberType type{NumberType::Kind::natural, whole_number(description.substr(2)).value_or(0)};
    if (kind == 'i' || kind == 'f')
      type.kind = kind == 'i' ? NumberType::Kind::integer : NumberType::Kind::real;
    if (std::string("buif").find(kind) != std::string::npos && type.is_readable())
      return type;
  }
  throw FileError("its array does not hold plain numbers. Save it as booleans, integers or floats");
}
} // namespace

StoredImage open_npy(const std::filesystem::path &file, Choice &choice)
{
  // The magic word, two bytes of version, and the length of a dictionary in Python's syntax.
  const std::string magic = "\x93NUMPY";
  constexpr std::size_t length_offset = 8;
  constexpr std::size_t longest_dictionary = 1U << 20U;
  const std::string start = read_file_part(file, 0, length_offset + 4);
  if (start.size() < length_offset + 4 || !starts_with(start, magic))
    throw FileError("it is no NPY file. Write it by numpy.save");
  const std::size_t length_bytes = start[magic.size()] == 1 ? 2 : 4;
  const std::size_t length = integer_in(start, length_offset, length_bytes, false);
  std::string dictionary;
  for (const std::string &word : words_in(read_file_part(file, length_offset + length_bytes,
                                                         std::min(length, longest_dictionary))))
    dictionary += word;
  std::replace(dictionary.begin(), dictionary.end(), '"', '\'');
  const std::string order = text_after(dictionary, "'fortran_order':", ",}");
  if (!ends_with(dictionary, "}") || (order != "True" && order != "False"))
    throw damaged_file("its header is incomplete");

  const std::string description = text_after(dictionary, "'descr':'", "'");
  const ArrayAxes axes(lengths_in(text_after(dictionary, "'shape':", ")")), choice);
  StoredImage stored;
  stored.type = npy_number_type(description);
  stored.header.size = axes.size;
  stored.header.warnings = axes.warnings;
  RawLayout layout{file, static_cast<std::intmax_t>(length_offset + length_bytes + length),
                   description[0] == '>'};
  if (order == "True")
  {
    stored.axis_order = axes.reversed_order();
    layout.n_volumes = axes.channels.count;
    layout.chosen_volume = choice.channel(axes.channels);
  }
  else
    stored.components = axes.channels;
  read_from_raw(layout, stored);
  return stored;
}
} // namespace latincut::images
