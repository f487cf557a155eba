#pragma once

#include <latincut/base/log.h>
#include <latincut/driver/sweep.h>
#include <latincut/output/results/table.h>

namespace latincut
{
/// The section "Study": the same problem on finer meshes, or for several values of constants.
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
  /// A sweep's first constant, and its value in each run.
  std::string constant;
  std::vector<double> values;
  /// For each run, the setting that makes it from the file; of a sweep, the first constant's.
  std::vector<std::string> overrides;
  Sweep sweep_runs;

  /// The parameters of a run, counted from 0.
  ParameterFile parameters(const ParameterFile &file, std::size_t run) const;
  /// The keys that tell a sweep's run in summary.json: `constants`, and `value` if there is one.
  Json point(std::size_t run) const;
  /// The same in words: "a = 1, b = 2".
  std::string point_text(std::size_t run) const;
};

/// Collective. The last run writes into `folder` and the others into folders within it. Returns the
/// content of summary.json, which is `converged` only if all runs are.
template <int dim>
Json run_study(const Study &study, const ParameterFile &file, const std::filesystem::path &folder,
               bool resume, Log &log);
} // namespace latincut
