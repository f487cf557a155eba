#pragma once

#include <latincut/interface/interfaces.h>
#include <latincut/output/results/table.h>

namespace latincut
{
/// Collective. For each solid of the CAD files and each outline: `level_set`, `number`, `name`,
/// `body`, the `volume` that it has in the mesh, its `cad_volume`, and what it `touches`.
template <int dim>
Json list_parts(const Interfaces<dim> &interfaces);

/// That list as a table for the terminal; empty if there is no part.
std::string parts_text(const Json &parts);
} // namespace latincut
