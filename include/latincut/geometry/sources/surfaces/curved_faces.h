#pragma once

#include <latincut/geometry/sources/surfaces/flat_regions.h>

namespace latincut
{
/// The sets of regions that stand for a curved face of no known kind, among those that are not
/// `is_taken`. Only a run of similar bends below `crease_angle` stands for a curve: a few shallow
/// edges make a polyhedron.
std::vector<std::vector<unsigned int>> find_curved_faces(const FlatRegions &surface,
                                                         const std::vector<bool> &is_taken,
                                                         double crease_angle);
} // namespace latincut
