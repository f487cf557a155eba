#pragma once

#include <latincut/geometry/sources/tables/table.h>

#include <array>
#include <map>

namespace latincut
{
/// In the order of trial: a comma may be a decimal mark, and a blank may be padding.
constexpr std::array<char, 5> table_separators{'\t', ';', '|', ',', ' '};

/// The first rows of a table, among which its header is sought, as each separator splits them.
class TableHead
{
public:
  static constexpr std::size_t most_rows = 200;

  explicit TableHead(std::string_view text);

  const std::vector<TableRow> &rows(char separator) const;

  /// The first row below `line` that has a number and is no comment, or null.
  const TableRow *numbers_below(std::size_t line, char separator) const;

private:
  std::map<char, std::vector<TableRow>> rows_by_separator;
};

/// The runs of letters and digits, in lower case.
std::vector<std::string> title_words(std::string title);

/// The titles in a row that may be a header. A lead-in such as "columns:" is dropped, and a unit in
/// brackets stays with its title even where blanks separate the cells.
TableRow header_titles(TableRow row, char separator);

/// Blanks also split titles such as "Particle ID" and "x in mm". Joins all that are known if that
/// leaves a title for each cell of `row`, and else none.
TableRow join_split_titles(TableRow titles, const TableRow &row);

/// Whether a column has a title such as "note", so that rows may well lack it.
bool is_title_of_remarks(const std::string &title);

/// Whether `word`, in lower case, is a unit of length.
bool is_length_unit(const std::string &word);
} // namespace latincut
