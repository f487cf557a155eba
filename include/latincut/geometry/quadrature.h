#pragma once

#include <latincut/base/tensor.h>

#include <vector>

namespace latincut
{
template <int dim>
struct QuadraturePoint
{
  /// In the unit cell.
  Point<dim> unit;
  double weight;
};

template <int dim>
using Rule = std::vector<QuadraturePoint<dim>>;

constexpr unsigned int most_gauss_points = 8;

/// Gauss' rule on the unit cell with `count` points an axis; x runs fastest.
template <int dim>
const Rule<dim> &gauss_rule(unsigned int count);

/// A rule on the unit simplex with count^dim points and positive weights that is exact to degree
/// 2 count - 1: the conical product of Gauss-Jacobi rules.
template <int dim>
const Rule<dim> &simplex_rule(unsigned int count);

/// Weights on the points of gauss_rule(count) that give the same result as `rule` for every
/// polynomial of degree below `count` in each variable.
template <int dim>
std::vector<double> folded_weights(const Rule<dim> &rule, unsigned int count);
} // namespace latincut
