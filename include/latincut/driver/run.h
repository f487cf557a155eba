#pragma once

#include <latincut/driver/progress.h>
#include <latincut/driver/results.h>
#include <latincut/driver/simulation.h>
#include <latincut/output/report/step_pictures.h>

namespace latincut
{
/// One run from its parameters to its files. All members are collective.
template <int dim>
class Run
{
public:
  /// Reads the problem and cuts the geometry. Nothing in the folder is touched yet.
  Run(const ParameterFile &file, const std::filesystem::path &folder, bool resume, Log &log);

  /// Solves all steps and writes their results. Returns the content of summary.json. A run that
  /// is interrupted, or meets bad input on its way, writes its report before it throws.
  Json solve();
  Json summary() const { return results.summary(); }

  /// Writes report.html for the given summary.
  void report(const Json &summary);

  /// Called after each iteration.
  std::function<void(unsigned int iteration)> observer;
  /// Called once the input has proved valid, before the first file is written.
  std::function<void()> before_writing;
  /// The runs of a study share one.
  std::shared_ptr<Progress> progress;

  const Problem<dim> problem;

private:
  std::optional<Checkpoint> restart_point(const std::filesystem::path &folder, bool resume);
  void start_writing();
  void solve_steps();
  void show_iteration(unsigned int iteration, double residual);
  void write_step(unsigned int steps_left);
  void take_picture(unsigned int steps_left, const Drawing &bodies, const Drawing &interfaces);

  Log &log;
  /// Taken before the geometry is cut, so that it does not depend on what was read later.
  const std::vector<std::string> fingerprint;
  Results results;
  std::optional<Checkpoint> restart;
  Table curves;
  StepPictures pictures{dim};
  bool in_blocks;
  bool writing = false;
  /// The step that is being solved, its first residual, and the share of its work that is done.
  struct
  {
    unsigned int number = 1;
    double first_residual = 0;
    double done = 0;
  } current_step;

public:
  Simulation<dim> simulation;
};

/// Reports the bodies, interfaces, unknowns and memory, and writes the shapes, without solving.
/// Each run of a study is checked too.
template <int dim>
void check_problem(const ParameterFile &file, const std::filesystem::path &folder, Log &log);

/// A line on the size of a discretized problem.
template <int dim>
std::string size_text(const Discretization<dim> &discretization);
} // namespace latincut
