#include "../global_numbering.h"
#include "../libraries.h"

#include <latincut/linear_algebra/krylov.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Export.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <cassert>
#include <string>

namespace latincut
{
namespace
{
void check_epetra(const int status, const char *what)
{
  if (status < 0)
    throw std::runtime_error(std::string("Trilinos could not ") + what + " (status " +
                             std::to_string(status) + ")");
}

/// ML's smoothed aggregation, on a copy of the summed matrix in Epetra's form.
class AlgebraicMultigrid
{
public:
  AlgebraicMultigrid(BlockMatrix part, const std::vector<Node> &nodes, const LatticeShape &lattice,
                     MPI_Comm communicator)
      : matrix(std::move(part)), numbering(nodes, matrix.block_size(), communicator),
        ranks(communicator), map(-1, static_cast<int>(numbering.owned.size()), 0, ranks),
        summed(Copy, map, 0), right_side(map), solution(map)
  {
    assert(matrix.block_size() == lattice.dimension && "the unknowns must be displacements");
    sum_matrix();
    const unsigned int n_modes = lattice.dimension * (lattice.dimension + 1) / 2;
    tabulate_rigid_motions(nodes, lattice, n_modes);

    constexpr int smoother_degree = 2;
    constexpr double smoothed_range_of_eigenvalues = 10;
    constexpr int most_coarsest_unknowns = 2000;
    Teuchos::ParameterList parameters;
    ML_Epetra::SetDefaults("SA", parameters);
    parameters.set("ML output", 0);
    parameters.set("PDE equations", static_cast<int>(lattice.dimension));
    parameters.set("aggregation: type", "Uncoupled");
    parameters.set("smoother: type", "Chebyshev");
    parameters.set("smoother: sweeps", smoother_degree);
    parameters.set("smoother: Chebyshev alpha", smoothed_range_of_eigenvalues);
    parameters.set("coarse: max size", most_coarsest_unknowns);
    parameters.set("initialize random seed", true);
    parameters.set("null space: type", "pre-computed");
    parameters.set("null space: dimension", static_cast<int>(n_modes));
    parameters.set("null space: vectors", modes.data());
    preconditioner = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(summed, parameters);
  }

  void cycle(Vector &result, const Vector &source)
  {
    numbering.to_owned(right_side.Values(), source.data());
    check_epetra(preconditioner->ApplyInverse(right_side, solution), "apply ML");
    numbering.to_consistent(result.data(), solution.Values());
  }

  const BlockMatrix matrix;

private:
  void sum_matrix()
  {
    const std::size_t width = matrix.block_size();
    const std::vector<int> &numbers = numbering.numbers;
    const Epetra_Map used(-1, static_cast<int>(numbers.size()), numbers.data(), 0, ranks);
    Epetra_CrsMatrix foreign(Copy, used, 0);
    for (std::size_t row = 0; row < matrix.size(); ++row)
    {
      const std::size_t node = row / width;
      std::vector<int> columns;
      std::vector<double> values;
      for (std::size_t block = 0; block < matrix.row_length(node); ++block)
        for (std::size_t j = 0; j < width; ++j)
        {
          columns.push_back(numbers[matrix.columns(node)[block] * width + j]);
          values.push_back(matrix.row_values(node)[(block * width + row % width) * width + j]);
        }
      Epetra_CrsMatrix &target = numbering.shared.owns(node) ? summed : foreign;
      check_epetra(target.InsertGlobalValues(numbers[row], static_cast<int>(columns.size()),
                                             values.data(), columns.data()),
                   "fill a matrix");
    }
    check_epetra(foreign.FillComplete(map, map), "complete a matrix");
    check_epetra(summed.Export(foreign, Epetra_Export(used, map), Add), "sum a matrix");
    check_epetra(summed.FillComplete(), "complete a matrix");
  }

  /// The translations, then the rotations, of which number r turns axis r towards the next one.
  void tabulate_rigid_motions(const std::vector<Node> &nodes, const LatticeShape &lattice,
                              const unsigned int n_modes)
  {
    const unsigned int dimension = lattice.dimension;
    const std::size_t n_rows = numbering.owned.size();
    // ML takes a null pointer for no modes, even from a rank that has no row.
    modes.resize(n_modes * n_rows + 1);
    for (std::size_t row = 0; row < n_rows; ++row)
    {
      const unsigned int component = numbering.owned[row] % dimension;
      const LatticePoint &position = nodes[numbering.owned[row] / dimension].position;
      modes[component * n_rows + row] = 1;
      for (unsigned int from = 0; from < n_modes - dimension; ++from)
      {
        const unsigned int to = (from + 1) % dimension;
        double &entry = modes[(dimension + from) * n_rows + row];
        if (component == to)
          entry = position[from] * lattice.step[from];
        else if (component == from)
          entry = -(position[to] * lattice.step[to]);
      }
    }
  }

  GlobalNumbering numbering;
  Epetra_MpiComm ranks;
  Epetra_Map map;
  Epetra_CrsMatrix summed;
  Epetra_Vector right_side;
  Epetra_Vector solution;
  Vector modes;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> preconditioner;
};
} // namespace

std::unique_ptr<Solver> precondition_with_ml(BlockMatrix matrix, const std::vector<Node> &nodes,
                                             const LatticeShape &lattice, MPI_Comm communicator)
{
  const auto multigrid =
      std::make_shared<AlgebraicMultigrid>(std::move(matrix), nodes, lattice, communicator);
  return std::make_unique<ConjugateGradients>(
      multigrid->matrix.size(),
      [multigrid](Vector &result, const Vector &source)
      { multigrid->matrix.multiply(result.data(), source.data()); },
      [multigrid](Vector &result, const Vector &source) { multigrid->cycle(result, source); },
      communicator);
}
} // namespace latincut
