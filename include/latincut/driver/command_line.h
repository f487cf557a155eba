#pragma once

#include <optional>
#include <string>
#include <vector>

namespace latincut
{
struct CommandLine
{
  /// Throws InputError.
  CommandLine(int argc, char **argv);

  /// The answer to --help, --version or --print-parameters, which needs no run.
  std::optional<std::string> answer;
  std::string file;
  std::vector<std::string> overrides;
  std::optional<std::string> output;
  /// 0 for this rank's share of the cores.
  unsigned int threads = 0;
  bool check = false;
  bool resume = false;
  bool quiet = false;
};
} // namespace latincut
