#pragma once

// What lets Belos work on our vectors and operators, with no copy of either.

#include <latincut/base/threads.h>
#include <latincut/linear_algebra/krylov.h>

#include <BelosMultiVecTraits.hpp>
#include <BelosOperatorTraits.hpp>

#include <cassert>

namespace latincut
{
/// A multivector of one column. A view shares its values.
struct BelosColumn
{
  std::shared_ptr<Vector> values;
  MPI_Comm communicator;
  std::ptrdiff_t global_size;
};

struct BelosOperator
{
  LinearMap apply;
};
} // namespace latincut

/// The operations that conjugate gradients and the linear problem use.
template <>
class Belos::MultiVecTraits<double, latincut::BelosColumn>
{
public:
  using Column = latincut::BelosColumn;

  static Teuchos::RCP<Column> Clone(const Column &column, [[maybe_unused]] const int n_columns)
  {
    assert(n_columns == 1 && "there is one right side");
    return Teuchos::rcp(new Column{std::make_shared<latincut::Vector>(column.values->size()),
                                   column.communicator, column.global_size});
  }
  static Teuchos::RCP<Column> CloneViewNonConst(Column &column, const std::vector<int> & /*index*/)
  {
    return Teuchos::rcp(new Column(column));
  }
  static Teuchos::RCP<const Column> CloneView(const Column &column,
                                              const std::vector<int> & /*index*/)
  {
    return Teuchos::rcp(new Column(column));
  }

  static std::ptrdiff_t GetGlobalLength(const Column &column) { return column.global_size; }
  static int GetNumberVecs(const Column & /*column*/) { return 1; }

  /// result = alpha first + beta second; `result` may be either.
  static void MvAddMv(const double alpha, const Column &first, const double beta,
                      const Column &second, Column &result)
  {
    constexpr std::size_t entries_per_task = 16384;
    latincut::parallel_for(result.values->size(), entries_per_task,
                           [alpha, beta, x = first.values->data(), y = second.values->data(),
                            sum = result.values->data()](const std::size_t entry)
                           { sum[entry] = alpha * x[entry] + beta * y[entry]; });
  }
  static void MvTimesMatAddMv(const double alpha, const Column &column,
                              const Teuchos::SerialDenseMatrix<int, double> &factor,
                              const double beta, Column &result)
  {
    MvAddMv(alpha * factor(0, 0), column, beta, result, result);
  }

  /// Conjugate gradients only ever multiply an additive vector with a consistent one.
  static void MvDot(const Column &first, const Column &second, std::vector<double> &products)
  {
    products[0] =
        latincut::mpi::sum(latincut::local_dot(*first.values, *second.values), first.communicator);
  }

  static void Assign(const Column &source, Column &target) { *target.values = *source.values; }
  static void SetBlock(const Column &source, const std::vector<int> & /*index*/, Column &target)
  {
    Assign(source, target);
  }
  static void MvInit(Column &column, const double value = 0)
  {
    std::fill(column.values->begin(), column.values->end(), value);
  }
  static void MvRandom(Column & /*column*/)
  {
    throw std::logic_error("Belos pads a block with random columns, but there is one right side");
  }
};

template <>
class Belos::OperatorTraits<double, latincut::BelosColumn, latincut::BelosOperator>
{
public:
  /// The operators are symmetric.
  static void Apply(const latincut::BelosOperator &map, const latincut::BelosColumn &source,
                    latincut::BelosColumn &result, ETrans /*transposed*/ = NOTRANS)
  {
    map.apply(*result.values, *source.values);
  }
};
