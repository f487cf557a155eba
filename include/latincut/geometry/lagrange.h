#pragma once

#include <latincut/base/tensor.h>

#include <array>
#include <cassert>

namespace latincut
{
constexpr unsigned int power(const unsigned int base, const unsigned int exponent)
{
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/// The most nodes that a cell has.
template <int dim>
constexpr unsigned int max_nodes = power(3, dim);

/// The digits of `index` in the given base, lowest first: the position in a tensor-product grid.
template <int dim>
std::array<unsigned int, dim> grid_position(unsigned int index, const unsigned int base)
{
  std::array<unsigned int, dim> digits{};
  for (unsigned int axis = 0; axis < dim; ++axis, index /= base)
    digits[axis] = index % base;
  return digits;
}

/// Node `index` of the unit cell divided into `divisions` along each axis; x runs fastest.
template <int dim>
Point<dim> grid_node(const unsigned int index, const unsigned int divisions)
{
  const auto digits = grid_position<dim>(index, divisions + 1);
  Point<dim> node;
  for (unsigned int axis = 0; axis < dim; ++axis)
    node[axis] = static_cast<double>(digits[axis]) / divisions;
  return node;
}

/// The shape functions of FE_Q(1) or FE_Q(2) on the unit cell, in the order of grid_node(). On
/// cut cells each point is used once, and evaluating the products directly costs a small fraction
/// of setting up an FEValues.
template <int dim>
class Lagrange
{
public:
  /// The one-dimensional factors at a point: [axis][order of the derivative][node].
  using Factors = std::array<std::array<std::array<double, 3>, 3>, dim>;

  explicit Lagrange(const unsigned int degree) : degree(degree), size(power(degree + 1, dim))
  {
    assert(degree == 1 || degree == 2);
  }

  Factors factors(const Point<dim> &unit) const
  {
    Factors result;
    for (unsigned int axis = 0; axis < dim; ++axis)
      if (const double x = unit[axis]; degree == 1)
        result[axis] = {{{1 - x, x, 0}, {-1, 1, 0}, {0, 0, 0}}};
      else
        result[axis] = {{{(1 - x) * (1 - 2 * x), 4 * x * (1 - x), x * (2 * x - 1)},
                         {4 * x - 3, 4 - 8 * x, 4 * x - 1},
                         {4, -8, 4}}};
    return result;
  }

  /// The derivative of all shape functions with the given order along each axis.
  void derivatives(const Factors &factors, const std::array<unsigned int, dim> &orders,
                   double *result) const
  {
    const unsigned int count = degree + 1;
    for (unsigned int k = 0; k < (dim == 3 ? count : 1); ++k)
      for (unsigned int j = 0; j < count; ++j)
      {
        const double outer =
            factors[1][orders[1]][j] * (dim == 3 ? factors[dim - 1][orders[dim - 1]][k] : 1);
        for (unsigned int i = 0; i < count; ++i)
          *result++ = outer * factors[0][orders[0]][i];
      }
  }

  /// That derivative of the polynomial with the given nodal values.
  double evaluate(const double *nodal, const Factors &factors,
                  const std::array<unsigned int, dim> &orders = {}) const
  {
    double shapes[max_nodes<dim>];
    derivatives(factors, orders, shapes);
    double sum = 0;
    for (unsigned int node = 0; node < size; ++node)
      sum += nodal[node] * shapes[node];
    return sum;
  }

  /// The orders of the derivative along the given axes.
  template <typename... Axes>
  static std::array<unsigned int, dim> along(const Axes... axes)
  {
    std::array<unsigned int, dim> orders{};
    (++orders[axes], ...);
    return orders;
  }

  unsigned int degree;
  unsigned int size;
};
} // namespace latincut
