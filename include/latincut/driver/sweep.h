#pragma once

#include <latincut/input/parameter_file.h>

namespace latincut
{
/// The runs of a sweep: all combinations of the Values of some constants, or the rows of a Table.
struct Sweep
{
  std::vector<std::string> constants;
  /// For each run, a value for each constant.
  std::vector<std::vector<double>> runs;
};

Sweep read_sweep(const ParameterFile &file);
} // namespace latincut
