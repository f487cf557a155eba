#include <latincut/base/directory.h>
#include <latincut/linear_algebra/krylov.h>

#include <deal.II/lac/tridiagonal_matrix.h>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace latincut
{
Vector random_vector(const std::vector<Node> &nodes, const SharedNodes &shared,
                     const unsigned int width)
{
  Vector result(nodes.size() * width);
  for (std::size_t node = 0; node < nodes.size(); ++node)
    if (shared.owns(node))
    {
      std::uint64_t bits = 1;
      for (const std::uint32_t coordinate : nodes[node].position)
        bits = scrambled(bits + coordinate);
      for (unsigned int component = 0; component < width; ++component)
        result[node * width + component] =
            std::ldexp(static_cast<double>(scrambled(bits + component)), -64) - 0.5;
    }
  return result;
}

namespace
{
/// The symmetric tridiagonal matrix that Lanczos' method builds for one system.
struct LanczosMatrix
{
  std::vector<double> diagonal;
  /// Entry i couples i - 1 and i.
  std::vector<double> off_diagonal;
  bool exhausted = false;

  double largest_eigenvalue() const
  {
    const std::size_t size = diagonal.size();
    if (size < 2)
      return size == 0 ? 0 : diagonal[0];
    dealii::TridiagonalMatrix<double> matrix(size, true);
    for (std::size_t row = 0; row < size; ++row)
    {
      matrix(row, row) = diagonal[row];
      if (row > 0)
        matrix(row - 1, row) = off_diagonal[row];
    }
    matrix.compute_eigenvalues();
    return matrix.eigenvalue(size - 1);
  }
};
} // namespace

std::vector<double> largest_eigenvalues(const LinearMap &apply, const LinearMap &precondition,
                                        Vector start, const std::vector<std::size_t> &bounds,
                                        const unsigned int most_steps, const double tolerance,
                                        MPI_Comm communicator)
{
  assert(!bounds.empty() && bounds.back() <= start.size() &&
         "the systems must lie within the starting vector");
  // A new vector that is this small beside the last diagonal entry ends the Krylov space.
  constexpr double breakdown_tolerance = 1e-10;
  constexpr unsigned int steps_per_estimate = 10;

  const std::size_t n_systems = bounds.size() - 1;
  const auto dots = [&](const Vector &first, const Vector &second)
  {
    std::vector<double> result(n_systems);
    for (std::size_t system = 0; system < n_systems; ++system)
      result[system] = local_dot(first.data() + bounds[system], second.data() + bounds[system],
                                 bounds[system + 1] - bounds[system]);
    mpi::sum(result, communicator);
    return result;
  };

  std::vector<LanczosMatrix> matrices(n_systems);
  std::vector<double> estimates(n_systems);
  Vector &current = start;
  Vector previous(start.size());
  Vector basis(start.size());
  Vector next(start.size());
  for (unsigned int step = 1; step <= most_steps; ++step)
  {
    precondition(basis, current);
    std::vector<double> norms = dots(current, basis);
    for (std::size_t system = 0; system < n_systems; ++system)
    {
      LanczosMatrix &matrix = matrices[system];
      norms[system] = std::sqrt(std::max(0., norms[system]));
      matrix.exhausted =
          matrix.exhausted ||
          norms[system] <= (step == 1 ? 0 : breakdown_tolerance * std::abs(matrix.diagonal.back()));
      const double factor = matrix.exhausted ? 0 : 1 / norms[system];
      for (std::size_t index = bounds[system]; index < bounds[system + 1]; ++index)
      {
        current[index] *= factor;
        basis[index] *= factor;
      }
    }
    apply(next, basis);
    const std::vector<double> quotients = dots(next, basis);
    for (std::size_t system = 0; system < n_systems; ++system)
      if (!matrices[system].exhausted)
      {
        matrices[system].diagonal.push_back(quotients[system]);
        matrices[system].off_diagonal.push_back(norms[system]);
        for (std::size_t index = bounds[system]; index < bounds[system + 1]; ++index)
          next[index] -= quotients[system] * current[index] + norms[system] * previous[index];
      }
    previous.swap(current);
    current.swap(next);

    if (step % steps_per_estimate != 0 && step != most_steps)
      continue;
    bool settled = true;
    for (std::size_t system = 0; system < n_systems; ++system)
    {
      const double estimate = matrices[system].largest_eigenvalue();
      settled = settled && estimate - estimates[system] <= tolerance * estimate;
      estimates[system] = estimate;
    }
    if (settled)
      break;
  }
  return estimates;
}
} // namespace latincut
