#include <latincut/geometry/sources/tables/lammps_box.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>

namespace latincut
{
namespace
{
double box_dot(const LammpsBox::Vector &first, const LammpsBox::Vector &second)
{
  return std::inner_product(first.begin(), first.end(), second.begin(), 0.);
}

LammpsBox::Vector box_cross(const LammpsBox::Vector &first, const LammpsBox::Vector &second)
{
  return {first[1] * second[2] - first[2] * second[1], first[2] * second[0] - first[0] * second[2],
          first[0] * second[1] - first[1] * second[0]};
}

/// Such as "pp" or "fs": how the lower and the upper side along an edge behave.
bool is_boundary_flag(const std::string &word)
{
  return word.size() == 2 && word.find_first_not_of("pfsm") == std::string::npos;
}
} // namespace

double dump_number(const TableRow &row, const std::size_t column, const std::string &name)
{
  assert(column < row.cells.size() && "the width of the row has been checked");
  const std::string &cell = row.cells[column];
  const std::optional<TableNumber> number = parse_table_number(cell);
  if (!number || cell.find(',') != std::string::npos)
    throw error_in_row(row, "'" + cell + "' is no number, but stands for " + name +
                                ". Write the dump again");
  return number->value;
}

LammpsBox::LammpsBox(const TableRow &item, const std::array<TableRow, 3> &rows)
{
  const auto says = [&](const char *word)
  { return std::count(item.cells.begin(), item.cells.end(), word) != 0; };
  // A row holds two bounds, and perhaps a tilt; or else an edge and a coordinate of the origin.
  const bool lists_edges = says("abc");
  const std::size_t bounds_and_tilt = says("xy") ? 3 : 2;
  const std::size_t width = lists_edges ? 4 : bounds_and_tilt;
  std::array<std::array<double, 4>, 3> numbers{};
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    if (rows[axis].cells.size() != width)
      throw error_in_row(rows[axis], "the box of line " + std::to_string(item.line) + " needs " +
                                         std::to_string(width) + " numbers in each of three rows");
    for (std::size_t column = 0; column < width; ++column)
      numbers[axis][column] = dump_number(rows[axis], column, "the box");
    std::copy_n(numbers[axis].begin(), 3, edges[axis].begin());
    origin[axis] = numbers[axis][3];
  }
  if (!lists_edges)
    set_from_bounds(numbers);

  const double volume = box_dot(edges[0], box_cross(edges[1], edges[2]));
  for (unsigned int edge = 0; edge < 3; ++edge)
  {
    reciprocal[edge] = box_cross(edges[(edge + 1) % 3], edges[(edge + 2) % 3]);
    for (double &component : reciprocal[edge])
      component /= volume;
  }
  if (!std::isnormal(volume) || volume < 0)
    throw error_in_row(item, "the box has no volume. Write the dump again");

  // Old versions write no flags.
  std::vector<std::string> flags;
  std::copy_if(item.cells.begin(), item.cells.end(), std::back_inserter(flags), is_boundary_flag);
  for (unsigned int edge = 0; edge < 3; ++edge)
    is_periodic[edge] = flags.size() == 3 && flags[edge] == "pp";
}

void LammpsBox::set_from_bounds(const std::array<std::array<double, 4>, 3> &numbers)
{
  // The bounds enclose the tilted box, so the tilts must be taken off them.
  const double xy = numbers[0][2];
  const double xz = numbers[1][2];
  const double yz = numbers[2][2];
  origin = {numbers[0][0] - std::min({0., xy, xz, xy + xz}), numbers[1][0] - std::min(0., yz),
            numbers[2][0]};
  const Vector upper{numbers[0][1] - std::max({0., xy, xz, xy + xz}),
                     numbers[1][1] - std::max(0., yz), numbers[2][1]};
  // Other programs write a plane packing with no thickness.
  const double thickness = upper[2] == origin[2] ? 1 : upper[2] - origin[2];
  edges = {{{upper[0] - origin[0], 0, 0}, {xy, upper[1] - origin[1], 0}, {xz, yz, thickness}}};
}

double LammpsBox::fraction(const Vector &point, const unsigned int edge) const
{
  return box_dot(reciprocal[edge],
                 {point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]});
}

LammpsBox::Vector LammpsBox::point_at(const Vector &fractions) const
{
  Vector point = origin;
  for (unsigned int edge = 0; edge < 3; ++edge)
    for (unsigned int axis = 0; axis < 3; ++axis)
      point[axis] += fractions[edge] * edges[edge][axis];
  return point;
}

LammpsBox::Vector LammpsBox::wrapped(Vector point, const unsigned int dimension) const
{
  for (unsigned int edge = 0; edge < dimension; ++edge)
  {
    const double periods = is_periodic[edge] ? std::floor(fraction(point, edge)) : 0;
    for (unsigned int axis = 0; axis < 3; ++axis)
      point[axis] -= periods * edges[edge][axis];
  }
  return point;
}

bool LammpsBox::crosses_periodic_side(const Vector &centre, const double radius,
                                      const unsigned int dimension) const
{
  // A ball that just touches a side may cross it by the six digits of a dump.
  constexpr double rounding = 1e-5;
  for (unsigned int edge = 0; edge < dimension; ++edge)
  {
    const double reach = radius * std::sqrt(box_dot(reciprocal[edge], reciprocal[edge]));
    if (is_periodic[edge] && std::abs(fraction(centre, edge) - 0.5) + reach > 0.5 + rounding)
      return true;
  }
  return false;
}
} // namespace latincut
