#pragma once

#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/table.h>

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
};

/// Finds the separator and the header in the first lines of `text`.
ParticleColumns find_particle_columns(std::string_view text, unsigned int dimension);

FileError error_in_row(const TableRow &row, const std::string &cause);
} // namespace latincut
