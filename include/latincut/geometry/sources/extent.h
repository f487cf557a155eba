#pragma once

#include <latincut/geometry/sources/source.h>

namespace latincut
{
template <int dim>
double diagonal(const BoundingBox<dim> &box)
{
  return box.get_boundary_points().first.distance(box.get_boundary_points().second);
}

/// Stands for the mesh's box while that is still to be taken from the level sets. It holds any
/// geometry, and none is refused for its extent.
template <int dim>
BoundingBox<dim> endless_box()
{
  constexpr double reach = 1e30;
  BoundingBox<dim> box({Point<dim>(), Point<dim>()});
  box.extend(reach);
  return box;
}

/// Refuses a level set whose bounds miss the mesh's box, or a file that is a speck in it. Warns of
/// such a shape.
template <int dim>
void check_extent(const SourceInput<dim> &input, const LevelSet<dim> &level_set);

/// Refuses a level set that is far larger than the mesh's box and has no surface in it, which is
/// what a file in millimetres looks like to a mesh in metres.
template <int dim>
void check_surface_in_box(const SourceInput<dim> &input, const LevelSet<dim> &level_set);

/// check_extent() for an image that reaches as far as `extent`.
template <int dim>
void check_image_extent(const SourceInput<dim> &input, const BoundingBox<dim> &extent);
} // namespace latincut
