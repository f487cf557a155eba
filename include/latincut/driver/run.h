#pragma once

#include <latincut/driver/results.h>
#include <latincut/driver/simulation.h>

namespace latincut
{
/// One run from its parameters to its files. All members are collective.
template <int dim>
class Run
{
public:
  /// Reads the problem and cuts the geometry. Nothing in the folder is touched yet.
  Run(const ParameterFile &file, const std::filesystem::path &folder, bool resume, Log &log);

  /// Solves all steps and writes their results. Returns the content of summary.json.
  Json solve();

  /// Writes report.html for the given summary.
  void report(const Json &summary);

  /// Called after each iteration.
  std::function<void(unsigned int iteration)> observer;
  /// Called once the input has proved valid, before the first file is written.
  std::function<void()> before_writing;

  const Problem<dim> problem;

private:
  std::optional<Checkpoint> restart_point(const std::filesystem::path &folder, bool resume);
  void start_writing();
  void solve_steps();
  void write_step();

  Log &log;
  /// Taken before the geometry is cut, so that it does not depend on what was read later.
  const std::vector<std::string> fingerprint;
  Results results;
  std::optional<Checkpoint> restart;
  Table curves;
  bool writing = false;

public:
  Simulation<dim> simulation;
};

/// Reports the bodies, interfaces, unknowns and memory, and writes the shapes, without solving.
template <int dim>
void check_problem(const ParameterFile &file, const std::filesystem::path &folder, Log &log);

/// A line on the size of a discretized problem.
template <int dim>
std::string size_text(const Discretization<dim> &discretization);
} // namespace latincut
