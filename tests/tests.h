#pragma once

// A test prints one line for each check to the file "output", which ctest compares with the stored
// one. The checks themselves compare with known values, so the stored file only lists them.

#include <latincut/base/error.h>
#include <latincut/base/threads.h>

#include <deal.II/base/mpi.h>

#include <cmath>
#include <fstream>
#include <functional>
#include <iostream>
#include <string>

namespace latincut::tests
{
inline std::ofstream &output()
{
  static std::ofstream file;
  return file;
}

inline int &failures()
{
  static int count = 0;
  return count;
}

inline void check(const std::string &what, const bool holds, const std::string &detail = "")
{
  output() << what << (holds ? ": ok" : ": FAILED " + detail) << std::endl;
  if (!holds)
  {
    std::cerr << what << ": FAILED " << detail << '\n';
    ++failures();
  }
}

inline std::string shown(const double value)
{
  std::ostringstream text;
  text.precision(12);
  text << value;
  return text.str();
}

inline void check_near(const std::string &what, const double value, const double expected,
                       const double tolerance)
{
  check(what, std::abs(value - expected) <= tolerance,
        shown(value) + " is not within " + shown(tolerance) + " of " + shown(expected));
}

/// Also prints the value, for those who run the test by hand.
inline void check_between(const std::string &what, const double value, const double lowest,
                          const double highest)
{
  std::cout << what << ": " << value << '\n';
  check(what, lowest <= value && value <= highest,
        shown(value) + " is not in [" + shown(lowest) + ", " + shown(highest) + "]");
}

/// Checks that `action` throws an InputError whose message holds each of `words`.
inline void check_refused(const std::string &what, const std::function<void()> &action,
                          const std::vector<std::string> &words)
{
  try
  {
    action();
    check(what, false, "was accepted");
  }
  catch (const InputError &error)
  {
    const std::string message = error.what();
    bool all = true;
    for (const std::string &word : words)
      all = all && message.find(word) != std::string::npos;
    check(what, all, "said: " + message);
  }
}

/// The body of a test's main().
inline int run(int argc, char **argv, const std::function<void()> &checks)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  set_thread_count(0);
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    output().open("output");
  try
  {
    checks();
  }
  catch (const std::exception &error)
  {
    check("runs to its end", false, error.what());
  }
  return failures() == 0 ? 0 : 1;
}
} // namespace latincut::tests
