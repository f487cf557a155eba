#pragma once

#include <latincut/output/results/solution.h>

namespace latincut
{
/// An estimate of the discretisation error in the energy norm, from the residuals of equilibrium.
struct ErrorEstimate
{
  /// The square of each own cell's share.
  std::vector<double> cell_squares;
  /// The norms of the parts; their squares add up.
  double bulk;
  double boundary;
  double contact;

  double total() const { return std::sqrt(bulk * bulk + boundary * boundary + contact * contact); }
};

/// Collective.
template <int dim>
ErrorEstimate estimate_error(const Solution<dim> &solution);
} // namespace latincut
