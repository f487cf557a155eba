#pragma once

#include <latincut/geometry/sources/cad/cad_part.h>
#include <latincut/geometry/sources/outlines/path_chains.h>

namespace latincut
{
/// Each loop that lies within an even number of others, with the holes in it, named by its layer.
/// Loops may run either way, and repeated ones are dropped. Throws a FileError if a loop has no
/// area, or crosses itself or another. Straight lines get their faces from find_smooth_faces().
std::vector<CadPart<2>> outline_parts(std::vector<DrawnPath> loops, double crease_angle,
                                      std::string *warning = nullptr);

/// The level set of outlines that are not yet placed. In 3D they are prisms along z of the key
/// "Length".
template <int dim>
LevelSetPointer<dim> level_set_of_outlines(const SourceInput<dim> &input,
                                           const std::vector<CadPart<2>> &outlines);
} // namespace latincut
