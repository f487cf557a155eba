#include <latincut/input/components.h>

#include <latincut/base/error.h>
#include <latincut/input/text_tools.h>

#include <algorithm>

namespace latincut::input
{
namespace
{
/// Whether this is a comma with a digit on either side.
bool is_tight_comma(const std::string &value, const std::size_t index)
{
  return value[index] == ',' && index > 0 && is_digit(value[index - 1]) &&
         is_digit(value[index + 1]);
}

std::vector<std::size_t> separator_positions(const std::string &value)
{
  std::vector<std::size_t> positions;
  int depth = 0;
  for (std::size_t index = 0; index < value.size(); ++index)
    if (value[index] == '(')
      ++depth;
    else if (value[index] == ')')
      depth = std::max(depth - 1, 0);
    else if (depth == 0 && (value[index] == ',' || value[index] == ';'))
      positions.push_back(index);
  return positions;
}

/// Whether the list has a second reading with decimal commas, as "0,05" and "0,5; 1,5" have but
/// "1,2,3" and "0.5,2" have not. "1,5" has one unless the number of components is known.
bool has_decimal_reading(const std::string &value, const std::vector<std::size_t> &separators,
                         const unsigned int count)
{
  // A word is what lies between the separators that cannot be decimal signs: ';' and ", ".
  const auto ends_word = [&](const std::size_t index)
  { return value[index] == ';' || value[index + 1] == ' '; };

  for (std::size_t number = 0; number < separators.size(); ++number)
  {
    const std::size_t index = separators[number];
    if (!is_tight_comma(value, index))
      continue;
    if (value[index + 1] == '0' && is_digit(value[index + 2]))
      return true;
    const bool first = number == 0;
    const bool last = number + 1 == separators.size();
    const std::size_t begin = first ? 0 : separators[number - 1];
    const std::size_t end = last ? value.size() : separators[number + 1];
    const bool alone_in_word = (first || ends_word(begin)) && (last || ends_word(end));
    if (alone_in_word && value.find('.', begin) >= end && (count == 0 || separators.size() > 1))
      return true;
  }
  return false;
}
} // namespace

std::vector<std::string> split_components(const std::string &value, const unsigned int count,
                                          const std::string &place)
{
  std::vector<std::size_t> ends = separator_positions(value);
  const bool ambiguous = has_decimal_reading(value, ends, count);
  ends.push_back(value.size());

  std::vector<std::string> components;
  std::size_t begin = 0;
  for (const std::size_t end : ends)
  {
    components.push_back(trimmed(value.substr(begin, end - begin)));
    begin = end + 1;
  }

  if (std::count(components.begin(), components.end(), "") > 0)
    throw InputError(place + ": " + in_quotes(value) +
                     " has an empty component. Remove the spare ',' or ';'.");
  if (count > 0 && components.size() != count)
    throw InputError(place + ": expected " +
                     (count == 1 ? "one value" : std::to_string(count) + " components") + ", but " +
                     in_quotes(value) + " has " + std::to_string(components.size()) + "." +
                     (components.size() < count ? " Separate components by ',' or ';'." : "") +
                     decimal_comma_advice(value));
  if (ambiguous)
    throw InputError(place + ": " + in_quotes(value) +
                     " could hold a decimal comma. Write decimals with a point, as in 0.5, and "
                     "put a blank after each comma that separates components.");
  return components;
}

std::string decimal_comma_advice(const std::string &value)
{
  for (std::size_t index = 0; index < value.size(); ++index)
    if (is_tight_comma(value, index))
      return " If a comma is meant as a decimal sign, write a point instead, as in 0.5.";
  return "";
}
} // namespace latincut::input
