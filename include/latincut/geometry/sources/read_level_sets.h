#pragma once

#include <latincut/geometry/level_set.h>
#include <latincut/input/section.h>

#include <memory>
#include <string>
#include <vector>

namespace latincut
{
/// The level sets under "Level sets", placed, in the file's order. `box` is the mesh's box. What
/// the user should know about a file, such as holes in a surface, is appended to `warnings`.
template <int dim>
std::vector<std::shared_ptr<const LevelSet<dim>>>
read_level_sets(const Section &level_sets, const BoundingBox<dim> &box,
                std::vector<std::string> &warnings);
} // namespace latincut
