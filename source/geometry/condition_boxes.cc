// What a condition does in a box, judged by its borders on a grid of three points an axis.

#include <latincut/geometry/border_values.h>
#include <latincut/geometry/condition_cuts.h>
#include <latincut/geometry/lagrange.h>

#include <algorithm>

namespace latincut
{
namespace
{
struct BorderInBox
{
  bool may_vanish;
  bool has_both_signs;
  double least_magnitude;
};

template <int dim>
BorderInBox survey_border(const Field &border, const BoundingBox<dim> &box)
{
  std::array<double, max_nodes<dim>> values{};
  BorderInBox result{false, false, std::numeric_limits<double>::max()};
  unsigned int n_finite = 0;
  for (unsigned int node = 0; node < values.size(); ++node)
  {
    values[node] = unchecked_value(border, box.unit_to_real(grid_node<dim>(node, 2)));
    n_finite += std::isfinite(values[node]) ? 1 : 0;
    result.least_magnitude = std::fmin(result.least_magnitude, std::abs(values[node]));
  }
  if (n_finite < values.size())
  {
    result.may_vanish = n_finite > 0;
    return result;
  }

  // Between the nodes a quadratic strays by an eighth of its second differences, and the tip of a
  // cone by less than their sum.
  double margin = 0;
  for (unsigned int axis = 0, stride = 1; axis < dim; ++axis, stride *= 3)
  {
    double largest = 0;
    for (unsigned int node = 0; node < values.size(); ++node)
      if (grid_position<dim>(node, 3)[axis] == 1)
        largest = std::max(
            largest, std::abs(values[node - stride] - 2 * values[node] + values[node + stride]));
    margin += largest;
  }
  // A point off the grid shows a function that is periodic in step with it.
  constexpr std::array<double, 3> off_grid = {0.3820, 0.7639, 0.1459};
  constexpr double misfit_factor = 8;
  Point<dim> probe;
  for (unsigned int axis = 0; axis < dim; ++axis)
    probe[axis] = off_grid[axis];
  const Lagrange<dim> quadratics(2);
  margin += misfit_factor * std::abs(unchecked_value(border, box.unit_to_real(probe)) -
                                     quadratics.evaluate(values.data(), quadratics.factors(probe)));

  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  result.has_both_signs = *lowest < 0 && *highest > 0;
  result.may_vanish =
      result.has_both_signs || std::isnan(margin) || result.least_magnitude <= margin;
  return result;
}

template <int dim>
bool holds_at_a_node(const Field &condition, const BoundingBox<dim> &box)
{
  for (unsigned int node = 0; node < max_nodes<dim>; ++node)
    if (condition(box.unit_to_real(grid_node<dim>(node, 2))) != 0)
      return true;
  return false;
}

/// A box at whose nodes the condition is false.
template <int dim>
struct SearchBox
{
  SearchBox(const Field &condition, const BoundingBox<dim> &box) : box(box)
  {
    bool all_have_both_signs = true;
    for (const Field &border : condition.borders())
      if (const BorderInBox survey = survey_border(border, box); survey.may_vanish)
      {
        ++n_borders;
        remoteness += survey.least_magnitude;
        all_have_both_signs = all_have_both_signs && survey.has_both_signs;
      }
    // With nodes on both sides of the only border, no case is left untried.
    may_hold = n_borders > 1 || !all_have_both_signs;
  }

  /// A small region lies where many borders meet, or where one comes nearest to zero.
  bool operator<(const SearchBox &other) const
  {
    return std::tie(other.n_borders, remoteness) < std::tie(n_borders, other.remoteness);
  }

  BoundingBox<dim> box;
  unsigned int n_borders = 0;
  double remoteness = 0;
  bool may_hold;
};
} // namespace

template <int dim>
bool may_change_in(const Field &condition, const BoundingBox<dim> &box)
{
  const std::vector<Field> &borders = condition.borders();
  return std::any_of(borders.begin(), borders.end(),
                     [&](const Field &border) { return survey_border(border, box).may_vanish; });
}

template <int dim>
bool holds_somewhere_in(const Field &condition, const BoundingBox<dim> &box)
{
  // A region that only touches the box does not count, whichever way it is rounded.
  constexpr double inset = 1e-8;
  constexpr unsigned int most_halvings = 24;
  constexpr std::size_t most_boxes = 12;

  const auto &[lower, upper] = box.get_boundary_points();
  const Tensor<1, dim> step = inset * (upper - lower);
  std::vector<BoundingBox<dim>> boxes = {BoundingBox<dim>({lower + step, upper - step})};
  for (unsigned int halvings = 0; halvings <= most_halvings && !boxes.empty(); ++halvings)
  {
    std::vector<SearchBox<dim>> open;
    for (const BoundingBox<dim> &candidate : boxes)
      if (holds_at_a_node(condition, candidate))
        return true;
      else if (const SearchBox<dim> searched(condition, candidate); searched.may_hold)
        open.push_back(searched);
    std::stable_sort(open.begin(), open.end());
    boxes.clear();
    for (std::size_t index = 0; index < std::min(open.size(), most_boxes); ++index)
      for (unsigned int child = 0; child < power(2, dim); ++child)
        boxes.push_back(open[index].box.child(child));
  }
  return false;
}

template bool may_change_in(const Field &, const BoundingBox<2> &);
template bool may_change_in(const Field &, const BoundingBox<3> &);
template bool holds_somewhere_in(const Field &, const BoundingBox<2> &);
template bool holds_somewhere_in(const Field &, const BoundingBox<3> &);
} // namespace latincut
