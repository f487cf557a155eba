#pragma once

#include <latincut/geometry/cut_cell.h>

namespace latincut
{
/// What the normal of a body's free surface meets beyond the void.
struct Opposite
{
  Phase phase;
  /// Between the two true surfaces.
  double gap;
  /// From the point on the discrete surface to the other body.
  double distance;
};

/// Follows the normal through the level sets themselves, which gives the gap far more exactly than
/// the mesh resolves the surfaces. Two phases find each other only once: nothing is found of one
/// that precedes `own`, or whose gap exceeds `reach`. The steps are up to half a cell long;
/// shorter ones from `first_look` on find a thin body that lies close.
template <int dim>
std::optional<Opposite> look_across(const Regions<dim> &regions, const Phase &own,
                                    const SurfacePoint<dim> &point, double cell_width, double reach,
                                    double first_look = INFINITY);

/// Whether the connected pieces of a body's phase are bodies of their own.
template <int dim>
bool splits_into_pieces(const Regions<dim> &regions, const Phase &phase)
{
  return regions.claims()[phase.index].split && phase.particle == 0;
}
} // namespace latincut
