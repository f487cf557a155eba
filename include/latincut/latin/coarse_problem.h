#pragma once

#include <latincut/body/linear_stage.h>
#include <latincut/latin/coarse_matrix.h>

namespace latincut
{
/// Carries a force across all bodies in one iteration.
///
/// The linear stage ties each body by springs to where it was, so alone the iteration moves a chain
/// of bodies one link at a time, and a crack by less than a cell. Here the forces that the local
/// stage leaves unbalanced move the coarse spaces of all pieces together, against their stiffness
/// and the true law, until they balance. That minimises the augmented Lagrangian over the coarse
/// spaces, by nonlinear conjugate gradients. It only ever goes downhill, so a bond that snaps ends
/// in the next stable state. At convergence no force is unbalanced, so the answer is not changed.
template <int dim>
class CoarseProblem
{
public:
  /// A displacement in the coarse spaces, and what comes of it.
  struct Correction
  {
    /// At the nodes of the pieces, and on both sides of the interfaces.
    Vector displacement;
    Vector traces;
    /// What it adds to the tractions on both sides.
    Vector tractions;
    /// Its energy norm, in the pieces and their interfaces.
    double size = 0;
  };

  /// `linear` must have a coarse space.
  CoarseProblem(const LinearStage<dim> &linear, const LocalStage<dim> &local,
                const Spins<dim> &spins);

  /// Collective, like the following. The coarse forces that are unbalanced when the local stage
  /// gives `change`.
  Vector unbalanced_forces(Vector change) const;

  /// Makes the tangent follow the law's state at the last LocalStage::evaluate().
  /// Returns whether that has changed the matrix.
  bool update();

  /// The coarse displacement that the forces cause, by the tangent.
  Vector solve(const Vector &forces);

  /// How often the tangent has changed.
  unsigned int n_factorisations() const { return factorisations; }

  /// The correction that balances the forces, but for an error of about `accuracy` in the energy
  /// norm. The search ends early once its size is above `largest_size`.
  Correction balance(Vector forces, double accuracy, double largest_size = INFINITY);

  /// While it is restrained, a correction is one step and no longer than the tangent's, so that it
  /// snaps no bond.
  void restrain(const bool restrained) { is_restrained = restrained; }

  /// The size of that correction, as exactly as it takes to compare it with `limit`.
  double distance(const Vector &forces, double limit);

  /// Moves `displacement` by a correction, and the springs' anchors in `z` with it.
  void move(Vector &z, Vector &displacement, const Correction &correction) const;

  /// move() by one step towards balance, with the tractions that come of it added to `z`.
  void correct(Vector &z, Vector &displacement, const Vector &forces);

private:
  /// Sets `direction` to the next one of conjugate gradients, and returns the forces' work in it.
  double turn(Vector &direction, const Vector &forces);
  /// Sets `result` to the law's tractions when `extra` plus `step` times `trials` is added to its
  /// trials. Returns their work in the jumps that give `trials`.
  double respond(Vector &result, const Vector &extra, const Vector &trials, double step) const;
  /// The coarse forces of tractions on both sides of the interfaces.
  Vector restrict(Vector tractions) const;
  bool update(const Vector &extra, const Vector &forces);

  const LinearStage<dim> &linear;
  const LocalStage<dim> &local;
  const Spins<dim> &spins;
  const CoarseSpace<dim> &space;
  CoarseMatrix<dim> matrix;
  unsigned int factorisations = 0;
  /// Whether the last steps have shown the tangent to be far off.
  bool misleads = true;
  bool is_restrained = false;
  /// The steps of this search since the tangent has changed, and the last one's forces with their
  /// work in the displacement that the tangent gave.
  unsigned int conjugate_steps = 0;
  Vector last_forces;
  double last_work = 0;
};
} // namespace latincut
