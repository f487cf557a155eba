#pragma once

#include <latincut/geometry/polyhedron.h>
#include <latincut/geometry/sources/images/segmentation/pixel_net.h>

namespace latincut
{
/// In pixels: how far a smooth surface may pass on the wrong side of a pixel's centre.
constexpr double pixel_misfit = 0.15;

/// For each face of the net, the tangent plane of the smooth surface for which it stands.
///
/// Planes and quadrics are fitted to ever larger windows of the net. A fit counts only if it leaves
/// each pixel's centre on its own side, so no window reaches round a corner or through a thin
/// feature. A face gets the mean of its fits, in which the large ones prevail, and keeps its own
/// plane if it has none.
template <int dim>
std::vector<Plane<dim>> tangent_planes(const PixelNet<dim> &net);
} // namespace latincut
