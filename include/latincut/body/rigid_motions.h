#pragma once

#include <latincut/body/boundary_terms.h>
#include <latincut/body/trace.h>

namespace latincut
{
/// The rigid motions of each piece that its supports leave free, and what follows from them.
template <int dim>
class RigidMotions
{
public:
  /// Collective, like the checks.
  RigidMotions(const BoundaryTerms<dim> &boundary, const Bulk<dim> &bulk, const Springs &springs);

  /// Whether the piece has a motion that neither a support nor an interface resists.
  bool is_loose(const std::size_t piece) const { return !motions[piece].loose.empty(); }

  /// Adds springs that hold just these motions, in one cell. They carry no force if the loads
  /// balance.
  void pin(std::size_t piece, BlockMatrix &matrix) const;

  void warn_of_loose_pieces(Log &log) const;

  /// Takes note of a step's loads. Throws NoSolution if they drive a loose piece.
  void set_loads(const Vector &load);

  /// Whether there is a loaded piece that needs its interfaces for its balance.
  bool any_hangs_on_contact() const { return hanging; }

  /// The worst such piece, and its unbalanced force over all the forces on it, when its interfaces
  /// put `interface_load` on it.
  std::pair<std::size_t, double> imbalance(const Vector &interface_load) const;

  /// "body 'name'", with the place if the body has several pieces.
  std::string describe(std::size_t piece) const;

private:
  static constexpr unsigned int n_modes = dim * (dim + 1) / 2;
  /// Amounts of the translations and rotations.
  using Motion = Tensor<1, n_modes>;

  struct Motions
  {
    Point<dim> centre;
    double radius;
    /// Orthonormal bases of those that no support resists, and that no interface resists either.
    std::vector<Motion> unsupported;
    std::vector<Motion> loose;
  };

  /// The work of an additive vector in each mode, and the sum of the sizes of its nodal forces.
  struct Work
  {
    Motion in_modes;
    double size;
  };

  /// One component of each mode's displacement at a point.
  Motion modes_at(std::size_t piece, const Point<dim> &point, unsigned int component) const;
  std::vector<Work> work_of(const Vector &forces) const;

  const Bulk<dim> &bulk;
  const Space<dim> &space;
  std::vector<Motions> motions;
  std::vector<Work> load_work;
  bool hanging = false;
};
} // namespace latincut
