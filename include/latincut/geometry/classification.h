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
  /// The part that gives `base`; region 0 for the background.
  Side base_part = {};
  /// Bit s: side s may be a wall or a slit that passes between the nodes.
  std::uint64_t layers = 0;
  /// A region that has something between the nodes here which the cutting loses, or else 0.
  std::uint32_t hiding_region = 0;
  /// Whether curved level sets meet polyhedra somewhere in the mesh. Those cut straight simplices
  /// only, and a surface must be treated alike in all its cells.
  bool needs_straight_simplices = false;

  bool is_layer(const unsigned int side) const { return (layers >> side & 1) != 0; }
  bool has_polyhedra() const
  {
    return std::any_of(sides.begin(), sides.end(), std::mem_fn(&Side::is_polyhedron));
  }
};

/// Collective. The content of each of mesh.cells(), from level sets interpolated with `degree`,
/// and from the facets of polyhedra. With `exact_balls`, a ball is
/// also listed wherever its exact surface is.
template <int dim>
std::vector<CellContent> classify(const Mesh<dim> &mesh, const Regions<dim> &regions,
                                  unsigned int degree, bool exact_balls = false);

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
