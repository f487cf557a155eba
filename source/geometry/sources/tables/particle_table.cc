#include <latincut/geometry/sources/tables/lammps_dump.h>
#include <latincut/geometry/sources/tables/particle_columns.h>
#include <latincut/geometry/sources/tables/particle_table.h>
#include <latincut/geometry/sources/tables/table_checks.h>

#include <boost/math/constants/constants.hpp>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <set>

namespace latincut
{
namespace
{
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

std::string name_of_size(const ParticleColumns &columns)
{
  if (columns.size_power > 1)
    return columns.size_power == 2 ? "the area" : "the volume";
  return columns.size_is_diameter ? "the diameter" : "the radius";
}

double radius_from_size(const double size, const ParticleColumns &columns)
{
  if (columns.size_power == 2)
    return std::sqrt(size / boost::math::double_constants::pi);
  if (columns.size_power == 3)
    return std::cbrt(size / boost::math::double_constants::four_thirds_pi);
  return columns.size_is_diameter ? size / 2 : size;
}

Particle read_particle(const TableRow &row, const ParticleColumns &columns, TableNumbers &numbers)
{
  Particle particle;
  for (unsigned int axis = 0; axis < 3; ++axis)
    if (const std::optional<std::size_t> column = columns.centre[axis])
      particle.centre[axis] = numbers.read(row, *column, std::string(1, "xyz"[axis]));
  const std::string name = name_of_size(columns);
  particle.radius = radius_from_size(std::max(0., numbers.read(row, columns.size, name)), columns);
  if (particle.radius <= 0)
    throw error_in_row(row, name + " is " + row.cells[columns.size] +
                                ", but must be positive. Correct or remove the row");
  return particle;
}

/// The particles of several pictures or times would be laid over each other.
void refuse_second_snapshot(const TableRow &row, const ParticleColumns &columns,
                            std::optional<std::string> &first)
{
  if (!columns.snapshot || *columns.snapshot >= row.cells.size())
    return;
  const std::string &cell = row.cells[*columns.snapshot];
  if (first && cell != *first)
    throw error_in_row(row, "'" + columns.titles.cells[*columns.snapshot] + "' changes from " +
                                *first + " to " + cell + ". Keep the rows of just one");
  first = cell;
}

Packing parse_rows_of_particles(const std::string_view text, const unsigned int dimension)
{
  const ParticleColumns columns = find_particle_columns(text, dimension);
  TableReader reader(text, columns.separator);
  TableNumbers numbers;
  RowShapes shapes(columns.titles, columns.separator);
  std::optional<std::string> snapshot;
  std::vector<Particle> particles;
  while (const std::optional<TableRow> row = reader.next())
  {
    if (row->is_comment && !particles.empty())
      refuse_second_header(*row, columns);
    if (row->is_comment || row->line < columns.first_row.line)
      continue;
    if (columns.has_header &&
        (row->line == columns.first_row.line || row->cells == columns.first_row.cells ||
         (particles.empty() && continues_header(*row, columns))))
      continue;
    refuse_summary_row(*row, "particle");
    refuse_surplus_numbers(*row, columns.titles);
    refuse_second_snapshot(*row, columns, snapshot);
    // Without a header, a label may follow the numbers in some rows only.
    if (columns.has_header)
      shapes.add(*row);
    try
    {
      particles.push_back(read_particle(*row, columns, numbers));
    }
    catch (const FileError &)
    {
      // Titles of several words are the likelier cause if not even the first row fits.
      if (particles.empty())
        shapes.check();
      throw;
    }
    if (dimension == 2 && particles.back().centre[2] != particles.front().centre[2])
      throw error_in_row(*row, "z differs from the first row's, but the model is 2D. Set Dimension "
                               "= 3, or remove the column");
  }
  if (particles.empty())
    throw error_in_row(columns.first_row, "no particle follows the header");
  shapes.check();
  numbers.check_decimal_mark();
  return {std::move(particles), columns.warnings};
}
} // namespace

Packing parse_packing(const std::string_view text, const unsigned int dimension)
{
  assert((dimension == 2 || dimension == 3) && "particles are discs or balls");
  return is_lammps_file(text) ? parse_lammps_dump(text, dimension)
                              : parse_rows_of_particles(text, dimension);
}

std::vector<Particle> parse_particle_table(const std::string &text, const unsigned int dimension)
{
  return parse_packing(text, dimension).particles;
}
} // namespace latincut
