#pragma once

#include <stdexcept>

namespace latincut
{
/// Thrown on every rank once the user has asked the run to stop.
class Interrupted : public std::runtime_error
{
public:
  explicit Interrupted(const int signal) : std::runtime_error("interrupted"), signal(signal) {}
  int signal;
};

/// From now on SIGINT and SIGTERM are noted for stop_if_interrupted(). The second one ends the
/// process at once.
void catch_interrupts();

/// Collective. Throws Interrupted if any rank has had a signal.
void stop_if_interrupted();
} // namespace latincut
