#pragma once

#include <stdexcept>

namespace latincut
{
/// A mistake in what the user gave, or a stated limit passed. Ends the program with status 2. The
/// message names the place, the cause and a way out.
class InputError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// The problem as given has no solution that can be computed. Ends the program with status 3.
class NoSolution : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// A failure of the system, such as a full disk, that every rank knows of. Status 1.
class SystemError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};
} // namespace latincut
