#include "global_numbering.h"
#include "libraries.h"

#include <dmumps_c.h>

#include <new>
#include <numeric>

namespace latincut
{
namespace
{
/// A Cholesky factorisation on all ranks of a communicator. MUMPS sums the ranks' parts itself.
class MumpsFactorisation : public Solver
{
public:
  MumpsFactorisation(const std::vector<Node> &nodes, const unsigned int width,
                     MPI_Comm communicator)
      : communicator(communicator), numbering(nodes, width, communicator),
        counts(mpi::size(communicator)), starts(counts.size() + 1),
        owned_values(numbering.owned.size())
  {
    const auto n_owned = static_cast<int>(owned_values.size());
    MPI_Allgather(&n_owned, 1, MPI_INT, counts.data(), 1, MPI_INT, communicator);
    std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
    all_values.resize(mpi::rank(communicator) == 0 ? starts.back() : 0);

    constexpr int positive_definite = 1;
    constexpr int root_works_too = 1;
    mumps.sym = positive_definite;
    mumps.par = root_works_too;
    mumps.comm_fortran = MPI_Comm_c2f(communicator);
    run(Job::begin);
    constexpr int distributed = 3;
    for (const Control stream : {error_stream, diagnostic_stream, information_stream})
      mumps.icntl[stream] = 0;
    mumps.icntl[matrix_layout] = distributed;
    mumps.n = starts.back();
    mumps.rhs = all_values.data();
  }

  MumpsFactorisation(const MumpsFactorisation &) = delete;
  MumpsFactorisation &operator=(const MumpsFactorisation &) = delete;
  ~MumpsFactorisation() override
  {
    mumps.job = static_cast<int>(Job::end);
    dmumps_c(&mumps);
  }

  void factorise(const BlockMatrix &matrix)
  {
    // One triangle, with numbers from 1.
    std::vector<MUMPS_INT> rows;
    std::vector<MUMPS_INT> columns;
    Vector values;
    const std::size_t width = matrix.block_size();
    for (std::size_t entry = 0; entry < matrix.size(); ++entry)
    {
      const std::size_t node = entry / width;
      for (std::size_t block = 0; block < matrix.row_length(node); ++block)
        for (std::size_t j = 0; j < width; ++j)
          if (const int column = numbering.numbers[matrix.columns(node)[block] * width + j];
              column <= numbering.numbers[entry])
          {
            rows.push_back(numbering.numbers[entry] + 1);
            columns.push_back(column + 1);
            values.push_back(matrix.row_values(node)[(block * width + entry % width) * width + j]);
          }
    }
    mumps.nnz_loc = static_cast<MUMPS_INT8>(values.size());
    mumps.irn_loc = rows.data();
    mumps.jcn_loc = columns.data();
    mumps.a_loc = values.data();
    // MUMPS' own guess of its work space is often too small on several ranks.
    constexpr int spare_percent = 60;
    mumps.icntl[spare_work_space] = spare_percent;
    run(Job::analyse_and_factorise);
    if (mumps.infog[negative_pivots] > 0)
      throw NotPositiveDefinite();
  }

  double solve(double *solution, const double *right_side, const Accuracy & /*accuracy*/) override
  {
    // Rank 0 gives the right side, and gets the solution in its place.
    const auto n_owned = static_cast<int>(owned_values.size());
    numbering.to_owned(owned_values.data(), right_side);
    MPI_Gatherv(owned_values.data(), n_owned, MPI_DOUBLE, all_values.data(), counts.data(),
                starts.data(), MPI_DOUBLE, 0, communicator);
    run(Job::solve);
    MPI_Scatterv(all_values.data(), counts.data(), starts.data(), MPI_DOUBLE, owned_values.data(),
                 n_owned, MPI_DOUBLE, 0, communicator);
    numbering.to_consistent(solution, owned_values.data());
    return 0;
  }

private:
  enum class Job
  {
    end = -2,
    begin = -1,
    solve = 3,
    analyse_and_factorise = 4
  };
  // Places in ICNTL and INFOG, which MUMPS' manual counts from 1.
  enum Control
  {
    error_stream = 0,
    diagnostic_stream = 1,
    information_stream = 2,
    spare_work_space = 13,
    matrix_layout = 17
  };
  enum Information
  {
    status = 0,
    negative_pivots = 11
  };

  void run(const Job job)
  {
    mumps.job = static_cast<int>(job);
    dmumps_c(&mumps);
    constexpr int singular = -10;
    constexpr int out_of_memory = -13;
    constexpr int indefinite_root = -40;
    const int outcome = mumps.infog[status];
    if (outcome == singular || outcome == indefinite_root)
      throw NotPositiveDefinite();
    if (outcome == out_of_memory)
      throw std::bad_alloc();
    if (outcome < 0)
      throw std::runtime_error("MUMPS failed with status " + std::to_string(outcome));
  }

  MPI_Comm communicator;
  GlobalNumbering numbering;
  /// Of each rank's own unknowns.
  std::vector<int> counts;
  std::vector<int> starts;
  Vector owned_values;
  Vector all_values;
  DMUMPS_STRUC_C mumps{};
};
} // namespace

std::unique_ptr<Solver> factorise_with_mumps(const BlockMatrix &matrix,
                                             const std::vector<Node> &nodes, MPI_Comm communicator)
{
  auto solver = std::make_unique<MumpsFactorisation>(nodes, matrix.block_size(), communicator);
  solver->factorise(matrix);
  return solver;
}
} // namespace latincut
