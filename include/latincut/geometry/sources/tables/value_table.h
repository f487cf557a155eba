#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace latincut
{
/// A table that gives each label its own values.
struct ValueTable
{
  /// The titles of the columns of values, made usable as names in formulas. There is at least one.
  std::vector<std::string> names;
  /// By label, a value for each name. There is at least one row.
  std::map<long long, std::vector<double>> rows;
  /// By label, the line of its row.
  std::map<long long, std::size_t> lines;
};

/// Reads a header and the rows below it. The labels stand in the column titled "label", "id",
/// "grain" or the like, or else in the first. Columns without a number or without a title are left
/// out. Throws a FileError that names the line where the table is wrong or could be read in two
/// ways.
ValueTable parse_value_table(std::string_view text);
} // namespace latincut
