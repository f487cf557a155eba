#pragma once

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
};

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
} // namespace latincut
