#pragma once

#include <latincut/linear_algebra/block_matrix.h>
#include <latincut/linear_algebra/nodes.h>
#include <latincut/linear_algebra/vector.h>

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>

namespace latincut
{
/// An iterative solve ends when the energy norm of its error is below `absolute`, or below
/// `relative` times that of the initial guess.
struct Accuracy
{
  double absolute = 0;
  double relative = 1e-12;
};

/// Sets its first argument to an operator applied to the second.
using LinearMap = std::function<void(Vector &result, const Vector &source)>;

/// What an iterative solver works with. The matrix maps consistent vectors to additive ones, and
/// the preconditioner maps them back.
struct SolverOperators
{
  LinearMap matrix;
  LinearMap preconditioner;
};

/// Solves with one symmetric positive definite operator, again and again. It need store no matrix.
class Solver
{
public:
  virtual ~Solver() = default;

  /// `right_side` is additive. `solution` is consistent and holds a guess on entry. Returns an
  /// estimate of the energy norm of the error that is left, which is 0 for a factorisation.
  virtual double solve(double *solution, const double *right_side, const Accuracy &accuracy) = 0;

  /// Takes a matrix with the same pattern as the last, if that saves work over a new solver, and
  /// says whether it has. Throws NotPositiveDefinite.
  virtual bool refactorise(const BlockMatrix & /*matrix*/) { return false; }

  /// Iterations since the solver was set up.
  virtual unsigned int iterations() const { return 0; }
  /// Null for a factorisation.
  virtual const SolverOperators *operators() const { return nullptr; }
};

class NotPositiveDefinite : public std::runtime_error
{
public:
  explicit NotPositiveDefinite(const std::size_t system = 0)
      : std::runtime_error("a matrix is not positive definite"), system(system)
  {
  }
  std::size_t system;
};

/// The shape of the lattice on which the nodes lie.
struct LatticeShape
{
  unsigned int dimension;
  /// The length of one step along each axis.
  std::array<double, 3> step;
  /// Whether all cells have one size.
  bool uniform = false;
};

/// What factorises a matrix that one rank holds in full.
enum class CholeskyLibrary
{
  /// Trilinos: Tacho, through Amesos2.
  tacho,
  cholmod,
  mumps
};

/// Whether this build has the library. It has at least one.
bool is_available(CholeskyLibrary library);
/// Whether several threads may make and use its solvers at once.
bool is_thread_safe(CholeskyLibrary library);
/// As the results give it.
std::string name_of(CholeskyLibrary library);

/// CHOLMOD, if the build has it.
CholeskyLibrary fastest_cholesky_library();
/// Trilinos, unless CHOLMOD is clearly faster for systems that have this many unknowns together.
CholeskyLibrary cholesky_library_for(double n_unknowns);

/// Factorises a matrix that this rank holds in full. Throws NotPositiveDefinite.
std::unique_ptr<Solver> make_cholesky_solver(const BlockMatrix &matrix, CholeskyLibrary library);

/// The same two for the fastest library.
std::unique_ptr<Solver> make_cholesky_solver(const BlockMatrix &matrix);
bool cholesky_is_thread_safe();

// The following are collective, and so are their solves. Each rank gives its part of the matrix.

/// A factorisation that is spread over the ranks. It needs a build with MUMPS.
std::unique_ptr<Solver> make_mumps_solver(const BlockMatrix &matrix, const std::vector<Node> &nodes,
                                          MPI_Comm communicator);

/// Whether this build has Trilinos' ML, which the newest releases of Trilinos lack.
bool has_amg_solver();

/// Conjugate gradients with ML, whose coarse spaces hold all rigid-body modes.
std::unique_ptr<Solver> make_amg_solver(BlockMatrix matrix, const std::vector<Node> &nodes,
                                        const LatticeShape &lattice, MPI_Comm communicator);

/// The products with the matrix that a smoother takes, before and after the coarser grid.
constexpr unsigned int usual_smoothing_steps = 2;

/// Conjugate gradients with geometric multigrid on the lattice.
std::unique_ptr<Solver> make_multigrid_solver(BlockMatrix matrix, std::vector<Node> nodes,
                                              const LatticeShape &lattice, MPI_Comm communicator,
                                              unsigned int smoothing_steps = usual_smoothing_steps);
} // namespace latincut
