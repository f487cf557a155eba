#include <latincut/base/log.h>
#include <latincut/output/results/table.h>

#include <algorithm>

namespace latincut
{
namespace
{
std::string csv_text(std::string value)
{
  if (value.find_first_of("=+-@\t\r") == 0)
    value.insert(0, "'");
  if (value.find_first_of(",;\"\n\r") == std::string::npos)
    return value;
  std::string quoted = "\"";
  for (const char letter : value)
    quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

std::string terminal_text(const Json &cell)
{
  if (cell.is_null())
    return "";
  if (cell.is_string())
    return cell.get<std::string>();
  if (cell.is_number_float())
    return text(cell.get<double>());
  return cell.dump();
}

/// Counts the bytes that do not continue a letter of UTF-8.
std::size_t letters_in(const std::string &value)
{
  return std::count_if(value.begin(), value.end(),
                       [](const char byte) { return (byte & 0xc0) != 0x80; });
}
} // namespace

std::string json_text(const Json &value, const int indent)
{
  return value.dump(indent, ' ', false, Json::error_handler_t::replace) + '\n';
}

Table::Table(std::vector<std::string> first_columns) : columns(std::move(first_columns))
{
  for (const std::string &name : columns)
    places.emplace(name, places.size());
}

void Table::add_row(const Json &row)
{
  rows.emplace_back();
  add_cells("", row);
}

void Table::add_cells(const std::string &path, const Json &value)
{
  if (value.is_object())
    for (const auto &member : value.items())
      add_cells(path + (path.empty() ? "" : ".") + member.key(), member.value());
  else if (value.is_array())
    for (std::size_t index = 0; index < std::min<std::size_t>(value.size(), 3); ++index)
      add_cells(path + '.' + "xyz"[index], value[index]);
  else
  {
    const auto [place, is_new] = places.try_emplace(path, columns.size());
    if (is_new)
      columns.push_back(path);
    rows.back().resize(columns.size());
    rows.back()[place->second] = value;
  }
}

std::string Table::csv() const
{
  std::string result;
  for (std::size_t column = 0; column < columns.size(); ++column)
    result += csv_text(columns[column]) + (column + 1 < columns.size() ? ',' : '\n');
  for (const std::vector<Json> &row : rows)
    for (std::size_t column = 0; column < columns.size(); ++column)
    {
      if (column < row.size() && !row[column].is_null())
        result += row[column].is_string() ? csv_text(row[column]) : row[column].dump();
      result += column + 1 < columns.size() ? ',' : '\n';
    }
  return result;
}

std::string Table::aligned() const
{
  std::vector<std::vector<std::string>> lines = {columns};
  for (const std::vector<Json> &row : rows)
  {
    lines.emplace_back();
    for (const Json &cell : row)
      lines.back().push_back(terminal_text(cell));
  }
  std::vector<std::size_t> widths(columns.size());
  for (const std::vector<std::string> &line : lines)
    for (std::size_t column = 0; column < line.size(); ++column)
      widths[column] = std::max(widths[column], letters_in(line[column]));
  std::string result;
  for (const std::vector<std::string> &line : lines)
  {
    for (std::size_t column = 0; column < line.size(); ++column)
      result += "  " + line[column] + std::string(widths[column] - letters_in(line[column]), ' ');
    result.erase(result.find_last_not_of(' ') + 1);
    result += '\n';
  }
  return result;
}
} // namespace latincut
