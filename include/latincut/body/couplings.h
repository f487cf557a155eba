#pragma once

#include <latincut/body/boundary_terms.h>
#include <latincut/body/coarse_space.h>

#include <deal.II/lac/lapack_full_matrix.h>

namespace latincut
{
/// The few unknowns y that couplings add to the pieces' systems:
///
///   K u - L y = f,   H y - L^T u = g.
///
/// They are the free motions of a rigid coupling, whose equations balance its totals, and the
/// reactions of a distributed one, whose equations prescribe its mean motion. K^-1 L is found once,
/// so a solve with K stays the only large one. All members that compute are collective.
///
/// A piece that only distributed couplings hold would have a singular K. So it gets springs at a
/// few nodes, and further unknowns that take their forces away again.
template <int dim>
class Couplings
{
public:
  /// Solves with K, from a guess.
  using Solve = std::function<void(Vector &solution, const Vector &right_side)>;

  Couplings(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary);

  void add_springs(std::size_t piece, BlockMatrix &matrix) const;
  /// Also gives the coarse space, if there is one, the couplings' stiffness.
  void factorise(const Solve &solve, CoarseSpace<dim> *coarse_space);

  /// The nodal forces that are equivalent to the totals of the rigid couplings.
  Vector equivalent_loads(double time) const;
  void set_time(double time);

  /// Adds L y for the last y.
  void add_to_load(Vector &load) const;
  /// Corrects y, and with it the displacement that belongs to that load.
  void correct(Vector &displacement, ReferenceStates<dim> &states);

  /// Sets the free motions to those that balance their totals under these unknowns, which may be
  /// any affine combination of solutions.
  ReferenceStates<dim> with_motions_for(const Vector &displacement,
                                        ReferenceStates<dim> states) const;

private:
  enum class Kind
  {
    free_motion,
    reaction,
    spring_force
  };

  struct Unknown
  {
    Kind kind;
    std::uint32_t condition;
    unsigned int mode;
    /// Its columns of L, additive, and of K^-1 L.
    Vector load;
    Vector response;
    /// It makes the equations' units alike.
    double scale;
  };

  /// A spring on one component of one node.
  struct NodalSpring
  {
    std::size_t piece;
    std::size_t entry;
    double stiffness;
  };

  void check_reactions() const;
  void add_nodal_springs(std::size_t piece);
  /// For each free motion, the total that its coupling puts on the undisplaced body.
  Vector totals_at_rest(double time) const;
  void add_to_coarse_space(CoarseSpace<dim> &coarse_space) const;

  const Bulk<dim> &bulk;
  const BoundaryTerms<dim> &boundary;
  std::vector<Unknown> unknowns;
  /// Those of this rank.
  std::vector<NodalSpring> springs;
  /// H, by columns.
  std::vector<Vector> own_stiffness;
  /// That of H - L^T K^-1 L, scaled.
  dealii::LAPACKFullMatrix<double> inverse;
  Vector given;
  Vector values;
};
} // namespace latincut
