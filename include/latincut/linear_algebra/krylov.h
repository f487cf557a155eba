#pragma once

#include <latincut/linear_algebra/solver.h>

#include <functional>

namespace latincut
{
/// Sets its first argument to an operator applied to the second.
using LinearMap = std::function<void(Vector &result, const Vector &source)>;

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

private:
  class Driver;
  std::unique_ptr<Driver> driver;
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
