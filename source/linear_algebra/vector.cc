#include <latincut/base/mpi.h>
#include <latincut/base/threads.h>
#include <latincut/linear_algebra/vector.h>

#include <cassert>
#include <cmath>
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

double scaled_norm(const Vector &vector, const Vector &scales)
{
  assert(vector.size() <= scales.size() && "each entry needs a scale");
  const auto square = [&](const std::size_t begin, const std::size_t end)
  {
    double sum = 0;
    for (std::size_t entry = begin; entry < end; ++entry)
      sum += (scales[entry] * vector[entry]) * (scales[entry] * vector[entry]);
    return sum;
  };
  return std::sqrt(mpi::sum(parallel_sum(vector.size(), entries_per_task, square)));
}

void scale_and_add(Vector &target, const double own_factor, const double factor,
                   const Vector &source)
{
  assert(source.size() >= target.size() && "the source must cover the target");
  parallel_for(target.size(), entries_per_task,
               [&target, &source, own_factor, factor](const std::size_t index)
               { target[index] = own_factor * target[index] + factor * source[index]; });
}
} // namespace latincut
