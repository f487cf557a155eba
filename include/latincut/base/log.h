#pragma once

#include <latincut/base/tensor.h>

#include <chrono>
#include <map>
#include <set>
#include <sstream>
#include <string>
#include <vector>

namespace latincut
{
/// The arguments written one after the other, numbers with six digits.
template <typename... Arguments>
std::string text(const Arguments &...arguments)
{
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << arguments);
  return stream.str();
}

/// "1 body", "2 bodies".
inline std::string counted(const double count, const char *one, const char *many)
{
  return text(std::lround(count), ' ', count == 1 ? one : many);
}

/// "(x, y)".
template <int dim>
std::string coordinates(const Tensor<1, dim> &vector)
{
  std::string result = "(";
  for (unsigned int axis = 0; axis < dim; ++axis)
    result += text(vector[axis], axis + 1 < dim ? ", " : ")");
  return result;
}

/// What a run tells its user, and how long its phases take. Every rank makes the same calls, and
/// rank 0 prints.
class Log
{
public:
  explicit Log(bool quiet = false);

  void say(const std::string &line);
  /// The same, unless it is what was last said on this topic.
  void say_if_changed(const std::string &topic, const std::string &line);
  /// Goes to standard error, even when quiet. A repeated warning is dropped.
  void warn(const std::string &warning);

  /// The same, but only the first warning on a topic is given.
  void warn_once(const std::string &topic, const std::string &warning);
  /// From here on, warnings name this run of a study, and each topic may be raised again.
  void begin_run(std::size_t number);
  /// Only for the transcript.
  void note(const std::string &line) { all_lines += line + '\n'; }

  const std::vector<std::string> &warnings() const { return all_warnings; }
  /// Everything said and warned of so far.
  const std::string &transcript() const { return all_lines; }

  /// Calls `work` and adds its wall time to `phase`.
  template <typename Work>
  auto timed(const std::string &phase, const Work &work)
  {
    const Stopwatch stopwatch{seconds[phase]};
    return work();
  }

  /// Wall seconds by phase, and "total".
  std::map<std::string, double> timings() const;

private:
  using Clock = std::chrono::steady_clock;
  struct Stopwatch
  {
    double &total;
    Clock::time_point start = Clock::now();
    ~Stopwatch() { total += std::chrono::duration<double>(Clock::now() - start).count(); }
  };

  bool quiet;
  Clock::time_point start = Clock::now();
  std::string all_lines;
  std::vector<std::string> all_warnings;
  std::set<std::string> topics;
  std::map<std::string, std::string> last_lines;
  std::size_t run_number = 0;
  std::map<std::string, double> seconds;
};
} // namespace latincut
