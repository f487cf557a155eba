#include "text.h"

#include <latincut/geometry/sources/messages.h>

#include <charconv>
#include <cmath>

namespace latincut::images
{
namespace
{
constexpr const char *blanks = " \t\r\n\v\f";

template <typename Number>
std::optional<Number> number_in(const std::string &word)
{
  const char *const end = word.data() + word.size();
  Number number{};
  const auto result = std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), end, number);
  if (result.ec != std::errc() || result.ptr != end)
    return {};
  return number;
}
} // namespace

std::string lower_case(std::string text)
{
  for (char &letter : text)
    if (letter >= 'A' && letter <= 'Z')
      letter = static_cast<char>(letter - 'A' + 'a');
  return text;
}

std::string without_margins(const std::string &text)
{
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string::npos)
    return {};
  return text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

bool starts_with(const std::string &text, const std::string &start)
{
  return text.compare(0, start.size(), start) == 0;
}

bool ends_with(const std::string &text, const std::string &end)
{
  return text.size() >= end.size() && text.compare(text.size() - end.size(), end.size(), end) == 0;
}

std::vector<std::string> words_in(const std::string &text, const std::string &separators)
{
  const std::string gaps = separators + blanks;
  std::vector<std::string> words;
  for (std::size_t start = text.find_first_not_of(gaps); start != std::string::npos;)
  {
    const std::size_t end = text.find_first_of(gaps, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(gaps, end);
  }
  return words;
}

std::string text_after(const std::string &text, const std::string &start, const std::string &ends)
{
  const std::size_t found = text.find(start);
  if (found == std::string::npos)
    return {};
  const std::size_t first = found + start.size();
  return text.substr(first, text.find_first_of(ends, first) - first);
}

std::optional<std::size_t> whole_number(const std::string &word)
{
  return number_in<std::size_t>(word);
}

std::optional<double> real_number(const std::string &word)
{
  return number_in<double>(word);
}

std::vector<std::size_t> lengths_in(const std::string &list)
{
  constexpr double greatest_length = 1e12;
  std::vector<std::size_t> lengths;
  // Python 2 ends a long integer with L.
  for (const std::string &word : words_in(list, "([,L"))
  {
    const double length = real_number(word).value_or(-1);
    if (length == 0)
      throw FileError("its header gives it no pixels. Export it again");
    if (!(length > 0 && length <= greatest_length) || length != std::floor(length))
      throw FileError("its header has '" + word + "' for a number of pixels. Export it again");
    lengths.push_back(static_cast<std::size_t>(length));
  }
  return lengths;
}
} // namespace latincut::images
