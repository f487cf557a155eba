#include <latincut/base/threads.h>
#include <latincut/linear_algebra/vector.h>

#include <numeric>

namespace latincut
{
namespace
{
constexpr std::size_t entries_per_task = 16384;
}

double local_dot(const double *first, const double *second, const std::size_t size)
{
  return parallel_sum(
      size, entries_per_task,
      [&](const std::size_t begin, const std::size_t end)
      { return std::transform_reduce(first + begin, first + end, second + begin, 0.); });
}

void scale_and_add(Vector &target, const double own_factor, const double factor,
                   const Vector &source)
{
  parallel_for(target.size(), entries_per_task,
               [&target, &source, own_factor, factor](const std::size_t index)
               { target[index] = own_factor * target[index] + factor * source[index]; });
}
} // namespace latincut
