#pragma once

#include <latincut/geometry/sources/cad/cad_part.h>

namespace latincut
{
/// The placement of a solid. In 2D too it is one in space, and comes before the section.
template <int dim>
Placement<3> solid_placement(const SourceInput<dim> &input);

/// What SourceInput::placement holds. A solid in 2D leaves its keys to solid_placement().
template <int dim>
Placement<dim> source_placement(const Section &section);

/// The places in `names` of the solids that the key "Part" picks; all if it is not set. `aliases`
/// is empty, or has further names for each solid, such as those of the assemblies that hold it.
std::vector<unsigned int> picked_parts(const Section &section,
                                       const std::vector<std::string> &names,
                                       const std::vector<std::vector<std::string>> &aliases = {});

/// The level set of solids that are picked and placed. In 2D it is their section at z = 0.
template <int dim>
LevelSetPointer<dim> level_set_of_solids(const SourceInput<dim> &input,
                                         std::vector<CadPart<3>> solids);
} // namespace latincut
