#pragma once

#include <latincut/driver/mesh_keys.h>
#include <latincut/geometry/mesh.h>

namespace latincut
{
/// Halves the cells that meet "Refine where", and again those of their children that meet it.
/// Collective. `section` is "Mesh", for the refusals.
template <int dim>
void refine_locally(Mesh<dim> &mesh, const MeshSettings &settings, const Section &section);
} // namespace latincut
