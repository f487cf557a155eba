#pragma once

#include <latincut/geometry/contacts.h>

namespace latincut
{
/// Collective. For each contact, whether it is a crumb that smoothing has left where labels meet:
/// part of a stretch of interface that is far smaller than a pixel and than a cell. It carries
/// nothing, and the displacements do not determine its traction.
template <int dim>
std::vector<bool> find_crumbs(const CutMesh<dim> &cut_mesh,
                              const std::vector<Contact<dim>> &contacts);
} // namespace latincut
