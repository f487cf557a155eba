#pragma once

#include <latincut/geometry/classification.h>
#include <latincut/geometry/quadrature.h>

#include <optional>

namespace latincut
{
template <int dim>
struct SurfacePoint
{
  Point<dim> position;
  Tensor<1, dim> normal;
  /// Negative where a curved interface folds back over itself, as a sliver at a junction may.
  double weight;
};

/// Quadrature on what lies in one cell. The weights are true volumes and areas.
template <int dim>
struct CutCell
{
  struct Volume
  {
    Phase phase;
    Rule<dim> rule;
    /// Bit f: the phase takes up some of face f.
    unsigned int faces = 0;
    /// Counts the volumes of one phase, which do not hang together within the cell.
    std::uint32_t component = 0;
  };

  struct Surface
  {
    /// The normals point out of `inner`, which is a body.
    Phase inner;
    Phase outer;
    /// The cell in which `outer` lies if it is not this one, or else no_index.
    std::uint32_t outer_cell;
    /// The side whose surface this is; region 0 for a face of the box.
    Side side;
    std::vector<SurfacePoint<dim>> points;
    /// Those of `inner` and `outer`.
    std::array<std::uint32_t, 2> components = {};
  };

  /// Bodies only.
  std::vector<Volume> volumes;
  std::vector<Surface> surfaces;
  /// Whether a single phase fills the cell.
  bool whole = false;
};

struct CutSettings
{
  enum Method
  {
    automatic,
    nonmatching,
    simplex
  };

  unsigned int degree = 1;
  Method method = automatic;
  /// Gauss points a direction on interfaces; 0 for as many as on other surfaces.
  unsigned int interface_points = 0;
  double contact_distance = 0;
  /// Whether interfaces take their normals from the level sets, not from the discrete surface.
  bool true_normals = true;

  /// A key "Where", along whose border surfaces are cut.
  struct Condition
  {
    Field where;
    /// What lies beyond the surfaces on which it acts; none for interfaces.
    std::vector<Phase> boundaries;

    bool acts_towards(const Phase &outer) const
    {
      return boundaries.empty() ? outer.kind != Phase::box_face
                                : std::count(boundaries.begin(), boundaries.end(), outer) > 0;
    }
  };
  std::vector<Condition> conditions = {};
};

/// Whether the one side that meets a cell only lies on a face of it. Such a cell is whole, and
/// cut_by_clipping() finds what is beyond that face.
template <int dim>
bool has_surface_on_face(const Mesh<dim> &mesh, const Regions<dim> &regions, std::size_t cell,
                         const CellContent &content, unsigned int degree);

/// Integrates an own cell that one level set's side or one ball meets, with deal.II's quadrature
/// generators. Gives nothing if the surface lies on a face, if the level set's interpolant strays
/// from it, or if their rules fail the divergence theorem however the cell is divided.
template <int dim>
std::optional<CutCell<dim>> cut_with_generators(const Mesh<dim> &mesh, const Regions<dim> &regions,
                                                std::size_t cell, const CellContent &content,
                                                const CutSettings &settings);

/// Integrates any own cell, by clipping simplices. `contents` is that of all cells, since a
/// surface may lie on a face.
template <int dim>
CutCell<dim> cut_by_clipping(const Mesh<dim> &mesh, const Regions<dim> &regions, std::size_t cell,
                             const std::vector<CellContent> &contents, const CutSettings &settings);

template <int dim>
class Clipping;

/// The simplices on which cut_by_clipping() integrates.
template <int dim>
Clipping<dim> clip_for_quadrature(const Regions<dim> &regions, const CellBox &cell,
                                  const CellContent &content, unsigned int degree);

/// Those conditions whose border may pass through the cell.
template <int dim>
std::vector<const CutSettings::Condition *>
conditions_in(const Lattice<dim> &lattice, const CellBox &cell, const CutSettings &settings);

/// The point of a surface from a normal in the unit cell whose length is the area there.
template <int dim>
SurfacePoint<dim> surface_point(const Lattice<dim> &lattice, const CellBox &cell,
                                const Point<dim> &unit, Tensor<1, dim> area)
{
  for (unsigned int axis = 0; axis < dim; ++axis)
    area[axis] *= lattice.volume(cell) / lattice.width(cell, axis);
  const double weight = area.norm();
  return {lattice.point(cell, unit), weight > 0 ? area / weight : area, weight};
}

/// Whether a condition holds at a surface's point. Across a plane that stands on an axis, rounding
/// decides the point's last digits. So a short number within the rounding counts, and `z <= 0`
/// holds all over that plane.
template <int dim>
bool holds_at(const Field &condition, Point<dim> position, const Tensor<1, dim> &normal,
              const Regions<dim> &regions)
{
  constexpr double along_axis = 1 - 1e-9;
  for (unsigned int axis = 0; axis < dim; ++axis)
    if (std::abs(normal[axis]) > along_axis)
    {
      constexpr double spare_digits = 100;
      const double rounding = regions.facet_rounding();
      const double scale = std::pow(10., std::floor(-std::log10(spare_digits * rounding)));
      if (const double short_number = std::round(position[axis] * scale) / scale;
          std::abs(short_number - position[axis]) <= rounding)
        position[axis] = short_number;
    }
  return condition(position) != 0;
}

/// The outward normal of a cell's face.
template <int dim>
Tensor<1, dim> face_normal(const unsigned int face)
{
  Tensor<1, dim> normal;
  normal[face / 2] = face % 2 == 0 ? -1 : 1;
  return normal;
}

/// The point of the unit cell that has the given other coordinates, in their order, on a face.
template <int dim>
Point<dim> point_on_face(const unsigned int face, const Point<dim - 1> &others)
{
  Point<dim> unit;
  for (unsigned int axis = 0; axis < dim; ++axis)
    unit[axis] = axis == face / 2 ? face % 2 : others[axis - (axis > face / 2 ? 1 : 0)];
  return unit;
}
} // namespace latincut
