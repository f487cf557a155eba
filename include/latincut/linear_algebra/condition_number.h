#pragma once

#include <latincut/linear_algebra/solver_set.h>

namespace latincut
{
struct SpectrumEnds
{
  double smallest;
  double largest;
};

/// Collective. The extreme eigenvalues of each system's matrix, by Lanczos' method on the matrix
/// and on its inverse.
std::vector<SpectrumEnds> estimate_spectra(const NodeSet &nodes, unsigned int width,
                                           const AssembleSystem &assemble, SolverSet &solvers);
} // namespace latincut
