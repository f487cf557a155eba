#pragma once

#include <latincut/body/coarse_space.h>
#include <latincut/interface/local_stage.h>
#include <latincut/interface/spins.h>
#include <latincut/linear_algebra/gathered_solvers.h>

namespace latincut
{
/// The tangent of the coarse problem, made positive definite: the pieces' stiffness on their coarse
/// spaces, joined by springs that follow the slope of the law. All members are collective.
///
/// Where the law has no slope, as across an open gap, a weak spring stands in. It is as stiff as it
/// takes for the unbalanced forces to move the point about as far as the law's next kink. So a
/// loose body crosses its clearance in one step, and a slender one is not held back.
template <int dim>
class CoarseMatrix
{
public:
  CoarseMatrix(const CoarseSpace<dim> &space, const LocalStage<dim> &local,
               const Spins<dim> &spins);

  /// Finds the springs for the trials of the local stage plus `extra`, which may be empty, and for
  /// these unbalanced forces. Returns whether they differ much from those that are factorised.
  bool follow_law(const Vector &extra, const Vector &forces);

  void factorise();

  /// Maps additive forces to a consistent displacement.
  Vector solve(const Vector &forces);

private:
  using Patch = typename Interfaces<dim>::Patch;

  /// Some points of one patch, which act as one spring at their centroid.
  struct Spring
  {
    const Patch *patch;
    std::size_t begin;
    std::size_t end;
    Point<dim> centre;
  };
  /// The places of the springs between two coarse cells.
  using Coupling = std::vector<std::size_t>;

  void place_springs();
  void couple_cells();

  /// For each piece, the traction on its interfaces that is as large as the forces on it.
  std::vector<double> unbalanced_tractions(Vector forces) const;
  /// The slope of the law at a point, over k / 2 and between 0 and 1.
  Tensor<2, dim> tangent_at(const Patch &patch, std::size_t point, const Tensor<1, dim> &extra,
                            double unbalanced) const;
  /// In the layout of BlockMatrix::add().
  std::vector<double> matrix_of(const Coupling &coupling) const;

  const CoarseSpace<dim> &space;
  const LocalStage<dim> &local;
  const Spins<dim> &spins;
  std::vector<Spring> springs;
  std::vector<Coupling> couplings;
  /// The corners of each coupling's two cells.
  NodeLists coupled_nodes;
  /// For each spring, the integral of its stiffness over k / 2: now, and in the matrix.
  std::vector<Tensor<2, dim>> resistance;
  std::vector<Tensor<2, dim>> factorised_resistance;
  /// The pieces' stiffness, with room for the springs.
  BlockMatrix stiffness;
  NodeSet nodes;
  std::optional<GatheredSolvers> solver;
};
} // namespace latincut
