#include <latincut/base/heap.h>
#include <latincut/base/threads.h>

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <fstream>
#include <future>

namespace latincut
{
namespace
{
/// The addresses that prepare_heap() has set aside, and how far they are paged in.
struct Reserve
{
  /// Stops the pager, for which its future then waits.
  ~Reserve() { wanted = 0; }

  char *start = nullptr;
  std::size_t size = 0;
  std::size_t paged_in = 0;
  std::atomic<std::size_t> wanted = 0;
  std::future<void> pager;
} reserve;
} // namespace
void prepare_heap()
{
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  // Where addresses are rationed, reserving them would take them from other uses.
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY)
      return;
  constexpr int strict_accounting = 2;
  if (int mode = 0;
      std::ifstream("/proc/sys/vm/overcommit_memory") >> mode && mode == strict_accounting)
    return;

  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  // The advice stays with the addresses after they have gone back to the allocator.
  const std::size_t page = sysconf(_SC_PAGESIZE);
  const std::size_t bytes = sysconf(_SC_PHYS_PAGES) / 2 * page;
  void *block = nullptr;
  if (posix_memalign(&block, page, bytes) == 0 && madvise(block, bytes, MADV_HUGEPAGE) == 0)
  {
    reserve.start = static_cast<char *>(block);
    reserve.size = bytes;
  }
  std::free(block);
#endif
}

void page_in_heap([[maybe_unused]] const double bytes)
{
#ifdef MADV_POPULATE_WRITE
  if (thread_count() == 1 || reserve.size == 0)
    return;
  reserve.wanted = std::min(reserve.size, static_cast<std::size_t>(bytes));
  if (reserve.pager.valid() &&
      reserve.pager.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
    return;
  reserve.pager =
      std::async(std::launch::async,
                 []
                 {
                   // In small steps, since no other thread can map memory during one. No content
                   // changes.
                   constexpr std::size_t step = std::size_t{4} << 20;
                   while (reserve.paged_in + step <= reserve.wanted &&
                          madvise(reserve.start + reserve.paged_in, step, MADV_POPULATE_WRITE) == 0)
                     reserve.paged_in += step;
                 });
#endif
}
} // namespace latincut
