#pragma once

#include <latincut/base/log.h>

#include <optional>

namespace latincut
{
/// Tells now and then how far a long run or study has come, and how long the rest may take.
class Progress
{
public:
  explicit Progress(Log &log) : log(log) {}

  /// What follows is the run `name` of a study, and takes this share of the study's work.
  void begin_run(const std::string &name, double share);

  /// `done` is the share of the run's work that lies before the place that `where` names.
  void update(const std::string &where, double done);

private:
  using Clock = std::chrono::steady_clock;

  Log &log;
  std::string run_name;
  double share_before = 0;
  double share_of_run = 1;
  /// The first update's time, and the share that was done by then.
  std::optional<std::pair<Clock::time_point, double>> start;
  double seconds_at_last_line = 0;
};
} // namespace latincut
