#pragma once

#include <latincut/body/rigid_motions.h>
#include <latincut/interface/interfaces.h>

namespace latincut
{
/// Holds the rigid motions that leave a frictionless surface in its place, such as the spin of a
/// round fibre in its hole, or the sliding of a block on a plane.
///
/// Nothing resists such a motion, so its amount would be left to the errors of the solvers. A
/// spring on the mean slip in each motion sets it to zero, and carries no force. Only in the
/// paper's schemes and on scans, whose surface is not quite round, it carries a small moment.
/// All members are collective, and vectors hold both sides of the interfaces.
template <int dim>
class Spins
{
public:
  Spins(const Interfaces<dim> &interfaces, const RigidMotions<dim> &rigid_motions);

  /// Throws NoSolution if the step's loads drive one of the motions.
  void check_loads() const;

  /// Adds the springs' tractions to the change that the local stage gave for these displacements.
  void resist(Vector &change, const Vector &displacements) const;

  /// Takes from tractions what would turn a piece.
  void remove_moments(Vector &tractions) const;

  /// Adds to the contact's tractions what the springs carry at equilibrium.
  void add_reactions(Vector &tractions) const;

  bool holds(const std::size_t piece) const
  {
    return first_motion[piece + 1] > first_motion[piece];
  }

  /// Whether it holds the piece on a curved surface.
  bool holds_on_curve(const std::size_t piece) const { return on_curve[piece]; }

private:
  using Motion = typename RigidMotions<dim>::Motion;

  /// For each piece, the sum of its motions times the work that `traction(k, side, point)` does in
  /// them.
  template <typename Traction>
  std::vector<Motion> projected(const Traction &traction) const;

  /// Calls `use(side, point, k u)` with the displacement u of each side's piece in its motion.
  template <typename Use>
  void spread(const std::vector<Motion> &amounts, const Use &use) const;

  const Interfaces<dim> &interfaces;
  const RigidMotions<dim> &rigid_motions;
  /// Piece after piece; a piece's own are orthonormal in the integral of k u . v on its interfaces.
  std::vector<Motion> motions;
  std::vector<std::size_t> first_motion = {0};
  std::vector<bool> on_curve;
  /// For each piece, the angle by which its normals may be off.
  std::vector<double> doubts;
};
} // namespace latincut
