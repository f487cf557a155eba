#pragma once

#include <latincut/geometry/polyhedron.h>

#include <memory>

namespace latincut
{
/// Makes solids that touch share their surface, though each was rounded and faceted on its own.
///
/// Flat faces that nearly coincide, with each other or with a face of `box`, get one plane. Where
/// curved faces fit into each other, that of the earlier solid is pushed out behind the facets of
/// the later one, which covers it. `reach(first, second)` is the widest seam between two solids
/// that is closed. Gives the changed solids, and null for those that stay as they are.
template <int dim>
std::vector<std::shared_ptr<const Polyhedron<dim>>>
close_seams(const std::vector<const Polyhedron<dim> *> &solids, const BoundingBox<dim> &box,
            const std::function<double(std::size_t, std::size_t)> &reach);

/// The solid with the facets of each curved face shifted along their normals, so that they enclose
/// as much as the smooth face does.
template <int dim>
Polyhedron<dim> centred_on_faces(const Polyhedron<dim> &solid);
} // namespace latincut
