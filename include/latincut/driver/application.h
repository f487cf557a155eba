#pragma once

namespace latincut
{
/// The whole program: reads the command line, starts MPI, runs, and returns the exit status. A
/// program with laws or materials of its own calls this from its main().
int run_program(int argc, char **argv);
} // namespace latincut
