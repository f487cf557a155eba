#include <latincut/geometry/hidden_features.h>
#include <latincut/geometry/lagrange.h>

#include <boost/math/tools/minima.hpp>

namespace latincut
{
namespace
{
std::pair<double, double> lowest_point(const std::function<double(double)> &function)
{
  constexpr int bits = 26;
  boost::uintmax_t most_steps = 60;
  return boost::math::tools::brent_find_minima(function, 0., 1., bits, most_steps);
}

template <int dim>
Point<dim> cell_middle()
{
  return grid_node<dim>(max_nodes<dim> / 2, 2);
}

/// A level set on the unit cell.
template <int dim>
auto on_unit_cell(const Regions<dim> &regions, const unsigned int region, const CellBox &cell)
{
  return [&regions, region, cell](const Point<dim> &unit)
  { return regions.level_set(region).value(regions.lattice.point(cell, unit)); };
}

template <int dim>
Point<dim> with_coordinate(Point<dim> point, const unsigned int axis, const double coordinate)
{
  point[axis] = coordinate;
  return point;
}

/// The bottom of a pit, found one axis after the other, if it lies within the cell.
template <int dim, typename Function>
std::optional<Point<dim>> pit_of(const Function &function)
{
  constexpr unsigned int sweeps = 2;
  constexpr double rim = 1e-3;
  Point<dim> bottom = cell_middle<dim>();
  for (unsigned int step = 0; step < sweeps * dim; ++step)
  {
    const unsigned int axis = step % dim;
    bottom[axis] = lowest_point([&](const double coordinate)
                                { return function(with_coordinate(bottom, axis, coordinate)); })
                       .first;
    if (bottom[axis] < rim || bottom[axis] > 1 - rim)
      return std::nullopt;
  }
  return bottom;
}
} // namespace

std::optional<double> find_valley(const std::function<double(double)> &function,
                                  const double at_start, const double at_end)
{
  if (at_start * at_end <= 0)
    return std::nullopt;
  const double sign = at_start < 0 ? -1 : 1;
  // A V or a parabola that reaches zero sags below its chord by more than its lower end's height.
  constexpr double safety = 2;
  const double sag = sign * ((at_start + at_end) / 2 - function(0.5));
  if (safety * sag <= std::min(sign * at_start, sign * at_end))
    return std::nullopt;
  const auto [place, least] =
      lowest_point([&](const double fraction) { return sign * function(fraction); });
  return least < 0 ? std::optional(place) : std::nullopt;
}

template <int dim>
bool may_reach_cell(const Regions<dim> &regions, const unsigned int region, const CellBox &cell)
{
  // From the middle to a corner, a linear function changes by the sum of these differences.
  constexpr double safety = 4;
  const auto value = on_unit_cell(regions, region, cell);
  const double middle = value(cell_middle<dim>());
  double change = 0;
  for (unsigned int axis = 0; axis < dim && safety * change < std::abs(middle); ++axis)
    change += std::abs(value(with_coordinate(cell_middle<dim>(), axis, 0)) - middle);
  return safety * change >= std::abs(middle);
}

template <int dim>
std::optional<Point<dim>> hidden_point(const Regions<dim> &regions, const unsigned int region,
                                       const CellBox &cell, const Phase &phase)
{
  if (!may_reach_cell(regions, region, cell))
    return std::nullopt;
  const auto value = on_unit_cell(regions, region, cell);
  const double sign = value(Point<dim>()) < 0 ? -1 : 1;
  const auto height = [&](const Point<dim> &unit) { return sign * value(unit); };
  const auto is_hidden = [&](const Point<dim> &unit)
  { return height(unit) < 0 && regions.phase_at(regions.lattice.point(cell, unit)) != phase; };

  // A surface that merely bulges through one face hides nothing.
  const Point<dim> middle = cell_middle<dim>();
  const double at_middle = height(middle);
  bool is_hollow = true;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    const auto along = [&](const double coordinate)
    { return height(with_coordinate(middle, axis, coordinate)); };
    const double low = along(0);
    const double high = along(1);
    std::optional<double> deepest = low <= 0 && high <= 0 ? 0.5 : std::optional<double>();
    if (low > 0 && high > 0)
      deepest = find_valley(along, low, high);
    if (deepest && is_hidden(with_coordinate(middle, axis, *deepest)))
      return regions.lattice.point(cell, with_coordinate(middle, axis, *deepest));
    // The parabola through the three values has its vertex in the cell, or near it.
    constexpr double farthest_vertex = 1.5;
    is_hollow =
        is_hollow && std::abs(high - low) < 4 * farthest_vertex * (low + high - 2 * at_middle);
  }
  if (const auto pit = is_hollow ? pit_of<dim>(height) : std::nullopt; pit && is_hidden(*pit))
    return regions.lattice.point(cell, *pit);
  return std::nullopt;
}

template <int dim>
bool hides_layer(const Regions<dim> &regions, const unsigned int region, const CellBox &cell)
{
  // A layer parts at least one corner from the others.
  const auto value = on_unit_cell(regions, region, cell);
  unsigned int n_crossed = 0;
  for (unsigned int corner = 0; corner < 1U << dim; ++corner)
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const auto along = [&](const double coordinate)
      { return value(with_coordinate(grid_node<dim>(corner, 1), axis, coordinate)); };
      if ((corner >> axis & 1) == 0 && find_valley(along, along(0), along(1)))
        ++n_crossed;
    }
  return n_crossed >= dim;
}

template std::optional<Point<2>> hidden_point(const Regions<2> &, unsigned int, const CellBox &,
                                              const Phase &);
template std::optional<Point<3>> hidden_point(const Regions<3> &, unsigned int, const CellBox &,
                                              const Phase &);
template bool hides_layer(const Regions<2> &, unsigned int, const CellBox &);
template bool hides_layer(const Regions<3> &, unsigned int, const CellBox &);
template bool may_reach_cell(const Regions<2> &, unsigned int, const CellBox &);
template bool may_reach_cell(const Regions<3> &, unsigned int, const CellBox &);
} // namespace latincut
