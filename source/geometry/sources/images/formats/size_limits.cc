#include "stored_image.h"
#include "text.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

namespace latincut
{
namespace
{
/// This process's share of the machine, since every rank holds the whole image. MPI is not asked,
/// so that one rank alone may read a file.
double process_memory()
{
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char *file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double limit = 0; std::ifstream(file) >> limit)
      bytes = std::min(bytes, limit);

  std::size_t n_ranks = 1;
  for (const char *variable : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"})
    if (const char *const value = std::getenv(variable))
      n_ranks = std::max(n_ranks, images::whole_number(value).value_or(1));
  bytes /= static_cast<double>(n_ranks);

  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return bytes;
}

double memory_for_images()
{
  static const double bytes = process_memory();
  return bytes;
}

std::string gigabytes(const double bytes)
{
  return short_number(std::round(bytes / 1e7) / 100) + " GB";
}

constexpr double most_pixels = 1024. * 1024 * 1024;
constexpr double most_bytes = 4 * most_pixels;
} // namespace

void check_image_size(const std::array<std::size_t, 3> &size, const std::size_t bytes_per_pixel)
{
  double n_pixels = 1;
  for (const std::size_t count : size)
    n_pixels *= static_cast<double>(count);
  if (n_pixels == 0)
    throw FileError("its header gives it no pixels. Export it again");
  const double bytes = n_pixels * static_cast<double>(bytes_per_pixel);
  const std::string need = "its " + images::size_text(size) + " pixels need " + gigabytes(bytes);
  const std::string advice = ". Take a part of it by Crop, or coarser pixels by Binning";
  if (n_pixels > most_pixels || bytes > most_bytes)
    throw FileError(need + " of memory, and the limit is 1024^3 pixels and 4 GiB" + advice);
  if (bytes > memory_for_images())
    throw FileError(need + " of memory, and a process has " + gigabytes(memory_for_images()) +
                    " here" + advice);
}

void images::check_buffer_size(const double bytes, const std::string &what)
{
  if (bytes > std::min(most_bytes, memory_for_images()))
    throw FileError("reading " + what + " needs " + gigabytes(bytes) +
                    " of memory at once, and the limit here is " +
                    gigabytes(std::min(most_bytes, memory_for_images())) +
                    ". Set a smaller Crop, or save it in smaller pieces, as a tiled TIFF has them");
}
} // namespace latincut
