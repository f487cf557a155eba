#pragma once

#include <latincut/geometry/sources/tables/table.h>

#include <map>

namespace latincut
{
/// Reads the numbers of a table and sees to it that they agree on the decimal mark.
class TableNumbers
{
public:
  /// `name` is what a message calls the value.
  double read(const TableRow &row, std::size_t column, const std::string &name);

  /// For when all numbers have been read.
  void check_decimal_mark() const;

private:
  std::map<char, std::pair<TableRow, std::string>> first_use;
  bool comma_is_decimal = false;
};

/// Sees to it that each cell stands below its own title. A row with more or fewer cells than there
/// are titles may have its values shifted, so it may differ only by remarks at its end.
class RowShapes
{
public:
  RowShapes(TableRow titles, char separator);

  void add(const TableRow &row);

  /// For when all rows have been added: only then is it known which columns hold remarks.
  void check() const;

private:
  enum class Content : char
  {
    nothing,
    text,
    number
  };

  static Content content_of(const TableRow &row, std::size_t column);
  bool holds_remarks(std::size_t column) const;
  bool fits(const std::vector<Content> &shape) const;

  TableRow titles;
  char separator;
  /// The highest content of each column in the rows that are as wide as the header.
  std::vector<Content> columns;
  /// The first line of each shape among the other rows.
  std::map<std::vector<Content>, std::size_t> uneven_rows;
};

/// Refuses a row with a number to the right of the last cell of `first_row`.
void refuse_surplus_numbers(const TableRow &row, const TableRow &first_row);

/// Refuses a row of totals or means. `item` is what the other rows stand for.
void refuse_summary_row(const TableRow &row, const std::string &item);
} // namespace latincut
