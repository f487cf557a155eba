#pragma once

#include <latincut/geometry/sources/surfaces/triangle_mesh.h>

namespace latincut
{
/// Pieces of `triangle`, none of which any of `others` crosses or stands on, to within `tolerance`.
/// Those of `others` that lie in the triangle's plane do not count.
std::vector<SurfaceTriangle> split_triangle(const SurfaceTriangle &triangle,
                                            const std::vector<SurfaceTriangle> &others,
                                            double tolerance);
} // namespace latincut
