#include <latincut/geometry/sources/tables/table_checks.h>
#include <latincut/geometry/sources/tables/table_head.h>

#include <boost/algorithm/string/case_conv.hpp>

#include <algorithm>
#include <set>

namespace latincut
{
namespace
{
bool has_several_words(const std::string &title)
{
  return title.find(' ') < std::min(title.find(" ("), title.find(" ["));
}
} // namespace

double TableNumbers::read(const TableRow &row, const std::size_t column, const std::string &name)
{
  if (column >= row.cells.size() || row.cells[column].empty())
    throw error_in_row(row, "the value of " + name + " is missing. Complete or remove the row");
  const std::string &cell = row.cells[column];
  const std::optional<TableNumber> number = parse_table_number(cell);
  if (!number)
    throw error_in_row(row, "'" + cell + "' is no number, but stands for " + name +
                                ". Correct or remove the row");
  if (number->decimal_mark != 0)
  {
    first_use.try_emplace(number->decimal_mark, row, cell);
    comma_is_decimal = comma_is_decimal || (number->decimal_mark == ',' && !number->may_be_grouped);
  }
  return number->value;
}

void TableNumbers::check_decimal_mark() const
{
  if (first_use.count(',') == 0)
    return;
  const auto &[row, cell] = first_use.at(',');
  if (first_use.size() > 1)
    throw error_in_row(row, "'" + cell + "' has a comma where '" + first_use.at('.').second +
                                "' in line " + std::to_string(first_use.at('.').first.line) +
                                " has a point. Use one decimal mark and no thousands separator");
  if (!comma_is_decimal)
    throw error_in_row(row, "the comma in '" + cell +
                                "' may mark decimals or thousands. Save the table with decimal "
                                "points and no thousands separator");
}

RowShapes::RowShapes(TableRow titles, const char separator)
    : titles(std::move(titles)), separator(separator),
      columns(this->titles.cells.size(), Content::nothing)
{
}

RowShapes::Content RowShapes::content_of(const TableRow &row, const std::size_t column)
{
  if (column >= row.cells.size() || row.cells[column].empty())
    return Content::nothing;
  return has_number_in(row, column) ? Content::number : Content::text;
}

void RowShapes::add(const TableRow &row)
{
  if (row.width >= columns.size() && row.cells.size() <= columns.size())
  {
    for (std::size_t column = 0; column < row.cells.size(); ++column)
      if (columns[column] != Content::number)
        columns[column] = std::max(columns[column], content_of(row, column));
    return;
  }
  std::vector<Content> shape(row.width);
  for (std::size_t column = 0; column < shape.size(); ++column)
    shape[column] = content_of(row, column);
  uneven_rows.try_emplace(std::move(shape), row.line);
}

bool RowShapes::holds_remarks(const std::size_t column) const
{
  if (columns[column] != Content::nothing)
    return columns[column] == Content::text;
  return is_title_of_remarks(titles.cells[column]);
}

bool RowShapes::fits(const std::vector<Content> &shape) const
{
  for (std::size_t column = 0; column < columns.size(); ++column)
    if (column >= shape.size()
            ? !holds_remarks(column)
            : shape[column] == Content::text && columns[column] == Content::number)
      return false;
  // The surplus of a long row may belong to a title that was taken for half of another.
  if (shape.size() > columns.size())
    return separator != ' ' ||
           std::none_of(titles.cells.begin(), titles.cells.end(), has_several_words);
  // Text at the end of a short row may be the missing remark, moved to the left.
  return shape.back() != Content::text ||
         (separator != ' ' && columns[shape.size() - 1] == Content::text);
}

void RowShapes::check() const
{
  std::optional<TableRow> first;
  for (const auto &[shape, line] : uneven_rows)
    if ((!first || line < first->line) && !fits(shape))
      first = TableRow{line, {}, false, shape.size()};
  if (first)
    throw error_in_row(
        *first, "the row has " + std::to_string(first->width) +
                    (first->width == 1 ? " cell" : " cells") + ", but the header in line " +
                    std::to_string(titles.line) + " has " + std::to_string(columns.size()) +
                    " titles (" + comma_separated(titles.cells) + "). Give each title a cell" +
                    (separator == ' ' ? ", and put quotes around what has several words"
                                      : ", even if it is empty"));
}

void refuse_surplus_numbers(const TableRow &row, const TableRow &first_row)
{
  for (std::size_t column = first_row.cells.size(); column < row.cells.size(); ++column)
    if (has_number_in(row, column))
      throw error_in_row(row, "there are more cells than in line " +
                                  std::to_string(first_row.line) +
                                  ". Give each column a title, and separate the cells by ';' if "
                                  "the numbers have decimal commas");
}

void refuse_summary_row(const TableRow &row, const std::string &item)
{
  static const std::set<std::string> words{"total", "totals",  "grand total", "subtotal", "sum",
                                           "mean",  "average", "median",      "min",      "max"};
  for (const std::string &cell : row.cells)
    if (cell.size() > 2 && std::isalpha(static_cast<unsigned char>(cell[0])) != 0 &&
        words.count(boost::algorithm::to_lower_copy(cell.substr(0, cell.find(':')))) != 0)
      throw error_in_row(row, std::string("the row '")
                                  .append(cell)
                                  .append("' sums the table up and is no ")
                                  .append(item)
                                  .append(". Remove it"));
}
} // namespace latincut
