#include <latincut/input/text_tools.h>

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <locale>
#include <sstream>

namespace latincut::input
{
bool is_utf8(const std::string &bytes)
{
  namespace utf = boost::locale::utf;
  for (auto position = bytes.begin(); position != bytes.end();)
    if (!utf::is_valid_codepoint(utf::utf_traits<char>::decode(position, bytes.end())))
      return false;
  return true;
}

std::u32string to_characters(const std::string &text)
{
  return boost::locale::conv::utf_to_utf<char32_t>(text);
}

std::string to_utf8(const std::u32string &characters)
{
  return boost::locale::conv::utf_to_utf<char>(characters);
}

bool is_blank(const char32_t character)
{
  return character <= U' ' || character == U'\u00A0' ||
         (U'\u2000' <= character && character <= U'\u200B') || character == U'\u202F' ||
         character == U'\u205F' || character == U'\u3000' || character == U'\uFEFF';
}

bool is_digit(const char character)
{
  return '0' <= character && character <= '9';
}

std::string trimmed(const std::string &text)
{
  std::u32string characters = to_characters(text);
  while (!characters.empty() && is_blank(characters.back()))
    characters.pop_back();
  return to_utf8(
      {std::find_if_not(characters.begin(), characters.end(), is_blank), characters.end()});
}

std::vector<std::string> split(const std::string &text, const std::string &separators)
{
  std::vector<std::string> pieces;
  for (std::size_t begin = 0; begin <= text.size();)
  {
    const std::size_t end = std::min(text.find_first_of(separators, begin), text.size());
    pieces.push_back(trimmed(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  return pieces;
}

std::string joined(const std::vector<std::string> &pieces, const std::string &separator)
{
  std::string text;
  for (std::size_t index = 0; index < pieces.size(); ++index)
    text.append(index > 0 ? separator : "").append(pieces[index]);
  return text;
}

std::string in_quotes(const std::string &text)
{
  constexpr std::size_t longest = 200;
  const std::u32string characters = to_characters(text);
  return "'" + to_utf8(characters.substr(0, longest)) +
         (characters.size() > longest ? "...'" : "'");
}

std::string number_text(const double value)
{
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(10);
  text << value;
  return text.str();
}

std::string line_place(const std::string &file, const std::size_t line)
{
  return file + ":" + std::to_string(line);
}
} // namespace latincut::input
