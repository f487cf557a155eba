#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace latincut
{
/// Sets the number of threads of this rank; 0 shares the usable cores among the ranks of a node.
/// BLAS and OpenMP are held to one thread, since they are called from ours.
void set_thread_count(unsigned int count);

unsigned int thread_count();

/// Keeps OpenMP regions that the calling thread enters from starting threads of their own.
void suppress_nested_threads();

using RangeFunction = std::function<void(std::size_t begin, std::size_t end)>;

/// Calls `work` on the consecutive ranges of length `grain` that cover [0, size), side by side.
/// The ranges do not depend on the number of threads, so neither do sums formed range by range.
/// Of several exceptions, that of the first range is passed on.
void parallel_ranges(std::size_t size, std::size_t grain, const RangeFunction &work);

/// The sum of `term` over the same ranges, added in their order.
double parallel_sum(std::size_t size, std::size_t grain,
                    const std::function<double(std::size_t begin, std::size_t end)> &term);

template <typename Function>
void parallel_for(const std::size_t size, const std::size_t grain, const Function &work)
{
  parallel_ranges(size, grain,
                  [&work](const std::size_t begin, const std::size_t end)
                  {
                    for (std::size_t index = begin; index < end; ++index)
                      work(index);
                  });
}
/// Calls `use(index, make(index))` for each index in turn, with the calls of `make` side by side.
template <typename Make, typename Use>
void make_in_parallel(const std::size_t size, const Make &make, const Use &use)
{
  std::vector<decltype(make(size))> batch(std::min<std::size_t>(size, 512));
  for (std::size_t start = 0; start < size; start += batch.size())
  {
    const std::size_t count = std::min(batch.size(), size - start);
    parallel_for(count, 16, [&](const std::size_t index) { batch[index] = make(start + index); });
    for (std::size_t index = 0; index < count; ++index)
      use(start + index, batch[index]);
  }
}
} // namespace latincut
