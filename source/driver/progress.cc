#include <latincut/driver/progress.h>

namespace latincut
{
namespace
{
std::string duration_text(const double seconds)
{
  constexpr double minute = 60;
  constexpr double hour = 60 * minute;
  if (seconds < 2 * minute)
    return text(std::max(1L, std::lround(seconds)), " s");
  if (seconds < 2 * hour)
    return text(std::lround(seconds / minute), " min");
  return text(std::round(10 * seconds / hour) / 10, " h");
}
} // namespace

void Progress::begin_run(const std::string &name, const double share)
{
  if (!run_name.empty())
    share_before += share_of_run;
  run_name = name + ", ";
  share_of_run = share;
}

void Progress::update(const std::string &where, const double done)
{
  // The lines come further apart as the run goes on, so that a log stays short.
  constexpr double least_pause = 10;
  constexpr double pause_share = 0.05;
  const double total = share_before + share_of_run * done;
  if (!start)
    start.emplace(Clock::now(), total);
  const double seconds = std::chrono::duration<double>(Clock::now() - start->first).count();
  if (seconds - seconds_at_last_line < std::max(least_pause, pause_share * seconds))
    return;
  seconds_at_last_line = seconds;
  std::string line =
      text("  ", run_name, where, ": ", duration_text(log.timings()["total"]), " so far");
  if (const double gained = total - start->second; gained > 0)
    line += text(", ", std::floor(100 * total), "% done, about ",
                 duration_text(seconds * (1 - total) / gained), " left");
  log.say(line);
}
} // namespace latincut
