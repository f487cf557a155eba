#pragma once

#include <latincut/geometry/cut_mesh.h>

namespace latincut
{
/// Collective. Warns of walls, slits and regions that are thinner than the cells, and says where.
template <int dim>
void warn_of_thin_features(const CutMesh<dim> &cut_mesh, Log &log);
} // namespace latincut
