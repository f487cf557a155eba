#pragma once

#include <latincut/base/log.h>
#include <latincut/output/report/report.h>
#include <latincut/output/results/table.h>

#include <filesystem>

namespace latincut
{
/// The record of a run so far, and its files. Every rank keeps the same; all members that write are
/// collective.
class Results
{
public:
  Results(std::filesystem::path folder, Log &log);

  /// All that a checkpoint must keep of the record, and the way back.
  const Json &progress() const { return record; }
  void restore(const Json &progress);

  std::size_t n_steps() const { return record["steps"].size(); }
  void add_iteration(double time, unsigned int iteration, double residual);
  void add_step(const Json &step);
  /// Lists a VTU file of the last step in `series`.pvd.
  void add_field_file(const std::string &series, const std::string &file);

  /// Why the run has ended before its last step.
  void set_failure(const std::string &reason) { failure = reason; }
  void set_finished() { finished = true; }

  /// The content of summary.json. `converged` holds only once all steps have.
  Json summary() const;
  Table iterations() const;

  /// Writes summary.json, the CSV and .pvd files and log.txt.
  void write() const;

  const std::filesystem::path folder;
  /// For summary.json; null if the user names none.
  Json units;

private:
  Log &log;
  Json record = {{"steps", Json::array()},
                 {"iterations", Json::array()},
                 {"series", Json::object()},
                 {"warnings", Json::array()}};
  std::string failure;
  bool finished = false;
};

/// The keys of a step or a run that suit a row of a CSV file.
Json scalar_results(const Json &results);

/// The tables with which a run ends in the terminal.
std::string results_text(const Json &summary);
} // namespace latincut
