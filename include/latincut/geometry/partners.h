#pragma once

#include <latincut/geometry/cut_mesh.h>
#include <latincut/geometry/opposite.h>

namespace latincut
{
/// A point of a free surface, with the direction in which it meets another body.
template <int dim>
struct Pairing
{
  SurfacePoint<dim> point;
  /// Its place among the surface's points.
  std::uint32_t source;
  Opposite opposite;
  /// The side that bounds the other body there; region 0 if none was found.
  Side side = {};
  /// Whether the two surfaces are smooth and about parallel.
  bool is_facing = false;
  /// How much the gap grows within half a cell of where it is narrowest.
  double growth = 0;
};

/// The points of a free surface that face another body, within the Contact distance or so closely
/// that the two may touch between the nodes.
template <int dim>
std::vector<Pairing<dim>> find_partners(const CutMesh<dim> &cut_mesh,
                                        const typename CutMesh<dim>::Surface &surface);

/// The narrowest gap near a pairing of that surface; negative if the two overlap.
template <int dim>
double closest_approach(const CutMesh<dim> &cut_mesh, const typename CutMesh<dim>::Surface &surface,
                        const Pairing<dim> &pairing);
} // namespace latincut
