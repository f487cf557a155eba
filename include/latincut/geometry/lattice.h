#pragma once

#include <latincut/base/lattice_point.h>
#include <latincut/base/tensor.h>

#include <algorithm>
#include <cmath>

namespace latincut
{
/// A cell of the background mesh, or of any refinement or coarsening of it.
struct CellBox
{
  LatticePoint corner;
  /// The edge in lattice steps: a power of two.
  std::uint32_t size;

  CellBox ancestor(const std::uint32_t ancestor_size) const
  {
    const std::uint32_t mask = ~(ancestor_size - 1);
    return {{corner[0] & mask, corner[1] & mask, corner[2] & mask}, ancestor_size};
  }
};

/// The box and its finest possible grid. Cells and nodes have exact whole-number positions on it,
/// which name them alike on every rank and on every refinement of the mesh.
template <int dim>
class Lattice
{
public:
  Lattice(const BoundingBox<dim> &box, const std::array<unsigned int, dim> &cells)
      : box(box), base_size(1U << lattice_bits(dim))
  {
    for (unsigned int count = 1; count < *std::max_element(cells.begin(), cells.end()); count *= 2)
      base_size /= 2;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      lower[axis] = box.lower_bound(axis);
      upper[axis] = box.upper_bound(axis);
      end[axis] = cells[axis] * base_size;
      step[axis] = (upper[axis] - lower[axis]) / end[axis];
    }
  }

  Point<dim> point(const CellBox &cell, const Point<dim> &unit) const
  {
    Point<dim> result;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const double position = cell.corner[axis] + unit[axis] * cell.size;
      result[axis] = position == end[axis] ? upper[axis] : lower[axis] + position * step[axis];
    }
    return result;
  }

  Point<dim> point(const LatticePoint &position) const
  {
    return point({position, 0}, Point<dim>());
  }

  Point<dim> centre(const CellBox &cell) const { return point(centre_position(cell)); }

  /// The inverse of point(cell, unit).
  Point<dim> unit(const CellBox &cell, const Point<dim> &point) const
  {
    Point<dim> result;
    for (unsigned int axis = 0; axis < dim; ++axis)
      result[axis] = ((point[axis] - lower[axis]) / step[axis] - cell.corner[axis]) / cell.size;
    return result;
  }

  /// The point of the box that is nearest.
  Point<dim> clamped(Point<dim> point) const
  {
    for (unsigned int axis = 0; axis < dim; ++axis)
      point[axis] = std::clamp(point[axis], lower[axis], upper[axis]);
    return point;
  }

  /// The cell of the given size that holds the point, or is nearest to it.
  CellBox cell_at(const Point<dim> &point, const std::uint32_t size) const
  {
    CellBox cell{{}, 1};
    for (unsigned int axis = 0; axis < dim; ++axis)
      cell.corner[axis] = static_cast<std::uint32_t>(
          std::clamp((point[axis] - lower[axis]) / step[axis], 0., end[axis] - 1.));
    return cell.ancestor(size);
  }

  double width(const CellBox &cell, const unsigned int axis) const
  {
    return cell.size * step[axis];
  }
  double shortest_edge(const CellBox &cell) const
  {
    return cell.size * *std::min_element(step.begin(), step.begin() + dim);
  }
  double longest_edge(const CellBox &cell) const
  {
    return cell.size * *std::max_element(step.begin(), step.begin() + dim);
  }

  double volume(const CellBox &cell) const
  {
    double result = 1;
    for (unsigned int axis = 0; axis < dim; ++axis)
      result *= width(cell, axis);
    return result;
  }

  /// The cell's width along a unit vector.
  double width_along(const CellBox &cell, const Tensor<1, dim> &direction) const
  {
    double square = 0;
    for (unsigned int axis = 0; axis < dim; ++axis)
      square += direction[axis] * direction[axis] / (step[axis] * step[axis]);
    return cell.size / std::sqrt(square);
  }

  /// Face 2a is the lower one along axis a, and 2a + 1 the upper.
  bool on_boundary(const CellBox &cell, const unsigned int face) const
  {
    const unsigned int axis = face / 2;
    return face % 2 == 0 ? cell.corner[axis] == 0 : cell.corner[axis] + cell.size == end[axis];
  }

  bool overlaps(const CellBox &cell) const
  {
    return std::equal(end.begin(), end.begin() + dim, cell.corner.begin(), std::greater<>());
  }

  /// No two cells have the same centre, whatever their sizes.
  static std::uint64_t key(const CellBox &cell) { return lattice_key(centre_position(cell), dim); }

  /// A size that the mesh's finest cell may have: its centre and the nodes of degree 2 are on the
  /// lattice.
  static constexpr std::uint32_t smallest_size = 2;

  BoundingBox<dim> box;
  Point<dim> lower;
  Point<dim> upper;
  /// The size of a cell before any refinement.
  std::uint32_t base_size;
  LatticePoint end = {};
  std::array<double, 3> step = {1, 1, 1};

private:
  static LatticePoint centre_position(CellBox cell)
  {
    for (unsigned int axis = 0; axis < dim; ++axis)
      cell.corner[axis] += cell.size / 2;
    return cell.corner;
  }
};
} // namespace latincut
