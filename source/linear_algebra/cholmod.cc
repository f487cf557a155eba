#include "libraries.h"

#include <latincut/base/threads.h>

#include <cholmod.h>

#include <algorithm>
#include <mutex>
#include <new>

namespace latincut
{
namespace
{
class CholmodSolver : public Solver
{
public:
  CholmodSolver()
  {
    cholmod_l_start(&common);
    common.print = 0;
    // L L^T, unlike L D L^T, fails on a matrix that is not positive definite.
    common.final_ll = 1;
    common.quick_return_if_not_posdef = 1;
  }

  CholmodSolver(const CholmodSolver &) = delete;
  CholmodSolver &operator=(const CholmodSolver &) = delete;

  ~CholmodSolver() override
  {
    for (cholmod_dense *&dense : work)
      cholmod_l_free_dense(&dense, &common);
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
  }

  void factorise(const BlockMatrix &matrix)
  {
    suppress_nested_threads();
    std::vector<Index> order = ordering(matrix);
    Triangle triangle(matrix, matrix.block_size());
    cholmod_sparse view = triangle.view();
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
    factor = checked(cholmod_l_analyze_p(&view, order.data(), nullptr, 0, &common));
    compute_factor(view);
  }

  bool refactorise(const BlockMatrix &matrix) override
  {
    suppress_nested_threads();
    Triangle triangle(matrix, matrix.block_size());
    compute_factor(triangle.view());
    return true;
  }

  double solve(double *solution, const double *right_side, const Accuracy & /*accuracy*/) override
  {
    const std::size_t size = factor->n;
    cholmod_dense source{
        size,          1, size, size, const_cast<double *>(right_side), nullptr, CHOLMOD_REAL,
        CHOLMOD_DOUBLE};
    cholmod_l_solve2(CHOLMOD_A, factor, &source, nullptr, &work[0], nullptr, &work[1], &work[2],
                     &common);
    std::copy_n(static_cast<const double *>(checked(work[0])->x), size, solution);
    return 0;
  }

private:
  using Index = SuiteSparse_long;

  /// The upper triangle by columns; with a width of 1, that of the graph of the nodes.
  struct Triangle
  {
    Triangle(const BlockMatrix &matrix, const std::size_t width)
    {
      const std::size_t length = std::size_t{matrix.block_size()} * matrix.block_size();
      rows.reserve((matrix.n_blocks() + matrix.n_nodes()) * width * width / 2);
      values.reserve(rows.capacity());
      for (std::size_t node = 0; node < matrix.n_nodes(); ++node)
        for (std::size_t i = 0; i < width; ++i)
        {
          for (std::size_t position = 0; position < matrix.row_length(node); ++position)
            for (std::size_t j = 0; j < width; ++j)
              if (const std::size_t row = matrix.columns(node)[position] * width + j;
                  row <= node * width + i)
              {
                rows.push_back(static_cast<Index>(row));
                values.push_back(matrix.row_values(node)[position * length + i * width + j]);
              }
          start.push_back(static_cast<Index>(rows.size()));
        }
    }

    cholmod_sparse view()
    {
      const std::size_t size = start.size() - 1;
      return {size,    size, rows.size(),  start.data(), rows.data(),    nullptr, values.data(),
              nullptr, 1,    CHOLMOD_LONG, CHOLMOD_REAL, CHOLMOD_DOUBLE, 1,       1};
    }

    std::vector<Index> start = {0};
    std::vector<Index> rows;
    std::vector<double> values;
  };

  void compute_factor(cholmod_sparse matrix)
  {
    cholmod_l_factorize(&matrix, factor, &common);
    if (common.status == CHOLMOD_NOT_POSDEF)
      throw NotPositiveDefinite();
    checked(factor);
    cholmod_l_free_work(&common);
  }

  /// Orders the nodes, whose graph is much smaller than that of the unknowns.
  std::vector<Index> ordering(const BlockMatrix &matrix)
  {
    Triangle graph(matrix, 1);
    cholmod_sparse view = graph.view();
    const std::size_t width = matrix.block_size();
    // Nested dissection pays where the fill is heavy. METIS has a global state.
    static std::mutex metis;
    constexpr std::size_t most_nodes_undissected = 1000;
    const bool dissect = width == 3 && matrix.n_nodes() > most_nodes_undissected;
    const auto lock = dissect ? std::unique_lock(metis) : std::unique_lock<std::mutex>();
    common.nmethods = dissect ? 2 : 1;
    common.method[0].ordering = CHOLMOD_AMD;
    common.method[1].ordering = CHOLMOD_METIS;
    common.supernodal = CHOLMOD_SIMPLICIAL;
    cholmod_factor *symbolic = checked(cholmod_l_analyze(&view, &common));
    common.supernodal = CHOLMOD_AUTO;
    std::vector<Index> order;
    for (std::size_t place = 0; place < matrix.size(); ++place)
      order.push_back(static_cast<Index>(
          static_cast<const Index *>(symbolic->Perm)[place / width] * width + place % width));
    cholmod_l_free_factor(&symbolic, &common);
    return order;
  }

  template <typename T>
  T *checked(T *result) const
  {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
      throw std::bad_alloc();
    if (result == nullptr || common.status < CHOLMOD_OK)
      throw std::runtime_error("CHOLMOD failed with status " + std::to_string(common.status));
    return result;
  }

  cholmod_common common{};
  cholmod_factor *factor = nullptr;
  cholmod_dense *work[3] = {};
};
} // namespace

std::unique_ptr<Solver> factorise_with_cholmod(const BlockMatrix &matrix)
{
  auto solver = std::make_unique<CholmodSolver>();
  solver->factorise(matrix);
  return solver;
}
} // namespace latincut
