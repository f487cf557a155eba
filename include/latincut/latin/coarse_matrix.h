#pragma once

#include <latincut/latin/decomposition.h>
#include <latincut/linear_algebra/gathered_solvers.h>

namespace latincut
{
/// The tangent of the coarse problem: the subdomains' stiffness in their coarse bases, joined by
/// the pairings' springs. All members are collective.
template <int dim>
class CoarseMatrix
{
public:
  explicit CoarseMatrix(const Decomposition<dim> &decomposition);

  /// Finds the springs for the trials of the local stage plus `extra`, which may be empty, and for
  /// these unbalanced forces. Returns whether they differ much from those that are factorised.
  bool follow_law(const Vector &extra, const Vector &forces);

  void factorise();

  /// Maps additive forces to a consistent displacement.
  Vector solve(const Vector &forces);

private:
  using Spring = typename CoarsePairings<dim>::Spring;

  void couple_nodes();
  void release_free_jumps();
  /// For each piece, the sum of the sizes of the forces on its nodes.
  std::vector<double> sizes_by_piece(Vector forces) const;
  /// In the layout of BlockMatrix::add().
  std::vector<double> matrix_of(std::size_t coupling) const;

  const Decomposition<dim> &decomposition;
  const std::vector<Spring> &springs;
  /// The places of the springs that join the same nodes, and those nodes.
  std::vector<std::vector<std::size_t>> couplings;
  NodeLists coupled_nodes;
  /// For each spring, the integral of its stiffness over k / 2: now, and in the matrix.
  std::vector<Tensor<2, dim>> resistance;
  std::vector<Tensor<2, dim>> factorised_resistance;
  /// The subdomains' stiffness, with room for the springs.
  BlockMatrix stiffness;
  NodeSet nodes;
  std::optional<GatheredSolvers> solver;
  /// The pairings' own unknowns add x x^T to the matrix's inverse, for each x of these.
  std::vector<Vector> releases;
};
} // namespace latincut
