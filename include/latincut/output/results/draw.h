#pragma once

#include <latincut/output/results/drawing.h>
#include <latincut/output/results/solution.h>

namespace latincut
{
enum class Extent
{
  volume,
  /// In 3D, only the faces that bound a body; in 2D, the same as the volume.
  skin
};

/// The bodies' true cut shapes, with the arrays `body`, which counts from 0, and
/// `refinement_level`. With a displacement, also `displacement`, and `stress`, `strain` and
/// `von_mises`, which are averaged at the points that cells share, and that stress's
/// `principal_stress`. With the squares of the cells' errors, also `estimated_error`.
template <int dim>
Drawing draw_bodies(const Bulk<dim> &bulk, Extent extent, const Vector *displacement = nullptr,
                    const std::vector<double> *error_squares = nullptr, double time = 0);

/// The same for a solution whose bodies may be inelastic. These add `plastic_strain`.
template <int dim>
Drawing draw_bodies(const StressField<dim> &stresses, Extent extent,
                    const std::vector<double> *error_squares = nullptr);

/// The interfaces, with the array `interface`, which counts from 0. With a solution, each cell has
/// the values of the interface point nearest to it, and the points have the first body's
/// `displacement`.
template <int dim>
Drawing draw_interfaces(const Interfaces<dim> &interfaces, const Solution<dim> *solution = nullptr);

/// For each component that a phase has in the drawn clipping of an own cell, the part that it
/// shows.
template <int dim>
std::vector<std::uint32_t> parts_of_components(const CutMesh<dim> &cut_mesh, std::uint32_t cell,
                                               const Clipping<dim> &clipping, const Phase &phase);

/// In cells: how far a picture may stray from facets that are far finer than the mesh.
constexpr double drawing_flatness = 0.005;

/// The number of linear pieces along an edge of a cell that show its shape and displacement.
template <int dim>
unsigned int drawing_divisions(const unsigned int degree)
{
  if (degree == 1)
    return 1;
  return dim == 2 ? 4 : 2;
}
} // namespace latincut
