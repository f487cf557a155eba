#pragma once

#include <latincut/geometry/clipping.h>

namespace latincut
{
/// Clips one of the mesh's cells, as the cell at hand was.
template <int dim>
using ClipCell = std::function<Clipping<dim>(std::uint32_t cell)>;

/// The facets at which a body ends in an own cell: those within it, those on the box, whose `outer`
/// is the box's face, and those on a face with another phase beyond. Of an interface on a face,
/// only the cell that leads the face gets the facets. May add vertices to `clipping`.
template <int dim>
std::vector<typename Clipping<dim>::Facet> bounding_facets(Clipping<dim> &clipping,
                                                           const Mesh<dim> &mesh, std::size_t cell,
                                                           const ClipCell<dim> &clip);
} // namespace latincut
