#include <latincut/geometry/sources/particle_columns.h>
#include <latincut/geometry/sources/particle_table.h>

#include <boost/algorithm/string/case_conv.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace latincut
{
namespace
{
/// Reads the numbers of a table and sees to it that they agree on the decimal mark.
class TableNumbers
{
public:
  double read(const TableRow &row, const std::size_t column, const std::string &name)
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
      comma_is_decimal =
          comma_is_decimal || (number->decimal_mark == ',' && !number->may_be_grouped);
    }
    return number->value;
  }

  void check_decimal_mark() const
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

private:
  std::map<char, std::pair<TableRow, std::string>> first_use;
  bool comma_is_decimal = false;
};

/// Whether `row`, which is just below the header, gives units or underlines it.
bool continues_header(const TableRow &row, const ParticleColumns &columns)
{
  std::set<std::string> units;
  for (std::size_t column = 0; column < row.cells.size(); ++column)
  {
    const std::string &cell = row.cells[column];
    if (cell.find_first_of("0123456789") != std::string::npos)
      return false;
    const bool is_used = column == columns.size ||
                         std::count(columns.centre.begin(), columns.centre.end(), column) != 0;
    if (is_used && cell.find_first_not_of("-=:_") != std::string::npos)
      units.insert(cell);
  }
  if (units.size() > 1)
    throw error_in_row(row, "the columns have different units (" +
                                comma_separated({units.begin(), units.end()}) +
                                "). Convert them to one");
  return true;
}

void refuse_summary_row(const TableRow &row)
{
  static const std::set<std::string> words{"total", "totals",  "grand total", "subtotal", "sum",
                                           "mean",  "average", "median",      "min",      "max"};
  for (const std::string &cell : row.cells)
    if (cell.size() > 2 && std::isalpha(static_cast<unsigned char>(cell[0])) != 0 &&
        words.count(boost::algorithm::to_lower_copy(cell.substr(0, cell.find(':')))) != 0)
      throw error_in_row(row,
                         "the row '" + cell + "' sums the table up and is no particle. Remove it");
}

Particle read_particle(const TableRow &row, const ParticleColumns &columns, TableNumbers &numbers)
{
  // Without a header, a label may follow the numbers in some rows only.
  for (std::size_t column = columns.first_row.cells.size(); column < row.cells.size(); ++column)
    if (parse_table_number(row.cells[column]))
      throw error_in_row(row, "there are more cells than in line " +
                                  std::to_string(columns.first_row.line) +
                                  ". Give each column a title, and separate the cells by ';' if "
                                  "the numbers have decimal commas");
  Particle particle;
  for (unsigned int axis = 0; axis < 3; ++axis)
    if (const std::optional<std::size_t> column = columns.centre[axis])
      particle.centre[axis] = numbers.read(row, *column, std::string(1, "xyz"[axis]));
  const std::string name = columns.size_is_diameter ? "the diameter" : "the radius";
  particle.radius = numbers.read(row, columns.size, name) / (columns.size_is_diameter ? 2 : 1);
  if (particle.radius <= 0)
    throw error_in_row(row, name + " is " + row.cells[columns.size] +
                                ", but must be positive. Correct or remove the row");
  return particle;
}
} // namespace

std::vector<Particle> parse_particle_table(const std::string &text, const unsigned int dimension)
{
  const ParticleColumns columns = find_particle_columns(text, dimension);
  TableReader reader(text, columns.separator);
  TableNumbers numbers;
  std::vector<Particle> particles;
  while (const std::optional<TableRow> row = reader.next())
  {
    if (row->is_comment || row->line < columns.first_row.line)
      continue;
    if (columns.has_header && (row->cells == columns.first_row.cells ||
                               (particles.empty() && continues_header(*row, columns))))
      continue;
    refuse_summary_row(*row);
    particles.push_back(read_particle(*row, columns, numbers));
    if (dimension == 2 && particles.back().centre[2] != particles.front().centre[2])
      throw error_in_row(*row, "z differs from the first row's, but the model is 2D. Set Dimension "
                               "= 3, or remove the column");
  }
  if (particles.empty())
    throw error_in_row(columns.first_row, "no particle follows the header");
  numbers.check_decimal_mark();
  return particles;
}
} // namespace latincut
