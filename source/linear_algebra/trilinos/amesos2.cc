#include "../libraries.h"

#include <Amesos2_Tacho.hpp>
#include <Teuchos_DefaultSerialComm.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_MultiVector.hpp>
#include <trilinos_amd.h>

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cassert>
#include <new>

namespace latincut
{
namespace
{
using TpetraMatrix = Tpetra::CrsMatrix<double>;
using TpetraVector = Tpetra::MultiVector<double>;
using Amesos2Tacho = Amesos2::TachoSolver<TpetraMatrix, TpetraVector>;

#ifdef LATINCUT_AMESOS2_LEAVES_TACHO_UNINITIALISED
// In Trilinos 13.2, Amesos2 neither initialises Tacho nor releases it. So it crashes from 1,024
// unknowns on, below which Tacho works with dense matrices. These lines reach its private solver to
// make both calls: an explicit instantiation may name a private member.
auto &tacho_within(Amesos2Tacho &solver);

template <auto member>
struct TachoAccess
{
  friend auto &tacho_within(Amesos2Tacho &solver) { return (solver.*member).solver; }
};
template struct TachoAccess<&Amesos2Tacho::data_>;

void analyse(Amesos2Tacho &solver)
{
  constexpr int most_dense_unknowns = 64;
  tacho_within(solver).setSmallProblemThresholdsize(most_dense_unknowns);
  solver.symbolicFactorization();
  tacho_within(solver).initialize();
}

void release(Amesos2Tacho &solver)
{
  tacho_within(solver).release();
}
#else
void analyse(Amesos2Tacho &solver)
{
  solver.symbolicFactorization();
}

void release(Amesos2Tacho & /*solver*/) {}
#endif

/// Tacho prints to the standard error before it throws, and the user is to get one message.
class SilencedErrors
{
public:
  SilencedErrors()
  {
    if (const int nowhere = open("/dev/null", O_WRONLY); nowhere >= 0)
    {
      if (saved >= 0)
        dup2(nowhere, STDERR_FILENO);
      close(nowhere);
    }
  }
  SilencedErrors(const SilencedErrors &) = delete;
  SilencedErrors &operator=(const SilencedErrors &) = delete;
  ~SilencedErrors()
  {
    if (saved < 0)
      return;
    dup2(saved, STDERR_FILENO);
    close(saved);
  }

private:
  int saved = dup(STDERR_FILENO);
};

/// The nodes in an order with little fill. Tacho finds none itself unless it was built with METIS.
std::vector<int> minimum_degree_order(const BlockMatrix &matrix)
{
  std::vector<int> start = {0};
  std::vector<int> neighbours;
  for (std::size_t node = 0; node < matrix.n_nodes(); ++node)
  {
    neighbours.insert(neighbours.end(), matrix.columns(node),
                      matrix.columns(node) + matrix.row_length(node));
    start.push_back(static_cast<int>(neighbours.size()));
  }
  std::vector<int> order(matrix.n_nodes());
  const int status = trilinos_amd_order(static_cast<int>(order.size()), start.data(),
                                        neighbours.data(), order.data(), nullptr, nullptr);
  if (status == TRILINOS_AMD_OUT_OF_MEMORY)
    throw std::bad_alloc();
  if (status < TRILINOS_AMD_OK)
    throw std::logic_error("Trilinos could not order a matrix");
  return order;
}

/// A supernodal Cholesky factorisation on this rank.
class TachoFactorisation : public Solver
{
public:
  explicit TachoFactorisation(const BlockMatrix &matrix)
      : width(matrix.block_size()), order(minimum_degree_order(matrix)),
        map(Teuchos::rcp(new TpetraMatrix::map_type(matrix.size(), 0,
                                                    Teuchos::rcp(new Teuchos::SerialComm<int>)))),
        ordered_right_side(Teuchos::rcp(new TpetraVector(map, 1))),
        ordered_solution(Teuchos::rcp(new TpetraVector(map, 1))),
        amesos(ordered(matrix), ordered_solution, ordered_right_side)
  {
    analyse(amesos);
  }

  TachoFactorisation(const TachoFactorisation &) = delete;
  TachoFactorisation &operator=(const TachoFactorisation &) = delete;
  ~TachoFactorisation() override { release(amesos); }

  void compute_factor()
  {
    const SilencedErrors silence;
    try
    {
      amesos.numericFactorization();
    }
    catch (const std::runtime_error &error)
    {
      // LAPACK's Cholesky factorisation has met a pivot that is not positive.
      if (std::string(error.what()).find("potrf") != std::string::npos)
        throw NotPositiveDefinite();
      throw;
    }
  }

  bool refactorise(const BlockMatrix &matrix) override
  {
    assert(matrix.n_nodes() == order.size() && "the pattern must be the one that was analysed");
    amesos.setA(ordered(matrix), Amesos2::SYMBFACT);
    compute_factor();
    return true;
  }

  double solve(double *solution, const double *right_side, const Accuracy & /*accuracy*/) override
  {
    {
      const auto values = ordered_right_side->getLocalViewHost(Tpetra::Access::OverwriteAll);
      for (std::size_t place = 0; place < order.size(); ++place)
        std::copy_n(right_side + order[place] * width, width, values.data() + place * width);
    }
    amesos.solve();
    const auto values = ordered_solution->getLocalViewHost(Tpetra::Access::ReadOnly);
    for (std::size_t place = 0; place < order.size(); ++place)
      std::copy_n(values.data() + place * width, width, solution + order[place] * width);
    return 0;
  }

private:
  /// The matrix with its nodes in `order`, by scalar rows with ascending columns.
  Teuchos::RCP<const TpetraMatrix> ordered(const BlockMatrix &matrix) const
  {
    std::vector<std::size_t> place_of(order.size());
    for (std::size_t place = 0; place < order.size(); ++place)
      place_of[order[place]] = place;
    Teuchos::ArrayRCP<std::size_t> start(matrix.size() + 1, 0);
    Teuchos::ArrayRCP<TpetraMatrix::local_ordinal_type> columns(matrix.n_blocks() * width * width);
    Teuchos::ArrayRCP<double> values(columns.size());
    std::size_t n_entries = 0;
    std::size_t n_rows = 0;
    // Each block's new column, and its place in the old row.
    std::vector<std::pair<std::size_t, std::size_t>> blocks;
    for (const int node : order)
    {
      blocks.clear();
      for (std::size_t block = 0; block < matrix.row_length(node); ++block)
        blocks.emplace_back(place_of[matrix.columns(node)[block]], block);
      std::sort(blocks.begin(), blocks.end());
      for (std::size_t i = 0; i < width; ++i)
      {
        for (const auto &[column, block] : blocks)
          for (std::size_t j = 0; j < width; ++j, ++n_entries)
          {
            columns[n_entries] = static_cast<int>(column * width + j);
            values[n_entries] = matrix.row_values(node)[(block * width + i) * width + j];
          }
        start[++n_rows] = n_entries;
      }
    }
    const auto result = Teuchos::rcp(new TpetraMatrix(map, map, start, columns, values));
    result->expertStaticFillComplete(map, map);
    return result;
  }

  std::size_t width;
  std::vector<int> order;
  Teuchos::RCP<const TpetraMatrix::map_type> map;
  Teuchos::RCP<TpetraVector> ordered_right_side;
  Teuchos::RCP<TpetraVector> ordered_solution;
  Amesos2Tacho amesos;
};
} // namespace

std::unique_ptr<Solver> factorise_with_tacho(const BlockMatrix &matrix)
{
  auto solver = std::make_unique<TachoFactorisation>(matrix);
  solver->compute_factor();
  return solver;
}
} // namespace latincut
