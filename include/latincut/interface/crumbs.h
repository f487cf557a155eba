#pragma once

#include <latincut/geometry/contacts.h>

namespace latincut
{
/// Collective. For each contact, the side under which it joins a sheet, or none if it is dropped.
///
/// The labels of an image have faces that are far smaller than a cell, and the displacements do not
/// determine a traction of their own on these. Such a face joins a larger one of the same two
/// pieces in its cell. What is then left of it is dropped if it is far smaller than a pixel too.
template <int dim>
std::vector<std::optional<Side>> sides_without_crumbs(const CutMesh<dim> &cut_mesh,
                                                      const std::vector<Contact<dim>> &contacts);
} // namespace latincut
