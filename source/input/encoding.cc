#include <latincut/input/text_file.h>

#include <latincut/base/error.h>
#include <latincut/input/text_tools.h>

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace latincut
{
namespace
{
/// Gives nothing if the bytes are not valid in that encoding.
std::optional<std::string> convert_to_utf8(std::string bytes, const std::string &encoding)
{
  // No encoding here grows more than threefold.
  std::string text(3 * bytes.size(), '\0');
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw InputError("this system cannot decode " + encoding + ". Save the file as UTF-8.");
  char *from = bytes.data();
  char *to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread > 0)
    return std::nullopt;
  text.resize(text.size() - room);
  return text;
}

/// The name of the UTF-16 or UTF-32 form, or "" for an encoding in single bytes. Without a
/// byte-order mark, the zero bytes of the ASCII characters give the form away.
std::string wide_encoding(const std::string_view bytes)
{
  using namespace std::string_view_literals;
  for (const auto &[mark, name] :
       {std::pair{"\xFF\xFE\0\0"sv, "UTF-32LE"}, std::pair{"\0\0\xFE\xFF"sv, "UTF-32BE"},
        std::pair{"\xFF\xFE"sv, "UTF-16LE"}, std::pair{"\xFE\xFF"sv, "UTF-16BE"}})
    if (bytes.substr(0, mark.size()) == mark)
      return name;

  const std::size_t sample = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t index = 0; index < sample; ++index)
    zeros[index % 4] += bytes[index] == '\0' ? 1 : 0;
  const auto often = [&](const unsigned int offset) { return 32 * zeros[offset] > sample; };
  if (often(2) && often(3) && zeros[3] > zeros[0])
    return "UTF-32LE";
  if (often(0) && often(1))
    return "UTF-32BE";
  if (often(1))
    return "UTF-16LE";
  return often(0) ? "UTF-16BE" : "";
}

bool is_control_character(const char character)
{
  return static_cast<unsigned char>(character) < ' ' && character != '\t' && character != '\f';
}

/// The ASCII character that a typographic one stands for, or else the character itself.
char32_t plain_form(const char32_t character)
{
  if (input::is_blank(character))
    return U' ';
  if (character == U'\u2212' || (U'\u2010' <= character && character <= U'\u2014'))
    return U'-';
  if (std::u32string_view(U"`\u00B4\u02BC\u2018\u2019\u2032").find(character) !=
      std::u32string_view::npos)
    return U'\'';
  return character;
}
} // namespace

std::string decode_text(const std::string &bytes, const std::string &source)
{
  const std::string no_text = ": this is not text, or it is damaged. Save it as plain UTF-8 text.";
  std::optional<std::string> converted;
  if (const std::string encoding = wide_encoding(bytes); !encoding.empty())
  {
    converted = convert_to_utf8(bytes, encoding);
    if (!converted)
      throw InputError(source + no_text);
  }
  const std::string &all = converted ? *converted : bytes;

  // Line by line, since a line pasted from elsewhere may bring its own encoding or mark.
  const std::string_view byte_order_mark = "\xEF\xBB\xBF";
  std::string text;
  text.reserve(all.size());
  for (std::size_t begin = 0; begin < all.size();)
  {
    const std::size_t end = std::min(all.find_first_of("\r\n", begin), all.size());
    std::optional<std::string> line = all.substr(begin, end - begin);
    if (line->compare(0, byte_order_mark.size(), byte_order_mark) == 0)
      line->erase(0, byte_order_mark.size());
    if (!input::is_utf8(*line))
      line = convert_to_utf8(*line, "WINDOWS-1252");
    if (!line || std::any_of(line->begin(), line->end(), is_control_character))
      throw InputError(input::line_place(source, 1 + std::count(text.begin(), text.end(), '\n')) +
                       no_text);
    text += *line;
    if (end < all.size())
      text += '\n';
    begin = end + (all.compare(end, 2, "\r\n") == 0 ? 2 : 1);
  }
  return text;
}

std::string plain_characters(const std::string &text)
{
  std::u32string characters = input::to_characters(text);
  std::transform(characters.begin(), characters.end(), characters.begin(), plain_form);
  return input::to_utf8(characters);
}
} // namespace latincut
