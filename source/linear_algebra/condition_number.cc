#include <latincut/linear_algebra/condition_number.h>
#include <latincut/linear_algebra/krylov.h>

namespace latincut
{
std::vector<SpectrumEnds> estimate_spectra(const NodeSet &nodes, const unsigned int width,
                                           const AssembleSystem &assemble, SolverSet &solvers)
{
  const SharedNodes shared(nodes.nodes, MPI_COMM_WORLD);
  std::vector<BlockMatrix> matrices(nodes.n_systems());
  std::vector<std::size_t> bounds = {0};
  for (std::size_t system = 0; system < nodes.n_systems(); ++system)
  {
    if (nodes.count(system) > 0)
      matrices[system] = assemble(system);
    bounds.push_back(nodes.start[system + 1] * width);
  }

  const LinearMap multiply = [&](Vector &result, const Vector &source)
  {
    for (std::size_t system = 0; system < matrices.size(); ++system)
      matrices[system].multiply(result.data() + bounds[system], source.data() + bounds[system]);
  };
  const LinearMap invert = [&](Vector &result, const Vector &source)
  {
    std::fill(result.begin(), result.end(), 0.);
    solvers.solve(result, source, {0, 1e-8});
  };
  const LinearMap to_consistent = [&](Vector &result, const Vector &source)
  {
    result = source;
    shared.make_consistent(result.data(), width);
  };
  const LinearMap to_additive = [&](Vector &result, const Vector &source)
  {
    for (std::size_t index = 0; index < source.size(); ++index)
      result[index] = shared.owns(index / width) ? source[index] : 0;
  };

  const Vector start = random_vector(nodes.nodes, shared, width);
  const std::vector<double> largest =
      largest_eigenvalues(multiply, to_consistent, start, bounds, 300, 1e-5, MPI_COMM_WORLD);
  const std::vector<double> inverse =
      largest_eigenvalues(to_additive, invert, start, bounds, 100, 1e-5, MPI_COMM_WORLD);
  std::vector<SpectrumEnds> result;
  for (std::size_t system = 0; system < largest.size(); ++system)
    result.push_back({solvers.singular()[system] ? 0 : 1 / inverse[system], largest[system]});
  return result;
}
} // namespace latincut
