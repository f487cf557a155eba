#pragma once

#include <latincut/geometry/sources/tables/table.h>

#include <array>

namespace latincut
{
/// The simulation box of a dump: a parallelepiped, which may be periodic along each edge.
class LammpsBox
{
public:
  using Vector = std::array<double, 3>;

  /// From the line "ITEM: BOX BOUNDS" and the three that follow. Throws a FileError.
  LammpsBox(const TableRow &item, const std::array<TableRow, 3> &rows);

  /// The point at these fractions of the edges.
  Vector point_at(const Vector &fractions) const;

  /// The periodic image of `point` that lies in the box, along the first `dimension` edges.
  Vector wrapped(Vector point, unsigned int dimension) const;

  /// Whether a ball reaches through a periodic side.
  bool crosses_periodic_side(const Vector &centre, double radius, unsigned int dimension) const;

private:
  void set_from_bounds(const std::array<std::array<double, 4>, 3> &numbers);
  double fraction(const Vector &point, unsigned int edge) const;

  Vector origin{};
  std::array<Vector, 3> edges{};
  /// The gradients of the fractions.
  std::array<Vector, 3> reciprocal{};
  std::array<bool, 3> is_periodic{};
};

/// A number as LAMMPS writes it, with a decimal point. `name` is what a message calls it.
double dump_number(const TableRow &row, std::size_t column, const std::string &name);
} // namespace latincut
