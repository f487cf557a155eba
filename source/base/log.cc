#include <latincut/base/log.h>
#include <latincut/base/mpi.h>

#include <algorithm>
#include <iostream>

namespace latincut
{
Log::Log(const bool quiet) : quiet(quiet) {}

void Log::say(const std::string &line)
{
  all_lines += line + '\n';
  if (!quiet && mpi::rank() == 0)
    std::cout << line << std::endl;
}

void Log::warn(const std::string &warning)
{
  if (std::find(all_warnings.begin(), all_warnings.end(), warning) != all_warnings.end())
    return;
  all_warnings.push_back(warning);
  all_lines += "Warning: " + warning + '\n';
  if (mpi::rank() == 0)
    std::cerr << "Warning: " + warning + '\n';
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
