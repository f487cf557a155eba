#pragma once

#include <latincut/geometry/sources/source.h>
#include <latincut/geometry/surface_facet.h>

namespace latincut
{
/// One solid of a CAD file, or in 2D one outline with its holes.
template <int dim>
struct CadPart
{
  /// As the file has it; may be empty.
  std::string name;
  /// The whole boundary, with material on just the inner side of each facet. Facets have an area,
  /// but need not meet corner to corner. The faces are numbered from 0 without gaps.
  std::vector<SurfaceFacet<dim>> facets;
  /// Of the exact solid, where the file has one, or else of the facets.
  double volume = 0;
  /// How far the file's digits may have put a corner from its true place.
  double rounding = 0;
  /// Its place among all solids of the file, from 1.
  unsigned int number = 1;
};

/// The part under an affine map, which may stretch or mirror it.
template <int dim>
CadPart<dim> placed_part(CadPart<dim> part, const Placement<dim> &placement);

/// The union of `parts`, which are in the model's coordinates and of which there is at least one.
/// `Split` makes a body of each if there are several, and else goes by connected pieces. `box` is
/// the mesh's: a face on it is no surface, since the body has the box's own side there.
template <int dim>
LevelSetPointer<dim> make_cad_level_set(std::vector<CadPart<dim>> parts,
                                        const BoundingBox<dim> &box);

/// The same for the labels of an image, which reaches as far as `extent`. Their facets may fold,
/// and fit each other as they are. If `by_number`, `Split` makes a body of each part under its
/// number.
template <int dim>
LevelSetPointer<dim>
make_label_level_set(std::vector<CadPart<dim>> parts, const BoundingBox<dim> &box,
                     const BoundingBox<dim> &extent, double pixel_size, bool by_number);
} // namespace latincut
