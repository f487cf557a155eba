#pragma once

#include <latincut/geometry/mesh.h>
#include <latincut/geometry/regions.h>

namespace latincut
{
/// What may lie in one cell.
struct CellContent
{
  /// The sides that may pass through the cell or touch it, the last level set and part first.
  /// Those that a later region covers in the whole cell are left out.
  std::vector<Side> sides;
  /// What is where no part that has such a side lies.
  Phase base;
};

/// Collective. The content of each of mesh.cells(), from level sets interpolated with `degree`.
template <int dim>
std::vector<CellContent> classify(const Mesh<dim> &mesh, const Regions<dim> &regions,
                                  unsigned int degree);

/// The nodal values of the side's continuous interpolant: a hanging node follows the larger cell.
template <int dim>
std::vector<double> interpolate(const Regions<dim> &regions, const Side &side,
                                const typename Mesh<dim>::Cell &cell, unsigned int degree);

/// Whether a body may end in the cell.
template <int dim>
bool may_hold_surface(const CellContent &content, const Regions<dim> &regions)
{
  bool body = content.base.is_body();
  bool change = false;
  for (const Side &side : content.sides)
  {
    body = body || regions.phase(side.region, side.part).is_body();
    change = change || regions.phase(side.region, side.part) != content.base;
  }
  return body && change;
}
} // namespace latincut
