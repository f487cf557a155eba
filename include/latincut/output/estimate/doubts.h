#pragma once

#include <latincut/output/estimate/error_estimate.h>
#include <latincut/output/results/quantities.h>

// Reasons not to trust a solution that has converged. Each function is collective, and adds at most
// one warning, which names the place and the remedy.

namespace latincut
{
/// `relative_error` is the estimate over the energy norm of the solution. The remedy depends on
/// whether the mesh `is_adaptive` already.
template <int dim>
void doubt_large_error(const Solution<dim> &solution, const ErrorEstimate &estimate,
                       double relative_error, bool is_adaptive, Cautions &cautions);

/// A contact that is narrower than two cells has a pressure that the mesh makes up. `energy` is the
/// strain energy beside which a pressure must count.
template <int dim>
void doubt_narrow_contact(const Solution<dim> &solution, double energy, Cautions &cautions);

/// Surfaces that have no interface do not notice each other.
template <int dim>
void doubt_passing_through(const Solution<dim> &solution, double energy, Cautions &cautions);
} // namespace latincut
