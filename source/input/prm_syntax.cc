#include <latincut/input/syntax.h>

#include <latincut/base/error.h>
#include <latincut/input/limits.h>
#include <latincut/input/section_content.h>
#include <latincut/input/spelling.h>
#include <latincut/input/text_tools.h>

#include <algorithm>
#include <sstream>

namespace latincut::input
{
namespace
{
/// Appends a line without its comment. Returns whether the statement goes on in the next line.
bool append_line(const std::string &line, std::string &statement)
{
  for (std::size_t index = 0; index < line.size(); ++index)
  {
    if (line[index] == '#')
      return false;
    if (line[index] == '\\' && index + 1 == line.size())
      return true;
    if (line[index] == '\\' && line[index + 1] == '#')
      ++index;
    statement += line[index];
  }
  return false;
}

struct OpenSection
{
  Section::Content *content;
  std::string origin;
};

void apply_statement(const std::string &statement, const std::string &origin,
                     std::vector<OpenSection> &open)
{
  const std::u32string characters = to_characters(statement);
  const auto gap = std::find_if(characters.begin(), characters.end(), is_blank);
  const std::string word = to_utf8({characters.begin(), gap});
  const std::string keyword = comparable_name(word);
  const std::string rest = trimmed(to_utf8({gap, characters.end()}));
  Section::Content &section = *open.back().content;

  if (keyword == "set")
  {
    const std::size_t equals = rest.find('=');
    if (equals == std::string::npos)
      throw InputError(origin + ": '=' is missing in " + in_quotes(statement) +
                       ". Write 'set Key = value'.");
    section.set(rest.substr(0, equals), rest.substr(equals + 1), origin);
  }
  else if (keyword == "subsection")
    open.push_back({section.open(rest, origin).get(), origin});
  else if (keyword == "end")
  {
    if (!rest.empty())
      throw InputError(origin + ": " + in_quotes(rest) + " follows 'end'. Put '#' before it.");
    if (open.size() == 1)
      throw InputError(origin + ": this 'end' has no subsection to close. Remove it.");
    open.pop_back();
  }
  else if (keyword == "include")
    throw InputError(origin + ": 'include' is not supported. Copy the lines into this file, or "
                              "vary one file with --set.");
  else
    throw InputError(origin + ": cannot read " + in_quotes(statement) +
                     ". A line is 'set Key = value', 'subsection Name', 'end' or a '#' comment, "
                     "and goes on in the next one only if it ends with '\\'.");
}
} // namespace

void parse_prm(const std::string &text, const std::string &file, Section::Content &top)
{
  std::vector<OpenSection> open = {{&top, file}};
  std::istringstream lines(text);
  std::size_t line_number = 0;
  for (std::string line; std::getline(lines, line);)
  {
    const std::size_t first_line = ++line_number;
    std::string statement;
    while (append_line(trimmed(line), statement) && std::getline(lines, line))
      ++line_number;
    if (statement.size() > limits::line_length)
      throw InputError(line_place(file, first_line) + ": the line is over the limit of " +
                       std::to_string(limits::line_length) + " bytes. Shorten it.");
    statement = trimmed(statement);
    if (!statement.empty())
      apply_statement(statement, line_place(file, first_line), open);
  }
  if (open.size() > 1)
    throw InputError(open.back().origin + ": the subsection " +
                     in_quotes(open.back().content->path()) +
                     " is never closed. Add its 'end', or check that the file is complete.");
}

std::string prm_line(const std::string &indent, const std::string &statement)
{
  std::string line = indent;
  for (const char character : trimmed(statement))
    line += character == '#' ? "\\#" : std::string(1, character);
  // A comment keeps a last backslash from joining the next line.
  return line + (!line.empty() && line.back() == '\\' ? " #\n" : "\n");
}
} // namespace latincut::input
