#pragma once

#include <array>
#include <string>
#include <vector>

namespace latincut
{
struct Particle
{
  std::array<double, 3> centre{};
  double radius = 0;
};

/// The rows of a table of centres and radii or diameters; there is at least one. Throws a FileError
/// that names the line where the table is wrong or could be read in two ways.
std::vector<Particle> parse_particle_table(const std::string &text, unsigned int dimension);
} // namespace latincut
