#include <latincut/geometry/lagrange.h>
#include <latincut/geometry/quadrature.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

namespace latincut
{
namespace
{
/// The Lagrange polynomial of the given nodes that is 1 at nodes[index].
double cardinal(const std::vector<double> &nodes, const unsigned int index, const double x)
{
  double value = 1;
  for (unsigned int other = 0; other < nodes.size(); ++other)
    if (other != index)
      value *= (x - nodes[other]) / (nodes[index] - nodes[other]);
  return value;
}

/// Gauss' rule on [0, 1] for the weight function (1 - x)^exponent.
Rule<1> jacobi_rule(const unsigned int count, const unsigned int exponent)
{
  const std::vector<double> nodes =
      dealii::Polynomials::jacobi_polynomial_roots<double>(count, static_cast<int>(exponent), 0);
  const dealii::QGauss<1> exact(count + 1);
  Rule<1> rule;
  for (unsigned int index = 0; index < count; ++index)
  {
    double weight = 0;
    for (unsigned int point = 0; point < exact.size(); ++point)
      weight += exact.weight(point) * std::pow(1 - exact.point(point)[0], exponent) *
                cardinal(nodes, index, exact.point(point)[0]);
    rule.push_back({Point<1>(nodes[index]), weight});
  }
  return rule;
}

/// The rules with 1 to most_gauss_points points an axis, on the cube or collapsed onto the simplex.
template <int dim>
std::vector<Rule<dim>> product_rules(const bool simplex)
{
  std::vector<Rule<dim>> rules(most_gauss_points);
  for (unsigned int count = 1; count <= most_gauss_points; ++count)
  {
    std::array<Rule<1>, dim> factors;
    for (unsigned int axis = 0; axis < dim; ++axis)
      factors[axis] = jacobi_rule(count, simplex ? dim - 1 - axis : 0);
    for (unsigned int index = 0; index < power(count, dim); ++index)
    {
      QuadraturePoint<dim> point{{}, 1};
      double remaining = 1;
      for (unsigned int axis = 0; axis < dim; ++axis)
      {
        const QuadraturePoint<1> &factor = factors[axis][grid_position<dim>(index, count)[axis]];
        point.unit[axis] = factor.unit[0] * remaining;
        point.weight *= factor.weight;
        remaining -= simplex ? point.unit[axis] : 0;
      }
      rules[count - 1].push_back(point);
    }
  }
  return rules;
}
} // namespace

template <int dim>
const Rule<dim> &gauss_rule(const unsigned int count)
{
  static const std::vector<Rule<dim>> rules = product_rules<dim>(false);
  return rules.at(count - 1);
}

template <int dim>
const Rule<dim> &simplex_rule(const unsigned int count)
{
  static const std::vector<Rule<dim>> rules = product_rules<dim>(true);
  return rules.at(count - 1);
}

namespace
{
/// `count` is a number, or a std::integral_constant for which the loops are unrolled.
template <int dim, typename Count>
std::vector<double> fold(const Rule<dim> &rule, const Count count)
{
  // Each weight is the rule applied to the Lagrange polynomial of its Gauss point.
  const Rule<1> &nodes = gauss_rule<1>(count);
  double positions[most_gauss_points] = {};
  for (unsigned int index = 0; index < count; ++index)
    positions[index] = nodes[index].unit[0];
  const auto product_of_distances = [&](const unsigned int index, const double x)
  {
    double product = 1;
    for (unsigned int other = 0; other < count; ++other)
      product *= other == index ? 1 : x - positions[other];
    return product;
  };
  double scales[most_gauss_points] = {};
  for (unsigned int index = 0; index < count; ++index)
    scales[index] = 1 / product_of_distances(index, positions[index]);

  std::vector<double> weights(power(count, dim));
  for (const QuadraturePoint<dim> &point : rule)
  {
    double factors[dim][most_gauss_points];
    for (unsigned int axis = 0; axis < dim; ++axis)
      for (unsigned int index = 0; index < count; ++index)
        factors[axis][index] = scales[index] * product_of_distances(index, point.unit[axis]);
    double *weight = weights.data();
    for (unsigned int k = 0; k < (dim == 3 ? count : 1U); ++k)
      for (unsigned int j = 0; j < count; ++j)
      {
        const double line = point.weight * (dim == 3 ? factors[dim - 1][k] : 1) * factors[1][j];
        for (unsigned int i = 0; i < count; ++i)
          *weight++ += line * factors[0][i];
      }
  }
  return weights;
}
} // namespace

template <int dim>
std::vector<double> folded_weights(const Rule<dim> &rule, const unsigned int count)
{
  // The counts for degrees 1 and 2.
  if (count == 3)
    return fold(rule, std::integral_constant<unsigned int, 3>());
  if (count == 5)
    return fold(rule, std::integral_constant<unsigned int, 5>());
  return fold(rule, count);
}

template std::vector<double> folded_weights(const Rule<2> &, unsigned int);
template std::vector<double> folded_weights(const Rule<3> &, unsigned int);
} // namespace latincut
