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
/// Pieces that seams join move as one, and their leader keeps their motions. All members are
/// collective, and vectors hold both sides of the interfaces.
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
    const std::size_t leader = rigid_motions.leader(piece);
    return first_motion[leader + 1] > first_motion[leader];
  }
  bool holds_any() const { return !motions.empty(); }

  /// Whether it holds the piece on a curved surface.
  bool holds_on_curve(const std::size_t piece) const
  {
    return on_curve[rigid_motions.leader(piece)];
  }

private:
  using Motion = typename RigidMotions<dim>::Motion;

  /// The place of a point's side in the box. Across a void both sides count as at one place.
  Point<dim> place_of(const std::size_t point, const unsigned int side) const
  {
    return interfaces.points()[point].position - side * interfaces.points()[point].period;
  }

  /// For each piece, the sum of its motions times the work that `traction(k, side, point)` does in
  /// them.
  template <typename Traction>
  std::vector<Motion> projected(const Traction &traction) const;

  /// Calls `use(side, point, k u)` with the displacement u of each side's piece in its motion,
  /// on all but the seams.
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
