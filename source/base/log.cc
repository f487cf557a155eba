#include <latincut/base/log.h>
#include <latincut/base/mpi.h>

#include <algorithm>
#include <iostream>
#include <utility>

namespace latincut
{
Log::Log(const bool quiet) : quiet(quiet) {}

void Log::say(const std::string &line)
{
  all_lines += line + '\n';
  if (!quiet && mpi::rank() == 0)
    std::cout << line << std::endl;
}

void Log::say_if_changed(const std::string &topic, const std::string &line)
{
  if (std::exchange(last_lines[topic], line) != line)
    say(line);
}

void Log::warn(const std::string &warning)
{
  // One that a checkpoint brings back names its run already.
  const std::string named = run_number == 0 || warning.rfind("in run ", 0) == 0
                                ? warning
                                : text("in run ", run_number, ", ", warning);
  for (const std::string &given : all_warnings)
    if (given == warning || given == named)
      return;
  all_warnings.push_back(named);
  all_lines += "Warning: " + named + '\n';
  if (mpi::rank() == 0)
    std::cerr << "Warning: " + named + '\n';
}

void Log::begin_run(const std::size_t number)
{
  run_number = number;
  topics.clear();
}

void Log::warn_once(const std::string &topic, const std::string &warning)
{
  if (topics.insert(topic).second)
    warn(warning);
}

std::map<std::string, double> Log::timings() const
{
  std::map<std::string, double> result = seconds;
  result["total"] = std::chrono::duration<double>(Clock::now() - start).count();
  return result;
}
} // namespace latincut
