#include "volume_header.h"
#include "text.h"

#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/images/raw_samples.h>
#include <latincut/geometry/sources/messages.h>

#include <algorithm>
#include <cmath>
#include <sstream>

namespace latincut
{
std::vector<double> header_numbers(std::string field) // NOLINT(performance-*): installed as it is.
{
  std::vector<double> numbers;
  for (const std::string &word : images::words_in(field, "(),"))
    if (double value = 0; std::istringstream(word) >> value)
      numbers.push_back(value);
  return numbers;
}

void set_image_size(Image &image, const std::vector<double> &counts)
{
  if (counts.size() != 2 && counts.size() != 3)
    throw FileError("its header gives " + std::to_string(counts.size()) +
                    " axes, not 2 or 3. Save one picture or volume with one channel");
  // This keeps the conversion within the range of std::size_t.
  constexpr double largest_count = 1e18;
  for (std::size_t axis = 0; axis < counts.size(); ++axis)
    image.size[axis] = static_cast<std::size_t>(std::clamp(counts[axis], 0., largest_count));
}
} // namespace latincut

namespace latincut::images
{
namespace
{
constexpr std::size_t longest_header = std::size_t{1} << 24U;

std::string plain_name(const std::string &name)
{
  std::string plain;
  for (const std::string &word : words_in(lower_case(name)))
    plain += word;
  return plain;
}
} // namespace

VolumeHeader::VolumeHeader(const std::filesystem::path &file, const char separator,
                           const std::string &last)
{
  const std::string byte_order_mark = "\xEF\xBB\xBF";
  const std::string text = read_file_part(file, 0, longest_header);
  length = starts_with(text, byte_order_mark) ? byte_order_mark.size() : 0;
  while (length < text.size())
  {
    const std::size_t end = std::min(text.find('\n', length), text.size());
    const std::string line = text.substr(length, end - length);
    length = end + 1;
    // MetaImage takes a colon as well as its equals sign.
    const std::size_t split = line.find_first_of({separator, ':'});
    const std::string name = plain_name(line.substr(0, split));
    if (separator == ':' && split != std::string::npos && line.compare(split, 2, ":=") == 0)
      fields[name + ":="] = without_margins(line.substr(split + 2));
    else if (split != std::string::npos)
      fields[name] =
          without_margins(line.substr(split + (line.compare(split, 2, ":=") == 0 ? 2 : 1)));
    if (name == last)
      break;
  }
}

std::string VolumeHeader::find(const std::vector<std::string> &names) const
{
  for (const std::string &name : names)
    if (const auto field = fields.find(plain_name(name)); field != fields.end())
      return field->second;
  return {};
}

std::string VolumeHeader::required(const std::string &name) const
{
  std::string value = find({name});
  if (value.empty())
    throw FileError("its header lacks '" + name +
                    "', so it is truncated or of another format. Copy or export it again");
  return value;
}

std::string VolumeHeader::annotation(const std::string &key) const
{
  return find({key + ":="});
}

std::vector<double> VolumeHeader::numbers(const std::vector<std::string> &names,
                                          const std::size_t count) const
{
  const auto name = std::find_if(names.begin(), names.end(),
                                 [&](const std::string &one) { return !find({one}).empty(); });
  if (name == names.end())
    return {};
  std::vector<double> values;
  for (const std::string &word : words_in(find({*name}), "(),"))
    if (const std::optional<double> value = real_number(word); value && !std::isinf(*value))
      values.push_back(*value);
    else if (word != "none")
      throw FileError("its header's '" + *name + "' has '" + word + "' for a number. Correct it");
  if (!values.empty() && values.size() != count)
    throw FileError("its header's '" + *name + "' has " + std::to_string(values.size()) +
                    " numbers, not " + std::to_string(count) + ". Correct it");
  return values;
}

std::intmax_t VolumeHeader::integer(const std::string &name, const std::intmax_t fallback) const
{
  constexpr double greatest = 1e12;
  const std::vector<double> values = numbers({name}, 1);
  if (!values.empty() && !(std::abs(values[0]) < greatest))
    throw FileError("its header's '" + name + "' is out of range. Correct it");
  return values.empty() ? fallback : std::llround(values[0]);
}

bool VolumeHeader::flag(const std::vector<std::string> &names) const
{
  const std::string value = lower_case(find(names));
  return starts_with(value, "t") || starts_with(value, "1");
}
} // namespace latincut::images
