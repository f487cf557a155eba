#pragma once

#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/tables/table.h>

#include <array>

namespace latincut
{
/// How to read a table of particles.
struct ParticleColumns
{
  char separator = ',';
  /// The header, or the first row of numbers if there is none.
  TableRow first_row;
  bool has_header = false;
  /// The columns of x, y and z.
  std::array<std::optional<std::size_t>, 3> centre;
  std::size_t size = 0;
  bool size_is_diameter = false;
  /// 1 if the size is a length, 2 if it is a disc's area, 3 if it is a ball's volume.
  unsigned int size_power = 1;
  /// `first_row` with one cell a column.
  TableRow titles;
  /// A column that numbers the pictures or times, of which the table must hold just one.
  std::optional<std::size_t> snapshot;
  /// What the user should know of the conventions behind the titles.
  std::vector<std::string> warnings;
};

/// Finds the separator and the header in the first lines of `text`.
ParticleColumns find_particle_columns(std::string_view text, unsigned int dimension);

/// Refuses a comment among the rows that gives the columns other meanings than they had.
void refuse_second_header(const TableRow &comment, const ParticleColumns &columns);
} // namespace latincut
