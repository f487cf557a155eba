#pragma once

#include <latincut/geometry/cut_mesh.h>

namespace latincut
{
/// The shape of a level set's surface near a point.
template <int dim>
struct LocalShape
{
  Tensor<1, dim> normal;
  /// The sum of the principal curvatures; positive if the surface bends away from the normal.
  double curvature;
};

/// The normal of `side` at a point of `cell`, in the sense of `hint`. That of a level set that is
/// not smooth is a mean over the cell.
template <int dim>
Tensor<1, dim> level_set_normal(const Regions<dim> &regions, const Side &side, const CellBox &cell,
                                const Point<dim> &point, const Tensor<1, dim> &hint);

/// How far a point near the surface of `side` lies before it along `normal`, to first order.
template <int dim>
double distance_to_side(const Regions<dim> &regions, const Side &side, const CellBox &cell,
                        const Point<dim> &point, const Tensor<1, dim> &normal);

/// The curvature there, as LocalShape has it, at the scale of the cell.
template <int dim>
double level_set_curvature(const Regions<dim> &regions, const Side &side, const CellBox &cell,
                           const Point<dim> &point, const Tensor<1, dim> &normal);

/// A surface's points with the normals of its level set.
///
/// The normal of the discrete surface is off by O(h / radius) at degree 1, so a round body that
/// turned in its seat would seem to push into it. The true normal is radial at every point. Where
/// the level set has a kink or a ripple within the cell, the discrete normal is the better one and
/// stays.
template <int dim>
std::vector<SurfacePoint<dim>> with_true_normals(const CutMesh<dim> &cut_mesh,
                                                 const typename CutMesh<dim>::Surface &surface);

/// The direction in which two surfaces that face each other make contact. It points along
/// first.normal, and treats both alike.
///
/// The flatter surface has the greater say, so that a body slides freely on a plane, and two balls
/// meet along the line of their centres. A convex surface in a hollow of about its own curvature
/// has all the say, so that it turns freely there.
template <int dim>
Tensor<1, dim> common_normal(const LocalShape<dim> &first, const LocalShape<dim> &second,
                             double cell_width);
} // namespace latincut
