#include "libraries.h"

namespace latincut
{
namespace
{
// The build defines each macro as 0 or 1.
constexpr bool with_tacho = LATINCUT_WITH_TACHO;
constexpr bool with_cholmod = LATINCUT_WITH_CHOLMOD;
constexpr bool with_mumps = LATINCUT_WITH_MUMPS;
constexpr bool with_ml = LATINCUT_WITH_ML;

[[noreturn]] void report_missing(const std::string &library)
{
  throw std::logic_error("latincut was built without " + library);
}
} // namespace

bool is_available(const CholeskyLibrary library)
{
  return (library == CholeskyLibrary::tacho && with_tacho) ||
         (library == CholeskyLibrary::cholmod && with_cholmod) ||
         (library == CholeskyLibrary::mumps && with_mumps);
}

bool is_thread_safe(const CholeskyLibrary library)
{
  // Kokkos has one work space for all threads, and MUMPS calls MPI.
  return library == CholeskyLibrary::cholmod;
}

std::string name_of(const CholeskyLibrary library)
{
  const std::array names = {"Trilinos Amesos2, Tacho", "CHOLMOD", "MUMPS"};
  return names.at(static_cast<std::size_t>(library));
}

CholeskyLibrary fastest_cholesky_library()
{
  if (with_cholmod)
    return CholeskyLibrary::cholmod;
  return with_tacho ? CholeskyLibrary::tacho : CholeskyLibrary::mumps;
}

CholeskyLibrary cholesky_library_for(const double n_unknowns)
{
  // Above this size CHOLMOD makes a whole run over 10% faster; doc/performance.md has the figures.
  constexpr double most_for_tacho = 1.5e4;
  return with_tacho && n_unknowns <= most_for_tacho ? CholeskyLibrary::tacho
                                                    : fastest_cholesky_library();
}

std::unique_ptr<Solver> make_cholesky_solver(const BlockMatrix &matrix,
                                             const CholeskyLibrary library)
{
  if constexpr (with_tacho)
    if (library == CholeskyLibrary::tacho)
      return factorise_with_tacho(matrix);
  if constexpr (with_cholmod)
    if (library == CholeskyLibrary::cholmod)
      return factorise_with_cholmod(matrix);
  if (library != CholeskyLibrary::mumps)
    report_missing(name_of(library));
  return make_mumps_solver(matrix, std::vector<Node>(matrix.n_nodes()), MPI_COMM_SELF);
}

std::unique_ptr<Solver> make_cholesky_solver(const BlockMatrix &matrix)
{
  return make_cholesky_solver(matrix, fastest_cholesky_library());
}

bool cholesky_is_thread_safe()
{
  return is_thread_safe(fastest_cholesky_library());
}

std::unique_ptr<Solver> make_mumps_solver([[maybe_unused]] const BlockMatrix &matrix,
                                          [[maybe_unused]] const std::vector<Node> &nodes,
                                          [[maybe_unused]] MPI_Comm communicator)
{
  if constexpr (with_mumps)
    return factorise_with_mumps(matrix, nodes, communicator);
  report_missing("MUMPS");
}

bool has_amg_solver()
{
  return with_ml;
}

std::unique_ptr<Solver> make_amg_solver([[maybe_unused]] BlockMatrix matrix,
                                        [[maybe_unused]] const std::vector<Node> &nodes,
                                        [[maybe_unused]] const LatticeShape &lattice,
                                        [[maybe_unused]] MPI_Comm communicator)
{
  if constexpr (with_ml)
    return precondition_with_ml(std::move(matrix), nodes, lattice, communicator);
  report_missing("Trilinos' ML");
}
} // namespace latincut
