#include <latincut/geometry/border_crossing.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace latincut
{
namespace
{
/// The misfit of a quadratic at three points, times this, is taken to bound it everywhere.
constexpr double misfit_safety = 8;
/// A function that strays from a linear one by less than this share of its range is monotone.
constexpr double monotone_share = 0.2;
/// The largest sag of a resolved border, as a share of its chord and of the piece's extent across
/// it.
constexpr double largest_sag = 0.02;
/// In the coordinates of the facet.
constexpr double facet_rounding = 1e-14;

/// Barycentric coordinates of the inner samples. They are no simple fractions, so that a periodic
/// function is not sampled in step with its period.
template <int dim>
std::array<double, dim> inner_sample(const unsigned int index)
{
  if constexpr (dim == 2)
  {
    constexpr std::array<double, 3> fractions = {0.1459, 0.3820, 0.7639};
    return {1 - fractions[index], fractions[index]};
  }
  else
  {
    constexpr std::array<double, 3> shares = {0.6180, 0.2361, 0.1459};
    return {shares[index], shares[(index + 1) % 3], shares[(index + 2) % 3]};
  }
}

/// The quadratic through the values at the vertices and the middles of the edges.
template <int dim>
struct QuadraticFit
{
  explicit QuadraticFit(const SampleValues<dim> &values)
  {
    for (unsigned int edge = 0; edge < n_piece_edges<dim>; ++edge)
      bulges[edge] = values[dim + edge] - (values[edge] + values[(edge + 1) % dim]) / 2;
    for (unsigned int index = 0; index < 3; ++index)
    {
      const std::array<double, dim> shares = inner_sample<dim>(index);
      double fitted = 0;
      for (unsigned int vertex = 0; vertex < dim; ++vertex)
        fitted += shares[vertex] * values[vertex];
      for (unsigned int edge = 0; edge < n_piece_edges<dim>; ++edge)
        fitted += 4 * shares[edge] * shares[(edge + 1) % dim] * bulges[edge];
      misfit = std::max(misfit, std::abs(fitted - values[dim + n_piece_edges<dim> + index]));
    }
  }

  /// How far the middle of each edge lies above the mean of its ends.
  std::array<double, n_piece_edges<dim>> bulges{};
  double misfit = 0;
};

bool is_finite_value(const double value)
{
  return std::isfinite(value);
}

/// Where a function is not defined it counts as positive, which at worst adds a needless cut.
double finite_stand_in(const double value)
{
  if (std::isnan(value))
    return 1;
  return std::isinf(value) ? std::copysign(1., value) : value;
}

bool differ_in_sign(const double first, const double second)
{
  return (first < 0 && second > 0) || (first > 0 && second < 0);
}

template <int dim>
Point<dim - 1> root_between(const FacetBorder<dim> &border, const Point<dim - 1> &from,
                            const Point<dim - 1> &to, const double at_from, const double at_to)
{
  assert(differ_in_sign(at_from, at_to));
  // Enough for a jump, where the search falls back on bisection.
  std::uintmax_t evaluations = 250;
  const auto [low, high] = boost::math::tools::toms748_solve(
      [&](const double share) { return finite_stand_in(border.value(from + share * (to - from))); },
      0., 1., at_from, at_to,
      [](const double first, const double second)
      { return second - first <= 4 * std::numeric_limits<double>::epsilon(); },
      evaluations);
  return from + (low + high) / 2 * (to - from);
}

template <int dim>
double extent_along(const FacetPiece<dim> &piece, const Tensor<1, dim - 1> &direction)
{
  std::array<double, dim> heights{};
  for (unsigned int vertex = 0; vertex < dim; ++vertex)
    heights[vertex] = piece[vertex] * direction;
  const auto [lowest, highest] = std::minmax_element(heights.begin(), heights.end());
  return *highest - *lowest;
}

/// The line through the border's roots on the edges, whose normal points to the positive side.
template <int dim>
std::optional<BorderLine<dim>> chord_of(const FacetBorder<dim> &border,
                                        const FacetPiece<dim> &piece,
                                        const SampleValues<dim> &values)
{
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.begin() + dim);
  if (!differ_in_sign(*lowest, *highest))
    return std::nullopt;
  std::vector<Point<dim - 1>> roots;
  for (unsigned int edge = 0; edge < n_piece_edges<dim>; ++edge)
    if (const unsigned int next = (edge + 1) % dim; differ_in_sign(values[edge], values[next]))
      roots.push_back(root_between(border, piece[edge], piece[next], values[edge], values[next]));
    else if (values[edge] == 0)
      roots.push_back(piece[edge]);
  assert(roots.size() == dim - 1);

  BorderLine<dim> line;
  line.point = (roots.front() + roots.back()) / 2;
  line.normal[0] = 1;
  if constexpr (dim == 3)
  {
    const Tensor<1, 2> chord = roots[1] - roots[0];
    if (chord.norm() <= facet_rounding)
      return std::nullopt;
    line.length = chord.norm();
    line.normal = cross_product_2d(chord) / line.length;
  }
  if ((piece[highest - values.begin()] - piece[lowest - values.begin()]) * line.normal < 0)
    line.normal *= -1;
  line.tolerance = facet_rounding +
                   border.rounding * extent_along<dim>(piece, line.normal) / (*highest - *lowest);
  return line;
}

/// Moves a chord so that it leaves the same area on either side as the border. Gives false if the
/// border is too far from it.
template <int dim>
bool fit_to_border(BorderLine<dim> &line, const FacetBorder<dim> &border,
                   const FacetPiece<dim> &piece)
{
  if (std::abs(border.value(line.point)) <= border.rounding)
    return true;
  const double extent = extent_along<dim>(piece, line.normal);
  // A sag beyond the largest is still corrected, in case the piece cannot be divided.
  const Tensor<1, dim - 1> reach = 4 * largest_sag * extent * line.normal;
  const double below = finite_stand_in(border.value(line.point - reach));
  const double above = finite_stand_in(border.value(line.point + reach));
  if (!differ_in_sign(below, above))
    return false;
  const double sag =
      line.distance(root_between(border, line.point - reach, line.point + reach, below, above));
  if (std::abs(sag) <= line.tolerance)
    return true;
  // A parabola's segment has two thirds of the area of the rectangle around it.
  line.point += 2. / 3 * sag * line.normal;
  line.sag = std::abs(sag);
  return line.sag <= largest_sag * std::min(extent, line.length);
}

/// Where the parabola along an edge has its extremum, if the function may there differ in sign
/// from both ends.
template <int dim>
std::optional<double> dip_of(const SampleValues<dim> &values, const unsigned int edge,
                             const QuadraticFit<dim> &fit, const double rounding)
{
  const double bulge = fit.bulges[edge];
  const double from = values[edge];
  const double to = values[(edge + 1) % dim];
  if (differ_in_sign(from, to) || std::abs(bulge) <= rounding)
    return std::nullopt;
  const double share = 0.5 + (to - from) / (8 * bulge);
  const double extremum = from + share * (to - from) + 4 * share * (1 - share) * bulge;
  // Between two zeros it is the other vertex that tells the sign of the piece.
  const double side = from + to != 0 ? from + to : values[(edge + 2) % dim];
  if (share > 0 && share < 1 && differ_in_sign(side, bulge) &&
      std::copysign(1., side) * extremum < misfit_safety * fit.misfit - 2 * rounding)
    return share;
  return std::nullopt;
}
} // namespace

template <int dim>
PieceSamples<dim> samples_of(const FacetPiece<dim> &piece)
{
  PieceSamples<dim> samples;
  std::copy(piece.begin(), piece.end(), samples.begin());
  for (unsigned int edge = 0; edge < n_piece_edges<dim>; ++edge)
    samples[dim + edge] = (piece[edge] + piece[(edge + 1) % dim]) / 2;
  for (unsigned int index = 0; index < 3; ++index)
    for (unsigned int vertex = 0; vertex < dim; ++vertex)
      samples[dim + n_piece_edges<dim> + index] += inner_sample<dim>(index)[vertex] * piece[vertex];
  return samples;
}

template <int dim>
bool may_cross(const SampleValues<dim> &values, const double rounding)
{
  if (!std::all_of(values.begin(), values.end(), is_finite_value))
    return std::any_of(values.begin(), values.end(), is_finite_value);
  if (std::all_of(values.begin(), values.end(),
                  [&](const double value) { return std::abs(value) <= rounding; }))
    return false;
  // A quadratic lies between its Bernstein coefficients.
  const QuadraticFit<dim> fit(values);
  double lowest = *std::min_element(values.begin(), values.end());
  double highest = *std::max_element(values.begin(), values.end());
  for (unsigned int edge = 0; edge < n_piece_edges<dim>; ++edge)
  {
    lowest = std::min(lowest, values[dim + edge] + fit.bulges[edge]);
    highest = std::max(highest, values[dim + edge] + fit.bulges[edge]);
  }
  const double margin = misfit_safety * fit.misfit - rounding;
  return lowest < margin && highest > -margin;
}

template <int dim>
BorderCrossing<dim> find_crossing(const FacetBorder<dim> &border, const FacetPiece<dim> &piece,
                                  SampleValues<dim> values)
{
  const bool finite = std::all_of(values.begin(), values.end(), is_finite_value);
  for (double &value : values)
    value = std::abs(value) <= border.rounding ? 0 : finite_stand_in(value);

  BorderCrossing<dim> crossing;
  crossing.line = chord_of<dim>(border, piece, values);
  const bool fits = dim == 2 || !crossing.line || fit_to_border<dim>(*crossing.line, border, piece);
  if (!finite)
    return crossing;

  const QuadraticFit<dim> fit(values);
  bool has_dip = false;
  double largest_bulge = 0;
  for (unsigned int edge = 0; edge < n_piece_edges<dim>; ++edge)
  {
    crossing.dips[edge] = dip_of<dim>(values, edge, fit, border.rounding);
    has_dip = has_dip || crossing.dips[edge];
    largest_bulge = std::max(largest_bulge, std::abs(fit.bulges[edge]));
  }
  // A border that seems to miss the piece may yet enter it, unless it runs along a side.
  const bool along_side = std::count(values.begin(), values.begin() + dim, 0.) >= dim - 1;
  if (has_dip || !fits || !(crossing.line || along_side))
    return crossing;

  const auto [lowest, highest] = std::minmax_element(values.begin(), values.begin() + dim);
  if (largest_bulge + misfit_safety * fit.misfit <=
      monotone_share * (*highest - *lowest) + misfit_safety * border.rounding)
    crossing.verdict = crossing.resolved;
  else if (crossing.line && dim == 3)
  {
    const PieceSamples<dim> samples = samples_of<dim>(piece);
    if (std::equal(samples.begin(), samples.end(), values.begin(),
                   [&](const Point<dim - 1> &sample, const double value)
                   { return !differ_in_sign(crossing.line->distance(sample), value); }))
      crossing.verdict = crossing.plausible;
  }
  return crossing;
}

template PieceSamples<2> samples_of<2>(const FacetPiece<2> &);
template PieceSamples<3> samples_of<3>(const FacetPiece<3> &);
template bool may_cross<2>(const SampleValues<2> &, double);
template bool may_cross<3>(const SampleValues<3> &, double);
template BorderCrossing<2> find_crossing<2>(const FacetBorder<2> &, const FacetPiece<2> &,
                                            SampleValues<2>);
template BorderCrossing<3> find_crossing<3>(const FacetBorder<3> &, const FacetPiece<3> &,
                                            SampleValues<3>);
} // namespace latincut
