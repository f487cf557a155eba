#include <latincut/base/interrupt.h>
#include <latincut/base/mpi.h>

#include <csignal>

namespace latincut
{
namespace
{
volatile std::sig_atomic_t received_signal = 0;

void note_signal(const int signal)
{
  received_signal = signal;
}
} // namespace

void catch_interrupts()
{
  struct sigaction action = {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

void stop_if_interrupted()
{
  const int signal = static_cast<int>(mpi::max(received_signal));
  if (signal != 0)
    throw Interrupted(signal);
}
} // namespace latincut
