// Calls what release 0.1.0 had of the iteration and the linear solvers, in that release's words.

#include <latincut/latin/coarse_problem.h>
#include <latincut/latin/iteration.h>
#include <latincut/linear_algebra/krylov.h>

using namespace latincut;

Outcome correct_and_iterate(LinearStage<2> &linear, LocalStage<2> &local, const Spins<2> &spins,
                            LatinState &state, Log &log)
{
  Vector traces;
  Vector change;
  linear.solve(state.displacement, state.z, {});
  linear.trace(traces, state.displacement);
  local.evaluate(change, state.z, traces);
  CoarseProblem<2> coarse(linear, local, spins);
  const Vector forces = coarse.unbalanced_forces(change);
  if (coarse.update() && !coarse.solve(forces).empty())
    coarse.correct(state.z, state.displacement, forces);
  return iterate(
      linear, local, spins, state, {}, [](unsigned int, double) {}, log);
}

std::unique_ptr<Solver> solver_for(const BlockMatrix &matrix, const std::vector<Node> &nodes,
                                   const LinearMap &map)
{
  if (map)
    return std::make_unique<ConjugateGradients>(matrix.size(), map, map, MPI_COMM_WORLD);
  return cholesky_is_thread_safe() ? make_cholesky_solver(matrix)
                                   : make_mumps_solver(matrix, nodes, MPI_COMM_WORLD);
}
