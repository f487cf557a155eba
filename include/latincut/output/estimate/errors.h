#pragma once

#include <latincut/body/bulk.h>

namespace latincut
{
/// Absolute norms. The H1 norm includes the L2 part, and the square of the energy norm is twice the
/// strain energy.
struct ErrorNorms
{
  double l2;
  double h1;
  double energy;
};

/// Collective. Against the bodies' "Exact displacement".
template <int dim>
ErrorNorms errors_against_exact(const Bulk<dim> &bulk, const Vector &displacement, double time);

/// Collective. Against a solution on a finer mesh of the same box, over the bodies as that mesh
/// has them.
template <int dim>
ErrorNorms errors_against_reference(const Space<dim> &space, const Vector &displacement,
                                    const Bulk<dim> &reference,
                                    const Vector &reference_displacement);
} // namespace latincut
