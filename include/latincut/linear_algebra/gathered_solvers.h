#pragma once

#include <latincut/linear_algebra/solver.h>

#include <functional>
#include <memory>
#include <optional>

namespace latincut
{
/// Gives this rank's part of a system's matrix, on the nodes NodeSet::of(system). It is called for
/// several systems at once, must not communicate, and is not called for a system with no node here.
using AssembleSystem = std::function<BlockMatrix(std::size_t system)>;

/// Factorisations of many small systems. Each lives on the rank that has most of its nodes, and
/// all are solved side by side, between one exchange of right sides and one of solutions.
class GatheredSolvers
{
public:
  /// Collective. Takes the systems for which `chosen` holds. `shift` times the diagonal is added
  /// to each matrix, so that a positive shift admits semidefinite ones. Throws NotPositiveDefinite.
  /// With no `library`, it is the one that suits the systems' size.
  GatheredSolvers(const NodeSet &nodes, const std::vector<bool> &chosen, unsigned int width,
                  const AssembleSystem &assemble, double shift, MPI_Comm communicator,
                  std::optional<CholeskyLibrary> library = std::nullopt);

  /// Collective. Takes new values for the same nodes and patterns.
  void factorise(const NodeSet &nodes, const AssembleSystem &assemble, double shift);

  /// Collective. The vectors cover all nodes of the set; only the chosen systems' entries are used.
  void solve(double *solution, const double *right_side);

  /// For each system, whether it could only be factorised with a small multiple of the identity
  /// added.
  const std::vector<bool> &singular() const { return is_singular; }

  CholeskyLibrary library() const { return chosen_library; }

private:
  /// A system that this rank factorises.
  struct OwnSystem
  {
    std::size_t system;
    /// Its place in the work vectors, in nodes.
    std::size_t start;
    std::size_t n_nodes;
    std::unique_ptr<Solver> solver;
    /// That of its part of `work_solution`; empty after a factorisation.
    Vector last_right_side;
  };

  void solve_own(OwnSystem &own);
  void for_each_own_system(const std::function<void(std::size_t)> &work) const;

  unsigned int width;
  MPI_Comm communicator;
  /// For each system, the rank that factorises it.
  std::vector<unsigned int> homes;
  std::vector<OwnSystem> own_systems;
  CholeskyLibrary chosen_library = CholeskyLibrary::tacho;
  /// For each rank, the nodes here whose home it is, and the places in the work vectors of the
  /// nodes there whose home is here.
  mpi::ByRank<std::uint32_t> sent;
  mpi::ByRank<std::uint32_t> received;
  Vector work_right_side;
  Vector work_solution;
  std::vector<bool> is_singular;
};
} // namespace latincut
