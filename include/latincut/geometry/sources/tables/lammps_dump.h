#pragma once

#include <latincut/geometry/sources/tables/particle_table.h>

namespace latincut
{
/// Whether `text` starts like a dump or a data file of LAMMPS or LIGGGHTS.
bool is_lammps_file(std::string_view text);

/// The last frame of a dump in the style "custom", in the order of the atoms' ids. Throws a
/// FileError with the line.
Packing parse_lammps_dump(std::string_view text, unsigned int dimension);
} // namespace latincut
