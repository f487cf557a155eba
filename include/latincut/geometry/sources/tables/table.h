#pragma once

#include <latincut/geometry/sources/messages.h>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace latincut
{
struct TableRow
{
  std::size_t line = 0;
  /// Trimmed and unquoted, without empty cells at the end.
  std::vector<std::string> cells;
  /// Whether the line starts with '#'.
  bool is_comment = false;
  /// The number of cells with the empty ones at the end, which blanks cannot mark.
  std::size_t width = 0;
};

FileError error_in_row(const TableRow &row, const std::string &cause);

/// Goes through delimited text as spreadsheets save it, skipping empty rows.
class TableReader
{
public:
  /// A blank as `separator` stands for any run of blanks and tabs.
  TableReader(std::string_view text, char separator);

  std::optional<TableRow> next();

private:
  std::string read_cell();
  void skip_blanks();
  bool at_line_end() const;
  bool at_separator() const;
  bool ends_cell(std::size_t quote) const;

  std::string_view text;
  char separator;
  std::size_t position = 0;
  std::size_t line = 1;
};

/// A finite number with a decimal point or comma, and perhaps with its digits in groups of three.
struct TableNumber
{
  double value = 0;
  /// '.' or ',', or 0 if the text has neither.
  char decimal_mark = 0;
  /// Whether the mark could just as well separate thousands, as in "1,250".
  bool may_be_grouped = false;
};

std::optional<TableNumber> parse_table_number(std::string cell);

/// Whether `row` has a number in `column`, which may lie beyond its end.
bool has_number_in(const TableRow &row, std::size_t column);

std::size_t count_numbers(const TableRow &row);
} // namespace latincut
