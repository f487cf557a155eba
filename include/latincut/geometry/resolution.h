#pragma once

#include <latincut/geometry/cut_mesh.h>

namespace latincut
{
/// Collective. Warns of walls, slits and regions that are thinner than the cells, and says where.
template <int dim>
void warn_of_thin_features(const CutMesh<dim> &cut_mesh, Log &log);

/// Collective. Whether a formula or an image has something between the nodes that the mesh loses.
template <int dim>
bool hides_features(const CutMesh<dim> &cut_mesh)
{
  bool found = false;
  for (std::size_t cell = 0; cell < cut_mesh.mesh.n_owned(); ++cell)
    found = found || cut_mesh.content(cell).hiding_region != 0;
  return mpi::any(found);
}
} // namespace latincut
