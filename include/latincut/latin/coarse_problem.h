#pragma once

#include <latincut/body/linear_stage.h>
#include <latincut/interface/local_stage.h>
#include <latincut/interface/spins.h>

namespace latincut
{
/// Carries a force across all bodies in one iteration.
///
/// The linear stage ties each body by springs to where it was, so alone the iteration moves a chain
/// of bodies one link at a time. Here the forces that the local stage leaves unbalanced act on the
/// coarse spaces of all pieces together, joined by springs only where and in those directions in
/// which the law resists, and the springs' anchors are moved by the result. At convergence no force
/// is unbalanced, so the answer is not changed.
template <int dim>
class CoarseProblem
{
public:
  /// `linear` must have a coarse space.
  CoarseProblem(const LinearStage<dim> &linear, const LocalStage<dim> &local,
                const Spins<dim> &spins);

  /// Collective, like the following. The coarse forces that are unbalanced when the local stage
  /// gives `change`.
  Vector unbalanced_forces(Vector change) const;

  /// Follows the law's state at the last LocalStage::evaluate().
  /// Returns whether that has changed the matrix.
  bool update();

  /// The coarse displacement that the forces cause.
  Vector solve(const Vector &forces);

  /// After update(), adds the correction for the forces to `z`, and the displacement that it should
  /// cause to `displacement`.
  void correct(Vector &z, Vector &displacement, const Vector &forces);

private:
  using Patch = typename Interfaces<dim>::Patch;

  /// The patches between two coarse cells. Each is a spring at its centroid.
  using Coupling = std::vector<std::pair<std::size_t, Point<dim>>>;

  /// In the layout of BlockMatrix::add().
  std::vector<double> matrix_of(const Coupling &coupling) const;
  void factorise();
  /// The step along a coarse displacement, which gives `moves` on the interfaces, at which its work
  /// with the true law vanishes.
  double step_length(const Vector &moves, double driving_work, double elastic_work) const;
  /// The change of the law's traction at a point for such a step.
  Tensor<1, dim> traction_change(const Patch &patch, std::size_t point, const Vector &moves,
                                 double step) const;

  const LinearStage<dim> &linear;
  const LocalStage<dim> &local;
  const Spins<dim> &spins;
  const CoarseSpace<dim> &space;
  std::vector<Coupling> couplings;
  /// The corners of each coupling's two cells.
  NodeLists coupled_nodes;
  /// The law's traction before the correction.
  Vector tractions;
  /// For each patch, the integral of the projector onto the directions in which the law resists:
  /// now, and in the matrix.
  std::vector<Tensor<2, dim>> resistance;
  std::vector<Tensor<2, dim>> factorised_resistance;
  /// The share of their stiffness that springs keep in the directions in which the law does not
  /// resist. It bounds the step of a body that is about to touch.
  static constexpr double firmest_weak = 1e-2;
  double weak = firmest_weak;
  double factorised_weak = 0;
  std::optional<GatheredSolvers> solver;
};
} // namespace latincut
