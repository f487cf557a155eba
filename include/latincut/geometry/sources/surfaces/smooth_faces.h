#pragma once

#include <latincut/geometry/surface_facet.h>
#include <latincut/input/section.h>

#include <vector>

namespace latincut
{
/// The key "Crease angle" of a level set, in radians.
double read_crease_angle(const Section &section);

/// Finds the faces that bare facets stand for, and gives each facet its face and that face's
/// normals. Facets that meet at more than `crease_angle` have a sharp edge between them. Corners
/// may be off by `rounding`.
template <int dim>
std::vector<SurfaceFacet<dim>>
find_smooth_faces(const std::vector<std::array<Point<dim>, std::size_t{dim}>> &facets,
                  double crease_angle, double rounding);
} // namespace latincut
