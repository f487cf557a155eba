#include <latincut/geometry/sources/tables/table.h>

#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace latincut
{
namespace
{
/// Removes `mark` from the whole part of a number if it separates groups of three digits.
bool remove_grouping(std::string &whole, const char mark)
{
  const std::size_t first = whole.find(mark);
  const std::size_t start = whole.find_first_not_of('-');
  if (first == std::string::npos)
    return true;
  if (first == start || first > start + 3 || whole[start] == '0' || (whole.size() - first) % 4 != 0)
    return false;
  for (std::size_t index = first; index < whole.size(); ++index)
    if ((index - first) % 4 == 0 ? whole[index] != mark : whole[index] < '0' || whole[index] > '9')
      return false;
  whole.erase(std::remove(whole.begin(), whole.end(), mark), whole.end());
  return true;
}

/// Spreadsheets and word processors put in their own minus signs, blanks and brackets.
void replace_typographic_signs(std::string &cell)
{
  if (std::all_of(cell.begin(), cell.end(), [](const unsigned char byte) { return byte < 128; }))
    return;
  for (const char *minus : {"\u2212", "\u2013"})
    boost::algorithm::replace_all(cell, minus, "-");
  for (const char *blank : {"\u00a0", "\u202f", "\u2009"})
    boost::algorithm::replace_all(cell, blank, " ");
  boost::algorithm::replace_all(cell, "\uff08", "(");
  boost::algorithm::replace_all(cell, "\uff09", ")");
  for (const char *invisible : {"\u200b", "\ufeff"})
    boost::algorithm::erase_all(cell, invisible);
}

/// A spreadsheet's error value starts with '#' too.
bool starts_comment(const std::string_view line)
{
  for (const std::string_view error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!"})
    if (line.substr(0, error.size()) == error)
      return false;
  return line.substr(0, 1) == "#";
}
} // namespace

FileError error_in_row(const TableRow &row, const std::string &cause)
{
  return FileError{"line " + std::to_string(row.line) + ": " + cause};
}

TableReader::TableReader(const std::string_view text, const char separator)
    : text(text), separator(separator)
{
}

bool TableReader::at_line_end() const
{
  return position >= text.size() || text[position] == '\n' || text[position] == '\r';
}

bool TableReader::at_separator() const
{
  return !at_line_end() &&
         (text[position] == separator || (separator == ' ' && text[position] == '\t'));
}

bool TableReader::ends_cell(const std::size_t quote) const
{
  return quote + 1 == text.size() || text[quote + 1] == separator ||
         std::string_view("\" \t\r\n").find(text[quote + 1]) != std::string_view::npos;
}

void TableReader::skip_blanks()
{
  while (!at_line_end() && (text[position] == ' ' || (text[position] == '\t' && separator != '\t')))
    ++position;
}

std::string TableReader::read_cell()
{
  std::string cell;
  skip_blanks();
  // Separators and line ends between quotes belong to the cell; a doubled quote opens anew.
  while (!at_line_end() && text[position] == '"')
  {
    const std::size_t closing = text.find('"', position + 1);
    if (closing == std::string_view::npos)
      break;
    const std::string_view quoted = text.substr(position + 1, closing - position - 1);
    const std::size_t line_ends = std::count(quoted.begin(), quoted.end(), '\n');
    // A quote that was never closed must not swallow the rows up to the next one.
    if (line_ends > 0 && !ends_cell(closing))
      break;
    line += line_ends;
    cell += quoted;
    position = closing + 1;
  }
  while (!at_line_end() && !at_separator())
    cell += text[position++];
  replace_typographic_signs(cell);
  boost::algorithm::trim_if(cell, [](const unsigned char byte) { return byte <= ' '; });
  return cell;
}

std::optional<TableRow> TableReader::next()
{
  while (position < text.size())
  {
    TableRow row;
    row.line = line;
    skip_blanks();
    row.is_comment = starts_comment(text.substr(position));
    while (row.is_comment && !at_line_end() && text[position] == '#')
      ++position;
    row.cells.push_back(read_cell());
    while (at_separator())
    {
      ++position;
      row.cells.push_back(read_cell());
    }
    position += text.substr(position, 2) == "\r\n" ? 2 : 1;
    ++line;

    row.width = row.cells.size();
    while (!row.cells.empty() && row.cells.back().empty())
      row.cells.pop_back();
    if (separator == ' ')
      row.width = row.cells.size();
    if (!row.cells.empty())
      return row;
  }
  return std::nullopt;
}

std::optional<TableNumber> parse_table_number(std::string cell)
{
  if (!cell.empty() && cell[0] == '+')
    cell.erase(0, 1);

  // The last mark is the decimal one, unless it occurs twice.
  TableNumber number;
  std::size_t mark = cell.find_last_of(".,");
  if (mark != std::string::npos && cell.find(cell[mark]) != mark)
    mark = std::string::npos;
  std::string whole = cell.substr(0, mark);
  for (const char grouping : {',', '.', ' ', '\''})
    if (!remove_grouping(whole, grouping))
      return std::nullopt;
  if (mark != std::string::npos)
  {
    number.decimal_mark = cell[mark];
    whole += '.' + cell.substr(mark + 1);
    number.may_be_grouped = remove_grouping(cell, number.decimal_mark);
  }

  const char *const end = whole.data() + whole.size();
  const auto [stop, error] = std::from_chars(whole.data(), end, number.value);
  if (error != std::errc() || stop != end || !std::isfinite(number.value))
    return std::nullopt;
  return number;
}

bool has_number_in(const TableRow &row, const std::size_t column)
{
  return column < row.cells.size() && parse_table_number(row.cells[column]).has_value();
}

std::size_t count_numbers(const TableRow &row)
{
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](const std::string &cell)
                       { return parse_table_number(cell).has_value(); });
}
} // namespace latincut
