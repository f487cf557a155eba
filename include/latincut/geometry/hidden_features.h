#pragma once

#include <latincut/geometry/regions.h>

namespace latincut
{
/// Where a function on [0, 1] has the sign opposite to that of both its ends, if it dips that far
/// in one valley.
std::optional<double> find_valley(const std::function<double(double)> &function, double at_start,
                                  double at_end);

/// A point of another phase than `phase`, which a formula or an image hides between the corners of
/// a cell.
template <int dim>
std::optional<Point<dim>> hidden_point(const Regions<dim> &regions, unsigned int region,
                                       const CellBox &cell, const Phase &phase);

/// Whether what is hidden there passes through the cell as a wall or a slit does, so that the
/// valleys on the cell's edges give its shape.
template <int dim>
bool hides_layer(const Regions<dim> &regions, unsigned int region, const CellBox &cell);

/// Whether the level set's slope lets its surface reach into the cell.
template <int dim>
bool may_reach_cell(const Regions<dim> &regions, unsigned int region, const CellBox &cell);
} // namespace latincut
