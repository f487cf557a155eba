#pragma once

#include <latincut/body/linear_stage.h>
#include <latincut/interface/contact_pairings.h>
#include <latincut/latin/coarse_correction.h>

namespace latincut
{
/// CoarseCorrection for the elastic bodies and their interfaces.
template <int dim>
class CoarseProblem
{
public:
  /// `linear` must have a coarse space. A coarse correction changes neither stage.
  CoarseProblem(const LinearStage<dim> &linear, const LocalStage<dim> &local,
                const Spins<dim> &spins)
      : pairings(const_cast<LocalStage<dim> &>(local), spins),
        decomposition({const_cast<LinearStage<dim> *>(&linear)}, pairings), coarse(decomposition)
  {
  }
  CoarseProblem(const CoarseProblem &) = delete;
  CoarseProblem &operator=(const CoarseProblem &) = delete;

  Vector unbalanced_forces(Vector change) const
  {
    return coarse.unbalanced_forces(std::move(change));
  }

  /// Follows the law's state at the last LocalStage::evaluate(). Returns whether that has changed
  /// the matrix.
  bool update() { return coarse.update({}, Vector(decomposition.n_coarse_nodes() * dim)); }

  Vector solve(const Vector &forces) { return coarse.solve(forces); }

  /// Moves `displacement` and `z` by one step towards balance.
  void correct(Vector &z, Vector &displacement, const Vector &forces)
  {
    const auto motion = coarse.balance(forces, INFINITY);
    coarse.move(z, displacement, motion);
    scale_and_add(z, 1, 1, motion.tractions);
  }

private:
  ContactPairings<dim> pairings;
  Decomposition<dim> decomposition;
  CoarseCorrection<dim> coarse;
};
} // namespace latincut
