#include <latincut/base/heap.h>
#include <latincut/base/log.h>
#include <latincut/base/mpi.h>
#include <latincut/driver/memory.h>

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace latincut
{
namespace
{
/// The libraries and MPI.
constexpr double bytes_per_rank = 2e8;

double bytes_per_cell(const unsigned int dimension)
{
  return dimension == 2 ? 500 : 1100;
}
} // namespace

void require_memory_for_mesh(const Section &section, const std::string &key,
                             const unsigned int dimension, const double cells,
                             const std::string &advice)
{
  // deal.II numbers the nodes of degree 2 with 32 bits.
  const double most = std::min(available_bytes() / bytes_per_cell(dimension),
                               std::ldexp(1., 32 - static_cast<int>(dimension)));
  if (cells > most)
    section.fail(key,
                 text("the mesh would have ", cells, " cells and need ",
                      cells * bytes_per_cell(dimension) / 1e9, " GB before any solve; with the ",
                      std::round(available_bytes() / 1e8) / 10, " GB here the limit is ",
                      std::lround(most),
                      " cells. Use fewer cells, or refine only at the interfaces", advice));
}

void expect_mesh(const unsigned int dimension, const double cells)
{
  page_in_heap(1.8 * cells * bytes_per_cell(dimension) / mpi::size());
}

void expect_solve(const double estimated_bytes)
{
  page_in_heap(0.5 * (estimated_bytes / mpi::size() - bytes_per_rank));
}

double estimated_bytes(const ProblemSize &size)
{
  const bool plane = size.dimension == 2;
  const double row_length = size.dimension * std::pow(size.degree + 2, size.dimension);
  double bytes = bytes_per_rank * mpi::size() + size.cells * bytes_per_cell(size.dimension) +
                 size.interface_points * size.dimension * (500 + 100. * size.degree);
  double largest_matrix = 0;
  for (const auto &[unknowns, factorised] : size.pieces)
  {
    // The fill of nested dissection grows as n log n in 2D and as n^(4/3) in 3D.
    const double fill =
        plane ? 5 * std::log2(unknowns + 2) : 18 * std::cbrt(unknowns) * std::sqrt(size.degree);
    bytes += unknowns * (350 + 8 * (factorised ? fill : row_length));
    largest_matrix = std::max(largest_matrix, (factorised ? 24 : 4) * unknowns * row_length);
  }
  return bytes + largest_matrix;
}

double available_bytes()
{
  static const double total = []
  {
    double own =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    for (const char *file :
         {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
      if (double limit = 0; std::ifstream(file) >> limit)
        own = std::min(own, limit);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    const double share = own / mpi::size(node);
    MPI_Comm_free(&node);
    return mpi::sum(share);
  }();
  return total;
}

double peak_megabytes()
{
  // getrusage() also counts the process that started this one, so it is the second choice.
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  long kilobytes = usage.ru_maxrss;
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;)
    if (word == "VmHWM:")
      status >> kilobytes;
  return mpi::max(static_cast<double>(kilobytes) / 1024);
}
} // namespace latincut
