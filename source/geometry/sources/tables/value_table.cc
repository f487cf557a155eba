#include <latincut/geometry/sources/tables/table_checks.h>
#include <latincut/geometry/sources/tables/value_columns.h>
#include <latincut/geometry/sources/tables/value_table.h>

#include <cmath>

namespace latincut
{
namespace
{
/// From here on, a double no longer holds each whole number.
constexpr double label_bound = 0x1p53;

/// Goes through the rows that stand for labels.
class LabelRows
{
public:
  LabelRows(const std::string_view text, const ValueColumns &columns)
      : reader(text, columns.separator), columns(columns),
        is_of_dream3d(columns.titles.cells[0] == "Feature_ID")
  {
  }

  std::optional<TableRow> next()
  {
    while (std::optional<TableRow> row = reader.next())
    {
      if (row->line < columns.header.line && is_of_dream3d)
        stated_count = is_count(*row) ? row : std::nullopt;
      if (row->is_comment || row->line <= columns.header.line ||
          row->cells == columns.header.cells ||
          (n_rows == 0 && is_row_of_units(*row, columns.label)))
        continue;
      if (is_of_dream3d && starts_neighbour_lists(*row))
        break;
      ++n_rows;
      return row;
    }
    if (stated_count && parse_table_number(stated_count->cells[0])->value != n_rows)
      throw error_in_row(*stated_count, "there should be " + stated_count->cells[0] +
                                            " features, but there are " + std::to_string(n_rows) +
                                            ". Export the table again, or remove this line");
    return std::nullopt;
  }

private:
  static bool is_count(const TableRow &row)
  {
    return !row.is_comment && row.cells.size() == 1 && has_number_in(row, 0);
  }

  /// DREAM.3D may append lists of neighbours, each below a count and a header of its own.
  bool starts_neighbour_lists(const TableRow &row) const
  {
    const std::optional<TableRow> header = is_count(row) ? TableReader(reader).next() : row;
    return header && header->cells.size() > 1 && header->cells[0] == "Feature_ID" &&
           header->cells[1] == "NumNeighbors" && header->cells != columns.header.cells;
  }

  TableReader reader;
  const ValueColumns &columns;
  bool is_of_dream3d;
  std::optional<TableRow> stated_count;
  std::size_t n_rows = 0;
};

/// Checks that the rows fit the header, and finds the titled columns that have a number in any row.
std::vector<std::size_t> columns_of_values(const std::string_view text, const ValueColumns &columns)
{
  const std::vector<std::string> &titles = columns.titles.cells;
  std::vector<bool> has_number(titles.size(), false);
  RowShapes shapes(columns.titles, columns.separator);
  LabelRows rows(text, columns);
  while (const std::optional<TableRow> row = rows.next())
  {
    // Elsewhere, a word such as "mean" may be a remark.
    if (!has_number_in(*row, columns.label))
      refuse_summary_row(*row, "label");
    refuse_surplus_numbers(*row, columns.titles);
    shapes.add(*row);
    for (std::size_t column = 0; column < std::min(titles.size(), row->cells.size()); ++column)
      has_number[column] = has_number[column] || has_number_in(*row, column);
  }
  shapes.check();

  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < titles.size(); ++column)
    if (has_number[column] && column != columns.label && !titles[column].empty())
      found.push_back(column);
  if (found.empty())
    throw error_in_row(columns.header,
                       "no titled column of numbers stands beside the labels. Add one");
  return found;
}

std::vector<std::string> names_of_values(const TableRow &titles,
                                         const std::vector<std::size_t> &value_columns)
{
  std::vector<std::string> names;
  std::map<std::string, std::size_t> column_by_name;
  for (const std::size_t column : value_columns)
  {
    const std::string &name = names.emplace_back(name_from_title(titles.cells[column]));
    if (name.empty())
      throw error_in_row(titles, "the title '" + titles.cells[column] +
                                     "' gives no name for a formula. Use letters from a to z");
    if (const auto [first, is_new] = column_by_name.try_emplace(name, column); !is_new)
      throw error_in_row(titles, "the columns '" + titles.cells[first->second] + "' and '" +
                                     titles.cells[column] + "' both get the name " + name +
                                     ". Rename or remove one");
  }
  return names;
}

long long read_whole_label(const TableRow &row, const std::size_t column, TableNumbers &numbers)
{
  const double label = numbers.read(row, column, "the label");
  if (label != std::floor(label) || std::abs(label) >= label_bound)
    throw error_in_row(row, "the label " + row.cells[column] +
                                " is no whole number of up to 15 digits. Correct it, or title "
                                "the column of the labels 'label'");
  return static_cast<long long>(label);
}
} // namespace

ValueTable parse_value_table(const std::string_view text)
{
  const ValueColumns columns = find_value_columns(text);
  const std::vector<std::size_t> value_columns = columns_of_values(text, columns);
  ValueTable table;
  table.names = names_of_values(columns.titles, value_columns);

  TableNumbers numbers;
  LabelRows rows(text, columns);
  while (const std::optional<TableRow> row = rows.next())
  {
    const long long label = read_whole_label(*row, columns.label, numbers);
    if (const auto [first, is_new] = table.lines.try_emplace(label, row->line); !is_new)
      throw error_in_row(*row, "the label " + std::to_string(label) + " already stands in line " +
                                   std::to_string(first->second) + ". Remove one of the rows");
    std::vector<double> &values = table.rows[label];
    values.reserve(value_columns.size());
    for (std::size_t index = 0; index < value_columns.size(); ++index)
      values.push_back(numbers.read(*row, value_columns[index], table.names[index]));
  }
  numbers.check_decimal_mark();
  return table;
}
} // namespace latincut
