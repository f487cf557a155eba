#pragma once

#include <latincut/base/tensor.h>
#include <latincut/input/field.h>

#include <functional>

namespace latincut
{
/// A simplex within the unit simplex of a facet: a segment in 2D and a triangle in 3D.
template <int dim>
using FacetPiece = std::array<Point<dim - 1>, dim>;

/// Divides a facet along the borders of `conditions`, so that each is true or false throughout each
/// piece. `map` takes the unit simplex onto the facet. The pieces are oriented like the unit
/// simplex. Gives nothing if no border crosses the facet. Straight borders are followed to
/// rounding, and curved ones by lines that keep the area on either side. `map` is also asked
/// for points somewhat outside the unit simplex.
template <int dim>
std::vector<FacetPiece<dim>>
cut_by_conditions(const std::vector<Field> &conditions,
                  const std::function<Point<dim>(const Point<dim - 1> &)> &map);

/// Whether the border of a condition may pass through the box. It errs on the side of true.
template <int dim>
bool may_change_in(const Field &condition, const BoundingBox<dim> &box);

/// Whether a search finds a point inside the box at which the condition holds. It follows the
/// borders, so the region may be far smaller than the box.
template <int dim>
bool holds_somewhere_in(const Field &condition, const BoundingBox<dim> &box);
} // namespace latincut
