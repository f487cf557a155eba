#pragma once

#include <latincut/linear_algebra/solver.h>

#include <functional>

namespace latincut
{

/// Preconditioned conjugate gradients, by Trilinos' Belos. The operator maps consistent vectors to
/// additive ones, and the preconditioner maps them back.
class ConjugateGradients : public Solver
{
public:
  ConjugateGradients(std::size_t size, LinearMap apply, LinearMap precondition,
                     MPI_Comm communicator);
  ~ConjugateGradients() override;

  double solve(double *solution, const double *right_side, const Accuracy &accuracy) override;
  unsigned int iterations() const override;
  const SolverOperators *operators() const override { return &maps; }

private:
  SolverOperators maps;
  class Driver;
  std::unique_ptr<Driver> driver;
};

/// GMRES for a system that need not be definite, preconditioned from the left. The preconditioned
/// residual is about the error, and is made least in the norm of a positive definite `metric`.
struct PreconditionedSystem
{
  /// Maps a consistent vector to an additive one.
  LinearMap metric;
  /// The preconditioner times the matrix times `source`, whose product with the metric is given.
  std::function<void(Vector &result, const Vector &source, const Vector &metric_source)> apply;

  /// Collective. Adds to `solution`, whose preconditioned residual is `error`, until the norm of
  /// that is below `accuracy`. Returns the norm.
  double improve(Vector &solution, Vector error, const Accuracy &accuracy) const;
};

/// A seeded additive vector that is the same on any number of ranks.
Vector random_vector(const std::vector<Node> &nodes, const SharedNodes &shared, unsigned int width);

/// Lanczos' estimate, from below, of the largest eigenvalue of precondition * apply, for each of
/// the independent systems that occupy the entries from bounds[s] to bounds[s + 1]. It ends after
/// `most_steps`, or once ten steps have changed no estimate by more than `tolerance`, relatively.
std::vector<double> largest_eigenvalues(const LinearMap &apply, const LinearMap &precondition,
                                        Vector start, const std::vector<std::size_t> &bounds,
                                        unsigned int most_steps, double tolerance,
                                        MPI_Comm communicator);
} // namespace latincut
