#pragma once

#include <latincut/base/log.h>
#include <latincut/input/parameter_file.h>
#include <latincut/output/results/table.h>

namespace latincut
{
/// Collective. Solves a problem or study, writes its results into `folder`, and returns the content
/// of summary.json. MPI must be running.
Json solve_problem(const ParameterFile &file, const std::filesystem::path &folder, bool resume,
                   Log &log);
} // namespace latincut
