#include <latincut/base/log.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/outlines/dxf_drawing.h>
#include <latincut/input/text_tools.h>

#include <algorithm>
#include <charconv>

namespace latincut
{
namespace
{
constexpr int dxf_comment_code = 999;
/// Squares of greater numbers would overflow further on.
constexpr double largest_dxf_number = 1e30;

template <typename Number>
bool parse_dxf_number(std::string word, Number &number)
{
  // Some programs write numbers in the user's locale.
  std::replace(word.begin(), word.end(), ',', '.');
  const char *const start = word.data() + (word[0] == '+' ? 1 : 0);
  const auto [end, error] = std::from_chars(start, word.data() + word.size(), number);
  return error == std::errc() && *end == '\0';
}
} // namespace

std::string DxfRecord::value(const int code) const
{
  for (const auto &group : groups)
    if (group.first == code)
      return group.second;
  return "";
}

double DxfRecord::number(const int code, double fallback) const
{
  if (count(code) > 0 &&
      !(parse_dxf_number(value(code), fallback) && std::abs(fallback) < largest_dxf_number))
    fail(text("has ", input::in_quotes(value(code)), " where group ", code, " needs a number"));
  return fallback;
}

std::size_t DxfRecord::count(const int code) const
{
  return std::count_if(groups.begin(), groups.end(),
                       [code](const auto &group) { return group.first == code; });
}

void DxfRecord::fail(const std::string &cause) const
{
  throw FileError(text("the ", type, " at line ", line, " ", cause));
}

std::map<std::string, std::vector<DxfRecord>> dxf_sections(const std::string &content)
{
  std::map<std::string, std::vector<DxfRecord>> sections;
  std::vector<DxfRecord> records;
  std::istringstream stream(content);
  std::size_t line = 0;
  for (std::string first, second; std::getline(stream, first);)
  {
    ++line;
    first = input::trimmed(first);
    if (first.empty())
      continue;
    int code = 0;
    if (!parse_dxf_number(first, code))
      throw FileError(text("it is no DXF file, or is damaged: line ", line, " is ",
                           input::in_quotes(first),
                           " and should be a group code. Export it again"));
    if (!std::getline(stream, second))
      break;
    ++line;
    second = input::trimmed(second);

    if (code == 0 && second == "EOF" && records.empty())
      return sections;
    if (code == 0 && second == "ENDSEC" && !records.empty())
    {
      const std::string name = records[0].value(2);
      std::move(records.begin() + 1, records.end(), std::back_inserter(sections[name]));
      records.clear();
    }
    else if (code == 0)
      records.push_back({second, line, {}});
    else if (code != dxf_comment_code && !records.empty())
      records.back().groups.emplace_back(code, second);
  }
  if (!records.empty() || sections.count("ENTITIES") == 0)
    throw truncated_file("it does not end with 'ENDSEC' and 'EOF'");
  return sections;
}
} // namespace latincut
