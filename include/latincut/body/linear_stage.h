#pragma once

#include <latincut/body/coarse_space.h>
#include <latincut/body/load_accuracy.h>
#include <latincut/body/rigid_motions.h>
#include <latincut/linear_algebra/solver_set.h>

namespace latincut
{
enum class LinearSolverChoice
{
  automatic,
  direct,
  amg,
  multigrid
};

/// The solver that each piece gets.
template <int dim>
std::vector<SolverKind> choose_solvers(const Space<dim> &space, LinearSolverChoice choice);

/// The linear stage: for each piece,
///   (stiffness + ghost penalty + Nitsche + k interface mass) u = loads + integral of z . v.
/// The matrices never change, so their solvers are set up once. All members are collective.
template <int dim>
class LinearStage
{
public:
  LinearStage(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary, const Springs &springs,
              LinearSolverChoice choice, bool with_coarse_space, Log &log);

  /// Assembles the loads. Throws NoSolution if they drive a piece that nothing holds.
  void set_time(double time);

  /// `displacement` holds a guess on entry. Returns an estimate of the error left by iterative
  /// solvers, in the energy norm.
  double solve(Vector &displacement, const Vector &z, const Accuracy &accuracy);

  /// The sum of the sizes of the boundary conditions' resultants.
  double external_force(const Vector &displacement) const;

  /// The displacements W on both sides of the interfaces.
  void trace(Vector &on_interfaces, const Vector &displacement) const;
  /// Adds the nodal forces of tractions on both sides of the interfaces.
  void add_interface_load(Vector &nodal, const Vector &tractions) const;

  /// That of the worst body's matrix; infinite if it is singular to working precision.
  double condition_number();

  /// This rank's part of a piece's matrix.
  BlockMatrix matrix(std::size_t piece) const;

  unsigned int linear_iterations() const { return solvers->iterations(); }

  const Space<dim> &space;
  RigidMotions<dim> rigid_motions;
  std::optional<CoarseSpace<dim>> coarse_space;

private:
  BlockMatrix matrix_without_springs(std::size_t piece) const;
  void add_springs(std::size_t piece, BlockMatrix &matrix) const;
  /// Those of the resultants of `load`; empty if it acts only on pieces that are supported.
  std::vector<double> load_uncertainties();
  [[noreturn]] void report_indefinite(std::size_t piece) const;

  const Bulk<dim> &bulk;
  const BoundaryTerms<dim> &boundary;
  const Springs &springs;
  /// For each piece, its springs as side and group.
  std::vector<std::vector<std::pair<unsigned int, std::uint32_t>>> piece_springs;
  std::optional<SolverSet> solvers;
  /// Is set up when a piece that needs it is first loaded.
  std::optional<LoadAccuracy<dim>> load_accuracy;
  double load_time = 0;
  Vector load;
  Vector right_side;
};
} // namespace latincut
