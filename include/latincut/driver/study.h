#pragma once

#include <latincut/base/log.h>
#include <latincut/input/parameter_file.h>
#include <latincut/output/results/table.h>

namespace latincut
{
/// The section "Study": the same problem on finer meshes, or for several values of a constant.
struct Study
{
  explicit Study(const ParameterFile &file);

  enum Type
  {
    none,
    refinement,
    sweep
  };

  Type type;
  bool track_iterations = false;
  std::string constant;
  std::vector<double> values;
  /// For each run, the setting that makes it from the file.
  std::vector<std::string> overrides;
};

/// Collective. The last run writes into `folder` and the others into folders within it. Returns the
/// content of summary.json, which is `converged` only if all runs are.
template <int dim>
Json run_study(const Study &study, const ParameterFile &file, const std::filesystem::path &folder,
               bool resume, Log &log);
} // namespace latincut
