#pragma once

#include <latincut/body/boundary_terms.h>
#include <latincut/linear_algebra/solver_set.h>

#include <deque>

namespace latincut
{
/// The pieces' equations with their pressures p, where B u is the change of volume:
///
///   A u + B^T p = f,   B u - p = g.
///
/// Each part's pressure can be eliminated, which leaves A + B^T B. That serves factorisations, and
/// multigrid unless the piece is rubber. There multigrid would need ever more iterations. So it
/// gets M = A + B^T S B, whose shares S keep the bulk modulus moderate, and GMRES solves
///
///   M u + B^T (1 - S) p = f + B^T S g,   B u - p = g.
template <int dim>
class PressureEquations
{
public:
  /// `kinds` has the solver of each piece.
  PressureEquations(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary,
                    const std::vector<SolverKind> &kinds);

  /// Adds to a piece's A a share of B^T B that is about as stiff as A. The coarse problem would
  /// lock with more.
  void add_moderate_part(std::size_t piece, BlockMatrix &matrix) const;
  /// Then makes it the matrix of the piece's solver.
  void add_rest(std::size_t piece, BlockMatrix &matrix) const;

  /// Collective. As SolverSet::solve(), with the pressures' entries. `right_side` is overwritten.
  double solve(SolverSet &solvers, Vector &unknowns, Vector &right_side, const Accuracy &accuracy);

  /// Those of multigrid, for each piece.
  std::vector<unsigned int> smoothing_steps() const;
  bool uses_gmres(const std::size_t piece) const { return by_gmres[piece]; }
  /// The multigrid cycles that GMRES has taken.
  unsigned int iterations() const { return n_cycles; }

private:
  /// The rows of B of one part.
  struct Rows
  {
    std::uint32_t part;
    std::uint32_t piece;
    std::size_t count;
    const double *values;
  };

  Vector rows_at_supports(std::size_t part, const BoundaryTerms<dim> &boundary) const;
  /// Adds B^T diag(share(entry)) B.
  template <typename Share>
  void add_products(std::size_t piece, BlockMatrix &matrix, const Share &share) const;
  /// Calls `use(entry, B u)` for the pressures' entries of the pieces that GMRES solves, or of the
  /// others.
  template <typename Use>
  void multiply(bool of_gmres, const Vector &unknowns, const Use &use) const;
  /// Adds B^T times `pressure(entry)` for the same entries.
  template <typename Pressure>
  void add_transposed(bool of_gmres, Vector &load, const Pressure &pressure) const;
  double solve_by_gmres(SolverSet &solvers, Vector &unknowns, const Vector &right_side,
                        const Accuracy &accuracy);

  /// The share of a row of B that makes it `stiffness` times as stiff as A, or less.
  double share_for(const double stiffness, const std::size_t entry) const
  {
    return stiffness / std::max(responses[entry - space.size()], stiffness);
  }
  /// S.
  double iterated_share(std::size_t entry) const;
  /// About the diagonal of the Schur complement 1 + (1 - S) B M^-1 B^T.
  double schur_diagonal(std::size_t entry) const;

  const Space<dim> &space;
  const Pressures<dim> &pressures;
  /// Piece after piece.
  std::vector<Rows> all_rows;
  std::deque<Vector> held_rows;
  /// About the diagonal of B A^-1 B^T.
  Vector responses;
  std::vector<bool> by_gmres;
  unsigned int n_cycles = 0;
};
} // namespace latincut
