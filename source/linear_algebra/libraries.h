#pragma once

// The solvers of optional libraries. Each is defined only if the build has its library.

#include <latincut/linear_algebra/solver.h>

namespace latincut
{
std::unique_ptr<Solver> factorise_with_tacho(const BlockMatrix &matrix);
std::unique_ptr<Solver> factorise_with_cholmod(const BlockMatrix &matrix);
std::unique_ptr<Solver> factorise_with_mumps(const BlockMatrix &matrix,
                                             const std::vector<Node> &nodes, MPI_Comm communicator);
std::unique_ptr<Solver> precondition_with_ml(BlockMatrix matrix, const std::vector<Node> &nodes,
                                             const LatticeShape &lattice, MPI_Comm communicator);
} // namespace latincut
