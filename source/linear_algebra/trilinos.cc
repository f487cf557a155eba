#include <latincut/linear_algebra/krylov.h>

#include <Amesos.h>
#include <Amesos_BaseSolver.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_Export.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <string>

namespace latincut
{
namespace
{
void check_trilinos(const int status, const char *what)
{
  if (status < 0)
    throw std::runtime_error(std::string("Trilinos could not ") + what + " (status " +
                             std::to_string(status) + ")");
}

/// Numbers the unknowns consecutively, rank after rank, each on the rank that owns its node.
std::vector<int> global_numbers(const SharedNodes &shared, const std::size_t n_nodes,
                                const unsigned int width)
{
  long n_owned = 0;
  for (std::size_t node = 0; node < n_nodes; ++node)
    n_owned += shared.owns(node) ? width : 0;
  long next = 0;
  MPI_Scan(&n_owned, &next, 1, MPI_LONG, MPI_SUM, shared.communicator());
  next -= n_owned;
  Vector numbers(n_nodes * width);
  for (std::size_t index = 0; index < numbers.size(); ++index)
    if (shared.owns(index / width))
      numbers[index] = static_cast<double>(next++);
  shared.make_consistent(numbers.data(), width);
  return {numbers.begin(), numbers.end()};
}

/// The summed matrix in Epetra's form, with a right side and a solution.
class EpetraSystem
{
public:
  EpetraSystem(const BlockMatrix &part, const std::vector<Node> &nodes, MPI_Comm communicator)
      : shared(nodes, communicator), width(part.block_size()),
        numbers(global_numbers(shared, nodes.size(), width)), ranks(communicator),
        map(-1, count_owned(), 0, ranks), matrix(Copy, map, 0), right_side(map), solution(map),
        work(part.size())
  {
    const Epetra_Map used(-1, static_cast<int>(numbers.size()), numbers.data(), 0, ranks);
    Epetra_CrsMatrix local(Copy, used, 0);
    for (std::size_t row = 0; row < part.size(); ++row)
    {
      const std::size_t node = row / width;
      std::vector<int> columns;
      std::vector<double> values;
      for (std::size_t position = 0; position < part.row_length(node); ++position)
        for (std::size_t component = 0; component < width; ++component)
        {
          columns.push_back(numbers[part.columns(node)[position] * width + component]);
          values.push_back(
              part.row_values(node)[(position * width + row % width) * width + component]);
        }
      Epetra_CrsMatrix &target = shared.owns(node) ? matrix : local;
      check_trilinos(target.InsertGlobalValues(numbers[row], static_cast<int>(columns.size()),
                                               values.data(), columns.data()),
                     "fill a matrix");
    }
    check_trilinos(local.FillComplete(map, map), "complete a matrix");
    check_trilinos(matrix.Export(local, Epetra_Export(used, map), Add), "sum a matrix");
    check_trilinos(matrix.FillComplete(), "complete a matrix");
  }

  /// Sets `right_side` from an additive vector, calls `solve`, and spreads `solution` to `result`.
  template <typename Solve>
  void apply_inverse(double *result, const double *source, const Solve &solve)
  {
    std::copy_n(source, work.size(), work.begin());
    shared.make_consistent(work.data(), static_cast<unsigned int>(width));
    for_each_owned([&](const std::size_t index, const int row) { right_side[row] = work[index]; });
    check_trilinos(solve(), "solve");
    std::fill_n(result, work.size(), 0.);
    for_each_owned([&](const std::size_t index, const int row) { result[index] = solution[row]; });
    shared.make_consistent(result, static_cast<unsigned int>(width));
  }

  /// Calls `use(index among this rank's entries, local row of the Epetra matrix)`.
  template <typename Use>
  void for_each_owned(const Use &use) const
  {
    int row = 0;
    for (std::size_t index = 0; index < numbers.size(); ++index)
      if (shared.owns(index / width))
        use(index, row++);
  }

  SharedNodes shared;
  std::size_t width;
  std::vector<int> numbers;
  Epetra_MpiComm ranks;
  Epetra_Map map;
  Epetra_CrsMatrix matrix;
  Epetra_Vector right_side;
  Epetra_Vector solution;

private:
  int count_owned() const
  {
    int count = 0;
    for_each_owned([&count](std::size_t, int) { ++count; });
    return count;
  }

  Vector work;
};

class MumpsSolver : public Solver
{
public:
  MumpsSolver(const BlockMatrix &matrix, const std::vector<Node> &nodes, MPI_Comm communicator)
      : system(matrix, nodes, communicator),
        problem(&system.matrix, &system.solution, &system.right_side),
        amesos(Amesos().Create(Amesos().Query("Amesos_Mumps") ? "Amesos_Mumps" : "Amesos_Klu",
                               problem))
  {
    Teuchos::ParameterList parameters;
    parameters.set("MaxProcs", -3);
    // MUMPS' own guess of its workspace is too small where it must pivot.
    parameters.sublist("mumps").set("ICNTL(14)", 60);
    amesos->SetParameters(parameters);
    check_trilinos(amesos->SymbolicFactorization(), "order a matrix");
    if (amesos->NumericFactorization() != 0)
      throw NotPositiveDefinite();
  }

  double solve(double *solution, const double *right_side, const Accuracy & /*accuracy*/) override
  {
    system.apply_inverse(solution, right_side, [this] { return amesos->Solve(); });
    return 0;
  }

private:
  EpetraSystem system;
  Epetra_LinearProblem problem;
  std::unique_ptr<Amesos_BaseSolver> amesos;
};

class AlgebraicMultigrid
{
public:
  AlgebraicMultigrid(BlockMatrix part, const std::vector<Node> &nodes, const LatticeShape &lattice,
                     MPI_Comm communicator)
      : matrix(std::move(part)), system(matrix, nodes, communicator)
  {

    const unsigned int dimension = lattice.dimension;
    const unsigned int n_modes = dimension * (dimension + 1) / 2;
    const std::size_t n_rows = system.map.NumMyElements();
    modes.resize(n_modes * n_rows + 1);
    system.for_each_owned(
        [&](const std::size_t index, const int row)
        {
          const unsigned int component = index % dimension;
          const auto coordinate = [&](const unsigned int axis)
          { return nodes[index / dimension].position[axis] * lattice.step[axis]; };
          modes[component * n_rows + row] = 1;
          // Rotation r turns axis r towards the next one.
          for (unsigned int from = 0; from < n_modes - dimension; ++from)
          {
            const unsigned int to = (from + 1) % dimension;
            modes[(dimension + from) * n_rows + row] = component == to     ? coordinate(from)
                                                       : component == from ? -coordinate(to)
                                                                           : 0;
          }
        });

    Teuchos::ParameterList parameters;
    ML_Epetra::SetDefaults("SA", parameters);
    parameters.set("ML output", 0);
    parameters.set("PDE equations", static_cast<int>(dimension));
    parameters.set("aggregation: type", "Uncoupled");
    parameters.set("smoother: type", "Chebyshev");
    parameters.set("smoother: sweeps", 2);
    parameters.set("smoother: Chebyshev alpha", 10.);
    parameters.set("coarse: max size", 2000);
    parameters.set("initialize random seed", true);
    parameters.set("null space: type", "pre-computed");
    parameters.set("null space: dimension", static_cast<int>(n_modes));
    parameters.set("null space: vectors", modes.data());
    preconditioner =
        std::make_unique<ML_Epetra::MultiLevelPreconditioner>(system.matrix, parameters);
  }

  void cycle(Vector &result, const Vector &source)
  {
    system.apply_inverse(
        result.data(), source.data(),
        [this] { return preconditioner->ApplyInverse(system.right_side, system.solution); });
  }

  BlockMatrix matrix;

private:
  EpetraSystem system;
  Vector modes;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> preconditioner;
};
} // namespace

std::unique_ptr<Solver> make_mumps_solver(const BlockMatrix &matrix, const std::vector<Node> &nodes,
                                          MPI_Comm communicator)
{
  return std::make_unique<MumpsSolver>(matrix, nodes, communicator);
}

std::unique_ptr<Solver> make_amg_solver(BlockMatrix matrix, const std::vector<Node> &nodes,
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
