#pragma once

#include <latincut/geometry/sources/images/segmentation/label_grid.h>
#include <latincut/geometry/surface_facet.h>

#include <map>

namespace latincut
{
/// The surfaces between the labels of an image. Each facet is there once and bounds two labels, so
/// these leave no gap. On rough spots they may fold over or cross by a fraction of a pixel.
template <int dim>
struct LabelSurfaces
{
  struct Facet
  {
    /// Oriented like a SurfaceFacet of the first label.
    std::array<std::uint32_t, dim> corners;
    /// Of the smooth face, at the corners.
    std::array<Tensor<1, dim>, dim> normals;
    std::uint32_t face;
  };

  std::vector<Point<dim>> vertices;
  std::vector<Facet> facets;
  /// For each smooth face, the labels on its two sides in ascending order.
  std::vector<std::array<std::uint32_t, 2>> face_labels;

  /// For each vertex, bit a: it lies on a flat face across axis a, and must stay there.
  std::vector<std::uint8_t> fixed_axes;

  std::array<Point<dim>, dim> corners_of(const Facet &facet) const
  {
    std::array<Point<dim>, dim> corners;
    for (unsigned int corner = 0; corner < dim; ++corner)
      corners[corner] = vertices[facet.corners[corner]];
    return corners;
  }

  /// The share of the area between labels that consists of many small faces in a row.
  double stepped_share() const;

  /// The closed surface of each label but `unclaimed` and `beyond`.
  std::map<std::uint32_t, std::vector<SurfaceFacet<dim>>> solids() const;
};

/// Smooth surfaces in which each connected region keeps the volume of its pixels. Unless `smooth`,
/// they are the pixels' own faces.
template <int dim>
LabelSurfaces<dim> label_surfaces(const LabelGrid<dim> &grid, bool smooth);

/// Merges facets where that moves the surfaces by no more than about `tolerance`.
template <int dim>
void decimate(LabelSurfaces<dim> &surfaces, double tolerance);

/// The volumes that the labels enclose, each counted apart for each connected stretch of surfaces.
template <int dim>
class EnclosedVolumes
{
public:
  explicit EnclosedVolumes(const LabelSurfaces<dim> &surfaces);

  /// Moves the vertices as little as it can until the volumes are those of the first surfaces,
  /// which must have had the same faces.
  void restore(LabelSurfaces<dim> &surfaces) const;

private:
  std::vector<double> measure(const LabelSurfaces<dim> &surfaces) const;

  /// For each face, the places in `volumes` of its two sides. Place 0 is what has no volume to
  /// keep.
  std::vector<std::array<std::uint32_t, 2>> sides;
  std::vector<double> volumes;
};
} // namespace latincut
