#pragma once

#include <latincut/body/boundary_terms.h>

#include <deal.II/lac/lapack_full_matrix.h>

namespace latincut
{
/// Solves the rigid pieces. With the nodal values R a of a rigid motion a, and the rows C of the
/// components that reference points prescribe, each has the few equations
///
///   R^T K R a - C^T lambda = R^T f,   C a = d.
///
/// K has only its springs and supports, and lambda are the reactions.
template <int dim>
class RigidBodies
{
public:
  RigidBodies(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary);

  /// Collective. `assemble` gives this rank's part of K for each rigid piece.
  void factorise(const std::function<BlockMatrix(std::size_t piece)> &assemble);

  /// Collective. Throws an InputError unless each piece can follow all the supports on its surface.
  void check_supports(double time) const;

  /// Collective. Sets the rigid pieces' displacements, and the states of the conditions that drive
  /// them.
  void solve(Vector &displacement, ReferenceStates<dim> &states, const Vector &right_side,
             double time) const;

private:
  static constexpr unsigned int n_modes = RigidVector<dim>::dimension;

  struct Constraint
  {
    /// no_index for what the symmetry of a ring holds.
    std::uint32_t condition;
    unsigned int mode;
    RigidVector<dim> row;
  };

  /// Lengths are counted from the centre in radii, so that all unknowns have one unit.
  struct RigidPiece
  {
    Tensor<1, dim> arm_to(const Point<dim> &point) const { return (point - centre) / radius; }
    /// What turns a translation or a rotation into its unknown.
    double unit_of(const unsigned int mode) const { return mode < dim ? 1 : radius; }

    std::size_t piece;
    Point<dim> centre;
    double radius;
    std::vector<Constraint> constraints;
    /// K is divided by this.
    double stiffness;
    dealii::LAPACKFullMatrix<double> inverse;
  };

  void check_supports(const RigidPiece &body, double time) const;
  double prescribed_value(const RigidPiece &body, const Constraint &constraint, double time) const;
  Tensor<1, dim> arm(const RigidPiece &body, std::size_t node) const;
  void add_constraint(RigidPiece &body, std::uint32_t condition, unsigned int mode,
                      const Point<dim> &point) const;
  /// R^T times this rank's forces, which start at the piece's first node.
  RigidVector<dim> resultant(const RigidPiece &body, const double *forces) const;
  void set_motion(const RigidPiece &body, double *displacement,
                  const RigidVector<dim> &motion) const;

  const Space<dim> &space;
  const BoundaryTerms<dim> &boundary;
  std::vector<RigidPiece> bodies;
};
} // namespace latincut
