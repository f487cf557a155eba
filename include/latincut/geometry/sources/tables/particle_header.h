#pragma once

#include <latincut/geometry/sources/tables/particle_columns.h>

namespace latincut
{
/// Whether these titles name x, y and a size.
bool is_particle_header(const TableRow &titles);

/// What titles that pass is_particle_header() say; the separator and the first row are left to the
/// caller. Throws a FileError if they contradict each other.
ParticleColumns read_particle_header(const TableRow &titles);
} // namespace latincut
