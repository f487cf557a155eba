#pragma once

#include <nlohmann/json.hpp>

#include <string>
#include <vector>

namespace latincut
{
using Json = nlohmann::ordered_json;

/// JSON text in which bytes that are not UTF-8 are replaced.
std::string json_text(const Json &value, int indent = 2);

/// Rows of named values, for a CSV file or the terminal. A row need not have every column.
class Table
{
public:
  explicit Table(std::vector<std::string> first_columns = {});

  /// A row with a value for each of the first columns.
  void add_values(std::vector<Json> values) { rows.push_back(std::move(values)); }
  /// An object's members become columns; nested ones are named by their path, as in
  /// "boundaries.top.reaction.y".
  void add_row(const Json &row);

  /// Numbers keep all their digits. Text is quoted where it must be, and gets an apostrophe before
  /// it where a spreadsheet would take it for a formula.
  std::string csv() const;

  /// In aligned columns, with numbers to six digits.
  std::string aligned() const;

  const std::vector<std::string> &column_names() const { return columns; }
  const std::vector<std::vector<Json>> &values() const { return rows; }

private:
  void add_cells(const std::string &path, const Json &value);

  std::vector<std::string> columns;
  std::map<std::string, std::size_t> places;
  std::vector<std::vector<Json>> rows;
};
} // namespace latincut
