#pragma once

#include <latincut/geometry/sources/tables/table.h>

namespace latincut
{
/// How to read a table of labels and their values.
struct ValueColumns
{
  char separator = ',';
  /// As it is written.
  TableRow header;
  /// The header with one cell a column.
  TableRow titles;
  std::size_t label = 0;
};

/// Finds the separator, the header and the labels in the first lines of `text`.
ValueColumns find_value_columns(std::string_view text);

/// Whether `row`, which is just below a header, gives units or underlines it. Labels have no unit.
bool is_row_of_units(const TableRow &row, std::size_t label_column);

/// "Young modulus (GPa)" becomes "Young_modulus". The result is empty if no letter or digit is
/// left.
std::string name_from_title(const std::string &title);
} // namespace latincut
