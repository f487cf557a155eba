#pragma once

#include <latincut/interface/interfaces.h>

namespace latincut
{
/// Balances the moments of shear that crosses a void.
///
/// A traction acts on each body's own surface, so the two shear forces form a couple with the void
/// as its arm. They should act at the middle of the void. But a lever at each point would load the
/// cells with dipoles, whose stress grows as the mesh is refined. So the levers of a sheet turn
/// together, with each side's mean rotation, and their couple is spread over the sheet. All members
/// are collective, and vectors hold both sides of the interfaces.
template <int dim>
class Levers
{
public:
  explicit Levers(const Interfaces<dim> &interfaces);

  /// Adds to each trial traction k / 2 times the jump that the turning levers make.
  void add_to_trials(Vector &trials, const Vector &displacements) const;

  /// Adds `factor` times the tractions that stand for the couples of `tractions` on the first body.
  void add_couples(Vector &on_sides, double factor, const Vector &tractions) const;

private:
  using Patch = typename Interfaces<dim>::Patch;
  /// A moment or a rotation for each sheet and side.
  using Turns = std::vector<std::array<Tensor<1, 3>, 2>>;

  struct Side
  {
    Tensor<1, 3> centre;
    Tensor<2, 3> inverse_inertia;
  };

  /// Calls `visit(patch, point, side)` on the sheets that have levers.
  template <typename Visit>
  void for_each_point(const Visit &visit) const;

  /// From the side's centre to the point on its surface.
  Tensor<1, 3> radius(const Patch &patch, std::size_t point, unsigned int side) const;
  /// From the first surface to the middle of the void.
  Tensor<1, 3> arm(std::size_t point) const;

  /// The rotations whose displacements have the sums over the sheets of `moment` as their moments.
  template <typename Moment>
  Turns rotations(const Moment &moment) const;

  const Interfaces<dim> &interfaces;
  /// The widest void of each sheet that carries shear. Empty if there is none at all.
  std::vector<double> widths;
  std::vector<std::array<Side, 2>> sides;
};
} // namespace latincut
