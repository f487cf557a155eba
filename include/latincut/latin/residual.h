#pragma once

#include <latincut/latin/coarse_problem.h>
#include <latincut/latin/iteration.h>

namespace latincut
{
/// What the local stage finds wrong with an iterate. The acceleration and the judgement of
/// convergence both work from it.
template <int dim>
class Residual
{
public:
  Residual(const LinearStage<dim> &linear, LocalStage<dim> &local, const Spins<dim> &spins,
           Log &log)
      : linear(linear), local(local), spins(spins), log(log)
  {
    if (linear.coarse_space)
      coarse.emplace(linear, local, spins);
  }

  /// Collective. Runs the local stage.
  void evaluate(const LatinState &state)
  {
    log.timed("local stage",
              [&]
              {
                linear.trace(traces, state.displacement);
                local.evaluate(change, state.z, traces);
                spins.resist(change, traces);
                norm = local.norm(change);
              });
    if (coarse)
      coarse_forces =
          log.timed("coarse problem", [&] { return coarse->unbalanced_forces(change); });
  }

  /// The displacements W on both sides of the interfaces.
  Vector traces;
  /// z' - z, which is twice the traction that is unbalanced on each side.
  Vector change;
  double norm = 0;
  /// Empty if there is no coarse problem.
  Vector coarse_forces;

  const LinearStage<dim> &linear;
  LocalStage<dim> &local;
  const Spins<dim> &spins;
  std::optional<CoarseProblem<dim>> coarse;
  Log &log;
};
} // namespace latincut
