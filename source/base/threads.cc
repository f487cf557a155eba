#include <latincut/base/threads.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <dlfcn.h>
#include <mpi.h>
#include <sched.h>

#include <algorithm>
#include <exception>
#include <numeric>
#include <thread>
#include <vector>

namespace latincut
{
namespace
{
/// Calls a function of a library that may or may not be loaded.
void call_if_loaded(const char *name, const int argument)
{
  if (void *symbol = dlsym(RTLD_DEFAULT, name))
    reinterpret_cast<void (*)(int)>(symbol)(argument);
}

/// The cores that this rank may run on, but no more than its share of those that the ranks of its
/// node may run on together.
unsigned int share_of_cores()
{
  cpu_set_t own;
  if (sched_getaffinity(0, sizeof(own), &own) != 0)
    return 1;
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  int ranks = 1;
  MPI_Comm_size(node, &ranks);
  cpu_set_t all;
  MPI_Allreduce(&own, &all, sizeof(own), MPI_BYTE, MPI_BOR, node);
  MPI_Comm_free(&node);
  return std::clamp(CPU_COUNT(&all) / ranks, 1, CPU_COUNT(&own));
}
} // namespace

void set_thread_count(const unsigned int count)
{
  dealii::MultithreadInfo::set_thread_limit(count > 0 ? count : share_of_cores());
  call_if_loaded("openblas_set_num_threads", 1);
  call_if_loaded("omp_set_num_threads", 1);
  suppress_nested_threads();
}

unsigned int thread_count()
{
  return dealii::MultithreadInfo::n_threads();
}

void suppress_nested_threads()
{
  call_if_loaded("omp_set_max_active_levels", 0);
}

void parallel_ranges(const std::size_t size, const std::size_t grain, const RangeFunction &work)
{
  const std::size_t n_ranges = (size + grain - 1) / grain;
  if (n_ranges < 2 || thread_count() == 1)
  {
    for (std::size_t begin = 0; begin < size; begin += grain)
      work(begin, std::min(size, begin + grain));
    return;
  }
  std::vector<std::exception_ptr> failures(n_ranges);
  dealii::parallel::apply_to_subranges(
      std::size_t{0}, n_ranges,
      [&](const std::size_t first, const std::size_t last)
      {
        for (std::size_t range = first; range < last; ++range)
          try
          {
            work(range * grain, std::min(size, (range + 1) * grain));
          }
          catch (...)
          {
            failures[range] = std::current_exception();
            return;
          }
      },
      1);
  for (const std::exception_ptr &failure : failures)
    if (failure)
      std::rethrow_exception(failure);
}

double parallel_sum(const std::size_t size, const std::size_t grain,
                    const std::function<double(std::size_t, std::size_t)> &term)
{
  std::vector<double> terms((size + grain - 1) / grain);
  parallel_ranges(size, grain,
                  [&](const std::size_t begin, const std::size_t end)
                  { terms[begin / grain] = term(begin, end); });
  return std::accumulate(terms.begin(), terms.end(), 0.);
}
} // namespace latincut
