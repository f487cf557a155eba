#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace latincut
{
struct Particle
{
  std::array<double, 3> centre{};
  double radius = 0;
};

struct Packing
{
  /// There is at least one.
  std::vector<Particle> particles;
  /// What the user should know of how the file was read. Each continues the file's name.
  std::vector<std::string> warnings;
};

/// Reads a table of centres and sizes, or a dump of LAMMPS or LIGGGHTS; the text tells which.
/// Throws a FileError that names the line where it is wrong or could be read in two ways.
Packing parse_packing(std::string_view text, unsigned int dimension);

/// The same without the warnings.
std::vector<Particle> parse_particle_table(const std::string &text, unsigned int dimension);
} // namespace latincut
