#include <latincut/base/lattice_point.h>
#include <latincut/base/threads.h>
#include <latincut/linear_algebra/prolongation.h>

#include <algorithm>

namespace latincut
{
namespace
{
void add_weighted_sums(double *target, const double *source, const NodeLists &lists,
                       const std::vector<double> &weights, const unsigned int block_size)
{
  with_block_size(block_size,
                  [&](auto size)
                  {
                    constexpr std::size_t width = size;
                    const std::size_t grain = 1 + 16384 * lists.size() / (lists.nodes.size() + 1);
                    parallel_for(lists.size(), grain,
                                 [&](const std::size_t node)
                                 {
                                   double sum[width] = {};
                                   for (std::size_t entry = lists.start[node];
                                        entry < lists.start[node + 1]; ++entry)
#pragma GCC unroll 3
                                     for (std::size_t component = 0; component < width; ++component)
                                       sum[component] +=
                                           weights[entry] *
                                           source[lists.nodes[entry] * width + component];
#pragma GCC unroll 3
                                   for (std::size_t component = 0; component < width; ++component)
                                     target[node * width + component] += sum[component];
                                 });
                  });
}

/// A sparse row of blocks that is being summed.
template <std::size_t length>
class RowSum
{
public:
  explicit RowSum(const std::size_t n_columns) : slots(n_columns, no_index) {}

  void add(const std::uint32_t column, const double factor, const double *block)
  {
    if (slots[column] == no_index)
    {
      slots[column] = columns.size();
      columns.push_back(column);
      blocks.emplace_back();
    }
    std::array<double, length> &sum = blocks[slots[column]];
#pragma GCC unroll 9
    for (std::size_t index = 0; index < length; ++index)
      sum[index] += factor * block[index];
  }

  /// Calls `use(column, block)` by ascending column, and empties the row.
  template <typename Use>
  void drain(const Use &use)
  {
    std::sort(columns.begin(), columns.end());
    for (const std::uint32_t column : columns)
    {
      use(column, blocks[slots[column]].data());
      slots[column] = no_index;
    }
    columns.clear();
    blocks.clear();
  }

private:
  std::vector<std::uint32_t> slots;
  std::vector<std::uint32_t> columns;
  std::vector<std::array<double, length>> blocks;
};
} // namespace

Prolongation::Prolongation(NodeLists parents, std::vector<double> weights,
                           const std::size_t n_coarse)
    : parents(std::move(parents)), parent_weights(std::move(weights))
{
  std::vector<std::size_t> positions;
  children = this->parents.transposed(n_coarse, &positions);
  child_weights.reserve(positions.size());
  for (const std::size_t position : positions)
    child_weights.push_back(parent_weights[position]);
}

void Prolongation::prolongate(double *fine, const double *coarse, const unsigned int width) const
{
  add_weighted_sums(fine, coarse, parents, parent_weights, width);
}

void Prolongation::restrict(double *coarse, const double *fine, const unsigned int width) const
{
  add_weighted_sums(coarse, fine, children, child_weights, width);
}

BlockMatrix Prolongation::galerkin(const BlockMatrix &matrix) const
{
  const std::size_t n_coarse = children.size();
  const std::size_t grain =
      std::max<std::size_t>(1 + n_coarse / 16, 4096 * n_coarse / (children.nodes.size() + 1));
  std::vector<std::vector<std::uint32_t>> columns(n_coarse);
  std::vector<std::vector<double>> values(n_coarse);
  with_block_size(
      matrix.block_size(),
      [&](auto size)
      {
        constexpr std::size_t length = size * size;
        parallel_ranges(
            n_coarse, grain,
            [&](const std::size_t begin, const std::size_t end)
            {
              RowSum<length> fine_row(matrix.n_nodes());
              RowSum<length> coarse_row(n_coarse);
              const double zero[length] = {};
              for (std::size_t row = begin; row < end; ++row)
              {
                for (std::size_t entry = children.start[row]; entry < children.start[row + 1];
                     ++entry)
                {
                  const std::uint32_t child = children.nodes[entry];
                  for (std::size_t position = 0; position < matrix.row_length(child); ++position)
                    fine_row.add(matrix.columns(child)[position], child_weights[entry],
                                 matrix.row_values(child) + position * length);
                }
                coarse_row.add(row, 0, zero);
                fine_row.drain(
                    [&](const std::uint32_t column, const double *block)
                    {
                      for (std::size_t entry = parents.start[column];
                           entry < parents.start[column + 1]; ++entry)
                        coarse_row.add(parents.nodes[entry], parent_weights[entry], block);
                    });
                coarse_row.drain(
                    [&](const std::uint32_t column, const double *block)
                    {
                      columns[row].push_back(column);
                      values[row].insert(values[row].end(), block, block + length);
                    });
                values[row].shrink_to_fit();
              }
            });
      });
  NodeLists pattern;
  for (const std::vector<std::uint32_t> &row : columns)
  {
    pattern.nodes.insert(pattern.nodes.end(), row.begin(), row.end());
    pattern.close();
  }
  BlockMatrix result(matrix.block_size(), std::move(pattern));
  for (std::size_t row = 0; row < n_coarse; ++row)
    std::copy(values[row].begin(), values[row].end(), result.row_values(row));
  return result;
}
} // namespace latincut
