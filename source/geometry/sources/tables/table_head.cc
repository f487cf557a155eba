#include <latincut/geometry/sources/tables/table_head.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <algorithm>
#include <cassert>
#include <set>

namespace latincut
{
namespace
{
/// Where a lead-in ends in `cell`. ParaView's "Points:0" has none.
std::size_t end_of_lead_in(const std::string &cell)
{
  const std::size_t mark = cell.find_first_of(":=");
  if (mark == std::string::npos || std::isdigit(static_cast<unsigned char>(cell[mark + 1])) != 0)
    return std::string::npos;
  return mark + 1;
}

void drop_lead_in(std::vector<std::string> &cells, const char separator)
{
  const auto ends_lead_in = [](const std::string &cell)
  { return end_of_lead_in(cell) != std::string::npos; };
  // Several marks, or one in the last title, belong to the titles themselves.
  const auto last = std::find_if(cells.begin(), cells.end(), ends_lead_in);
  if (std::count_if(cells.begin(), cells.end(), ends_lead_in) != 1 || last + 1 == cells.end())
    return;
  *last = boost::algorithm::trim_copy(last->substr(end_of_lead_in(*last)));
  cells.erase(cells.begin(), separator == ' ' && last->empty() ? last + 1 : last);
}

std::vector<std::string> with_brackets_joined(const std::vector<std::string> &words)
{
  std::vector<std::string> titles;
  bool is_open = false;
  for (const std::string &word : words)
  {
    if (!titles.empty() && (is_open || word.find_first_of("([") == 0))
      titles.back() += ' ' + word;
    else
      titles.push_back(word);
    if (const std::size_t bracket = word.find_last_of("([])"); bracket != std::string::npos)
      is_open = word[bracket] == '(' || word[bracket] == '[';
  }
  return titles;
}

/// The words of a title up to its unit, as one.
std::string bare_title(const std::string &title)
{
  return boost::algorithm::join(title_words(title.substr(0, title.find_first_of("(["))), "");
}

bool make_one_title(const std::string &first, const std::string &second)
{
  using Words = std::set<std::string>;
  static const Words things{"particle", "grain", "sphere", "ball",  "circle", "disc",   "disk",
                            "fibre",    "fiber", "atom",   "point", "object", "feature"};
  static const Words tags{"id", "no", "nr", "number", "index", "label", "type", "name"};
  static const Words places{"center",   "centre", "centroid",  "pos",
                            "position", "coord",  "coordinate"};
  static const Words axes{"x", "y", "z"};
  static const Words sizes{"radius", "diameter"};
  static const Words equivalents{"eq", "equiv", "equivalent"};
  const auto are = [&](const Words &firsts, const Words &seconds)
  { return firsts.count(first) != 0 && seconds.count(second) != 0; };
  return are(things, tags) || are(things, sizes) || are(equivalents, sizes) || are(places, axes) ||
         are(axes, places);
}
} // namespace

TableHead::TableHead(const std::string_view text)
{
  for (const char separator : table_separators)
  {
    TableReader reader(text, separator);
    std::vector<TableRow> &rows = rows_by_separator[separator];
    for (auto row = reader.next(); row && rows.size() < most_rows; row = reader.next())
      rows.push_back(std::move(*row));
  }
}

const std::vector<TableRow> &TableHead::rows(const char separator) const
{
  assert(rows_by_separator.count(separator) != 0 && "the separator is one of table_separators");
  return rows_by_separator.at(separator);
}

const TableRow *TableHead::numbers_below(const std::size_t line, const char separator) const
{
  for (const TableRow &row : rows(separator))
    if (row.line > line && !row.is_comment && count_numbers(row) > 0)
      return &row;
  return nullptr;
}

std::vector<std::string> title_words(std::string title)
{
  for (const char *micro : {"\u00b5", "\u03bc"})
    boost::algorithm::replace_all(title, micro, "u");
  std::vector<std::string> words(1);
  for (const char letter : boost::algorithm::to_lower_copy(title))
    if (std::isalnum(static_cast<unsigned char>(letter)) != 0)
      words.back() += letter;
    else if (!words.back().empty())
      words.emplace_back();
  if (words.back().empty())
    words.pop_back();
  return words;
}

TableRow header_titles(TableRow row, const char separator)
{
  assert(!row.cells.empty() && "a TableReader gives no empty rows");
  // A spreadsheet may have put quotes around a comment.
  if (row.is_comment || row.cells[0][0] == '#' || separator == ' ')
    drop_lead_in(row.cells, separator);
  if (separator == ' ')
  {
    // Other languages start their comments with these.
    static const std::set<std::string> comment_marks{"%", "%%", "//", "!"};
    if (row.cells.size() > 1 && comment_marks.count(row.cells[0]) != 0)
      row.cells.erase(row.cells.begin());
    row.cells = with_brackets_joined(row.cells);
  }
  row.width = row.cells.size();
  return row;
}

TableRow join_split_titles(TableRow titles, const TableRow &row)
{
  const std::size_t width = row.cells.size();
  const std::vector<std::string> &words = titles.cells;
  const auto word = [&](const std::size_t index)
  { return index < words.size() ? bare_title(words[index]) : std::string(); };

  std::vector<std::string> joined;
  for (std::size_t next = 0; next < words.size();)
  {
    std::string title = words[next++];
    if (make_one_title(word(next - 1), word(next)))
      title += ' ' + words[next++];
    const bool has_in = word(next) == "in" && is_length_unit(word(next + 1));
    next += has_in ? 1 : 0;
    // By themselves, "m" and "in" may as well be titles.
    if (has_in || (is_length_unit(word(next)) && word(next) != "m" && word(next) != "in"))
      title += " (" + words[next++] + ')';
    joined.push_back(title);
  }
  const bool lacks_remark = is_title_of_remarks(words.back()) && has_number_in(row, width - 1);
  if (words.size() != width && joined.size() == width && !lacks_remark)
  {
    titles.cells = joined;
    titles.width = width;
  }
  return titles;
}

bool is_title_of_remarks(const std::string &title)
{
  static const std::set<std::string> words{"note",   "notes",   "comment", "comments",
                                           "remark", "remarks", "name",    "description"};
  return words.count(bare_title(title)) != 0;
}

bool is_length_unit(const std::string &word)
{
  static const std::set<std::string> units{"m", "cm", "mm", "um", "nm", "in", "px"};
  return units.count(word) != 0;
}
} // namespace latincut
