#pragma once

#include <latincut/driver/discretization.h>
#include <latincut/interface/local_stage.h>
#include <latincut/output/results/table.h>

namespace latincut
{
/// Collective. The tangent of a periodic cell at the state that `local` has last seen, as keys of
/// unit_cell in summary.json. `decomposition` is that of the two stages, whose solvers serve for
/// all strains. They are left as they were, at `time`. Throws NoSolution if a solve fails.
template <int dim>
Json effective_stiffness(const Discretization<dim> &discretization, LinearStage<dim> &linear,
                         LocalStage<dim> &local, Decomposition<dim> &decomposition,
                         const LatinState &state, double time, Log &log);
} // namespace latincut
