#pragma once

#include <latincut/geometry/polyhedron.h>

namespace latincut
{
/// A polyhedron with the volume of the ball, for cells that are too large to see it.
template <int dim>
PlacedPolyhedron<dim> ball_polyhedron(const Point<dim> &centre, double radius);

/// The same for the cylinder that reaches from `centre - half_axis` to `centre + half_axis`. Its
/// faces are the mantle and those two ends.
PlacedPolyhedron<3> cylinder_polyhedron(const Point<3> &centre, const Tensor<1, 3> &half_axis,
                                        double radius);
} // namespace latincut
