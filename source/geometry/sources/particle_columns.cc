#include <latincut/geometry/sources/particle_columns.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace latincut
{
namespace
{
constexpr std::size_t rows_to_search = 200;
/// In the order of trial: a comma may be a decimal mark, and a blank may be padding.
constexpr std::array<char, 5> table_separators{'\t', ';', '|', ',', ' '};

struct ColumnTitle
{
  /// 'x', 'y', 'z', 'r' for a radius, 'd' for a diameter, or 0.
  char meaning = 0;
  /// Of two titles for the size, "radius" and "diameter" go before a mere "r" or "d".
  bool is_spelt_out = false;
  std::string unit;
};

/// The runs of letters and digits, in lower case.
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

char meaning_of_word(const std::string &word)
{
  static const std::map<std::string, char> meanings = []
  {
    std::map<std::string, char> all{{"r", 'r'}, {"rad", 'r'}, {"radius", 'r'}, {"radii", 'r'},
                                    {"d", 'd'}, {"dia", 'd'}, {"diam", 'd'},   {"diameter", 'd'}};
    for (const char axis : {'x', 'y', 'z'})
      for (const char *affix : {"", "c", "0", "m", "pos", "position", "center", "centre", "coord"})
        all[affix + std::string(1, axis)] = all[std::string(1, axis) + affix] = axis;
    return all;
  }();
  const auto found = meanings.find(word);
  return found == meanings.end() ? '\0' : found->second;
}

/// Understands titles such as "X", "centre_x" and "Radius (mm)", but not "x velocity".
ColumnTitle understand_title(const std::string &cell)
{
  static const std::set<std::string> units{"m", "cm", "mm", "um", "nm", "in", "px"};
  static const std::set<std::string> fillers{
      "c",     "center",     "centre", "centroid", "pos",   "position",  "location",
      "coord", "coordinate", "of",     "particle", "fibre", "fiber",     "sphere",
      "grain", "ball",       "circle", "eq",       "equiv", "equivalent"};

  const std::size_t bracket = cell.find_first_of("([");
  ColumnTitle title;
  for (const std::string &word : title_words(cell.substr(0, bracket)))
    if (title.meaning == 0 && meaning_of_word(word) != 0)
    {
      title.meaning = meaning_of_word(word);
      title.is_spelt_out = word.size() > 1;
    }
    else if (units.count(word) != 0)
      title.unit = word;
    else if (fillers.count(word) == 0)
      return {};
  if (bracket != std::string::npos)
    for (const std::string &word : title_words(cell.substr(bracket)))
      title.unit = word;
  return title;
}

/// The one column that has any of `meanings`.
std::optional<std::size_t> column_titled(const TableRow &row,
                                         const std::vector<ColumnTitle> &titles,
                                         const std::string &meanings)
{
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < titles.size(); ++column)
    if (meanings.find(titles[column].meaning) != std::string::npos)
      found.push_back(column);
  if (found.empty())
    return std::nullopt;

  if (meanings == "rd")
  {
    const auto rank = [&](const std::size_t column)
    { return std::make_pair(!titles[column].is_spelt_out, titles[column].meaning == 'd'); };
    std::stable_sort(found.begin(), found.end(),
                     [&](const auto first, const auto second)
                     { return rank(first) < rank(second); });
    if (found.size() > 1 && rank(found[0]) != rank(found[1]))
      found.resize(1);
  }
  if (found.size() > 1)
    throw error_in_row(row, "the columns '" + row.cells[found[0]] + "' and '" +
                                row.cells[found[1]] + "' mean the same. Rename or remove one");
  return found[0];
}

std::optional<ParticleColumns> columns_from_header(const TableRow &row, const char separator)
{
  std::vector<ColumnTitle> titles;
  std::set<char> meanings;
  for (const std::string &cell : row.cells)
    meanings.insert(titles.emplace_back(understand_title(cell)).meaning);
  if (meanings.count('x') == 0 || meanings.count('y') == 0)
    return std::nullopt;
  const std::optional<std::size_t> size = column_titled(row, titles, "rd");
  if (!size)
    return std::nullopt;

  ParticleColumns columns{separator, row, true, {}, *size, titles[*size].meaning == 'd'};
  std::set<std::string> units{titles[*size].unit};
  for (unsigned int axis = 0; axis < 3; ++axis)
    if (const auto column = column_titled(row, titles, std::string(1, "xyz"[axis])))
    {
      columns.centre[axis] = column;
      units.insert(titles[*column].unit);
    }
  units.erase("");
  if (units.size() > 1)
    throw error_in_row(row, "the columns have different units (" +
                                comma_separated({units.begin(), units.end()}) +
                                "). Convert them to one");
  return columns;
}

std::vector<TableRow> leading_rows(const std::string_view text, const char separator)
{
  TableReader reader(text, separator);
  std::vector<TableRow> rows;
  for (auto row = reader.next(); row && rows.size() < rows_to_search; row = reader.next())
    rows.push_back(*row);
  return rows;
}

std::string header_wanted(const unsigned int dimension)
{
  return std::string("The table needs a header that names the columns x, y, ") +
         (dimension == 3 ? "z, " : "") + "and radius or diameter";
}

/// Without a header, only a table of just the centre and the radius leaves no doubt.
std::optional<ParticleColumns> columns_by_position(const std::vector<TableRow> &rows,
                                                   const char separator,
                                                   const unsigned int dimension)
{
  const TableRow *wide_row = nullptr;
  for (const TableRow &row : rows)
  {
    if (row.is_comment)
      continue;
    std::vector<std::size_t> numeric;
    for (std::size_t column = 0; column < row.cells.size(); ++column)
      if (parse_table_number(row.cells[column]))
        numeric.push_back(column);
    if (numeric.size() < 3)
    {
      // A title has few cells and no numbers; anything else is a header or a damaged row.
      if (separator == ' ' ? !numeric.empty() || row.cells.size() == dimension + 1
                           : numeric.size() > 1 || row.cells.size() > dimension)
        wide_row = &row;
      continue;
    }
    if (wide_row != nullptr)
      throw error_in_row(*wide_row, "the cells '" + comma_separated(wide_row->cells) +
                                        "' are not understood. " + header_wanted(dimension));
    if (numeric.size() != dimension + 1)
      throw error_in_row(row, "there are " + std::to_string(numeric.size()) + " numbers, not the " +
                                  std::to_string(dimension + 1) + " of a centre and a radius in " +
                                  std::to_string(dimension) + "D. " + header_wanted(dimension));
    ParticleColumns columns{separator, row, false, {}, numeric.back(), false};
    std::copy_n(numeric.begin(), dimension, columns.centre.begin());
    return columns;
  }
  return std::nullopt;
}
} // namespace

FileError error_in_row(const TableRow &row, const std::string &cause)
{
  return FileError{"line " + std::to_string(row.line) + ": " + cause};
}

ParticleColumns find_particle_columns(const std::string_view text, const unsigned int dimension)
{
  // The header is the last row before the numbers that reads like one; a title may do so too.
  std::optional<ParticleColumns> found;
  for (const char separator : table_separators)
    for (const TableRow &row : leading_rows(text, separator))
    {
      const bool has_number =
          std::any_of(row.cells.begin(), row.cells.end(),
                      [](const std::string &cell) { return parse_table_number(cell).has_value(); });
      if (has_number && found && row.line > found->first_row.line)
        break;
      if (!found ||
          (row.line > found->first_row.line && (separator != ' ' || found->separator == ' ')))
        if (auto columns = columns_from_header(row, separator))
          found = std::move(columns);
    }
  if (found)
  {
    if (dimension == 3 && !found->centre[2])
      throw error_in_row(found->first_row, "there is no column z. Add it, or set Dimension = 2");
    return *found;
  }

  for (const char separator : table_separators)
    if (auto columns = columns_by_position(leading_rows(text, separator), separator, dimension))
      return *columns;
  throw FileError("its first " + std::to_string(rows_to_search) + " rows hold no particle. " +
                  header_wanted(dimension) + ", and a row of numbers for each particle");
}
} // namespace latincut
