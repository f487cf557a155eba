#include <latincut/base/heap.h>

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <fstream>

namespace latincut
{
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
  void *reserve = nullptr;
  if (posix_memalign(&reserve, page, bytes) == 0)
    madvise(reserve, bytes, MADV_HUGEPAGE);
  std::free(reserve);
#endif
}
} // namespace latincut
