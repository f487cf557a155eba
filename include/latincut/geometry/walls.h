#pragma once

#include <latincut/geometry/polytope.h>
#include <latincut/geometry/regions.h>

namespace latincut
{
/// What lies in one cell of a flat piece of a solid's surface, in the unit cell.
template <int dim>
struct Wall
{
  Polygon<dim> polygon;
  /// Its normal points out of the solid.
  Plane<dim> plane;
  Side side;
  /// Whether all walls of that side have this plane.
  bool is_flat;
  /// The solid's number among those in the cell. A lower one covers a higher one.
  std::uint32_t solid;
  /// Whether it may lie within its solid, or outside it.
  bool may_be_folded = false;
};

/// A polyhedron as one cell sees it.
template <int dim>
class PolyhedronInCell
{
public:
  /// `side` names a part that has a polyhedron.
  PolyhedronInCell(const Regions<dim> &regions, const Side &side, const CellBox &cell);

  /// Whether a facet passes through the cell or touches it.
  bool meets_cell() const;

  /// Appends a wall for each such facet.
  void add_walls(std::uint32_t solid, std::vector<Wall<dim>> &walls) const;

  bool contains(const Point<dim> &unit) const;

private:
  std::vector<std::uint32_t> candidates() const;
  Polygon<dim> clipped(std::uint32_t facet) const;

  PlacedPolyhedron<dim> placed;
  Side side;
  /// Maps between the polyhedron's own coordinates, less `origin`, and the unit cell.
  Tensor<2, dim> to_unit;
  Tensor<2, dim> from_unit;
  Point<dim> origin;
  mutable std::optional<int> winding_at_hub;
  double margin;
};

/// In the unit cell: walls that are nearer than this to each other, or to a face, coincide.
template <int dim>
double wall_tolerance(const Regions<dim> &regions, const CellBox &cell)
{
  constexpr double least = 1e-11;
  constexpr double greatest = 1e-3;
  return std::clamp(regions.facet_rounding() / regions.lattice.shortest_edge(cell), least,
                    greatest);
}

/// Within so many tolerances of a face, a wall may have been put on it, by this cell or the next.
constexpr double wall_margin = 4;
} // namespace latincut
