#pragma once

#include <latincut/geometry/sources/box_tree.h>
#include <latincut/geometry/surface_facet.h>

#include <functional>
#include <optional>

namespace latincut
{
template <int dim>
struct Plane
{
  Point<dim> origin;
  /// A unit vector.
  Tensor<1, dim> normal;

  double height(const Point<dim> &point) const { return (point - origin) * normal; }
};

/// A solid that is bounded by facets, and the smooth faces for which they stand.
template <int dim>
class Polyhedron
{
public:
  /// A point of a facet.
  struct Foot
  {
    std::uint32_t facet;
    /// Its barycentric coordinates.
    std::array<double, dim> shares;
    Point<dim> position;
  };

  /// What may be wrong with the facets.
  enum class Flaw
  {
    /// They close the solid but for cracks as narrow as the rounding.
    cracks,
    /// They may also cross each other. The solid is where they wind around a point
    /// a positive number of times.
    folds
  };

  Polyhedron(std::vector<SurfaceFacet<dim>> facets, double rounding, Flaw flaw = Flaw::cracks);

  bool may_fold() const { return flaw == Flaw::folds; }

  const std::vector<SurfaceFacet<dim>> &facets() const { return all_facets; }
  std::size_t n_faces() const { return face_planes.size(); }
  /// The plane of a face, if it is flat.
  const std::optional<Plane<dim>> &flat(const std::uint32_t face) const
  {
    return face_planes[face];
  }
  /// The plane of a facet. Those of one flat face have the same, however their corners are rounded.
  Plane<dim> plane(std::uint32_t facet) const;

  const BoundingBox<dim> &bounds() const { return tree.bounds(); }
  double volume() const { return enclosed_volume; }
  double rounding() const { return corner_rounding; }
  /// The length beside which a gap is small: the diagonal, or less if the solid is a foil.
  double size() const { return reference_size; }
  /// No smooth face is farther than this from its facets.
  double largest_bulge() const { return bulge_bound; }

  /// In ascending order, at least those facets that reach into `box`.
  std::vector<std::uint32_t> facets_near(const BoundingBox<dim> &box) const;

  /// Whether the facets enclose the point.
  bool contains(const Point<dim> &point) const;

  /// The number of facets through which a segment leaves the solid, less those by which it enters.
  int net_exits(const Point<dim> &start, const Point<dim> &end) const;
  int winding_number(const Point<dim> &point) const;

  /// The nearest point within `reach`, of the facets that `accept` takes if it is given.
  std::optional<Foot> nearest(const Point<dim> &point, double reach,
                              const std::function<bool(std::uint32_t)> &accept = nullptr) const;
  Foot foot(std::uint32_t facet, const std::array<double, dim> &shares) const;
  Foot centre(std::uint32_t facet) const;

  /// The outward normal of the smooth face above a foot.
  Tensor<1, dim> smooth_normal(const Foot &foot) const;
  /// How far along that normal the smooth face lies.
  double bulge(const Foot &foot) const;

private:
  BoxTree<dim> make_tree();
  void measure();
  double ray_entry(unsigned int node, const Point<dim> &start,
                   const Tensor<1, dim> &direction) const;
  bool leaves_through_first_hit(const Point<dim> &point, const Tensor<1, dim> &direction) const;

  std::vector<SurfaceFacet<dim>> all_facets;
  /// For each of the tree's items. A long facet that lies askew has several.
  std::vector<std::uint32_t> facet_of_item;
  BoxTree<dim> tree;
  std::vector<std::optional<Plane<dim>>> face_planes;
  double corner_rounding;
  Flaw flaw;
  double enclosed_volume = 0;
  double reference_size = 0;
  double bulge_bound = 0;
};

/// Faces that are nearer than this to each other, or to the mesh's box, are meant to coincide.
/// Text files often have only six digits.
template <int dim>
double drawing_tolerance(const Polyhedron<dim> &solid, const BoundingBox<dim> &box)
{
  constexpr double share_of_size = 1e-5;
  const auto &[lower, upper] = box.get_boundary_points();
  return solid.rounding() + share_of_size * std::min(solid.size(), lower.distance(upper));
}

/// A polyhedron under an affine map, so that all the balls of a packing can share one.
template <int dim>
struct PlacedPolyhedron
{
  explicit PlacedPolyhedron(const Polyhedron<dim> &shape, const unsigned int round_axes = 0)
      : shape(&shape), round_axes(round_axes)
  {
    for (unsigned int axis = 0; axis < dim; ++axis)
      matrix[axis][axis] = 1;
  }

  const Polyhedron<dim> *shape;
  /// If it stands in for a ball or a cylinder: the number of its first axes along which that has
  /// the radius 1. Else 0.
  unsigned int round_axes;
  /// A point p of the shape lies at matrix p + shift.
  Tensor<2, dim> matrix;
  Tensor<1, dim> shift;
};
} // namespace latincut
