#include <latincut/body/moment_basis.h>

#include <numeric>

namespace latincut
{
template <int dim>
MomentBasis<dim>::MomentBasis(const Rule<dim> &rule, const unsigned int degree,
                              const double least_weight, const Degree kind)
{
  assert(degree <= 2 && least_weight > 0 && "the degree is at most that of the elements");
  for (unsigned int total = 0; total <= (kind == Degree::total ? degree : dim * degree); ++total)
    for (unsigned int index = 0; index < power(degree + 1, dim); ++index)
      if (const auto digits = grid_position<dim>(index, degree + 1);
          std::accumulate(digits.begin(), digits.end(), 0U) == total)
        std::copy(digits.begin(), digits.end(), exponents.emplace_back().begin());

  double weight = 0;
  for (const QuadraturePoint<dim> &point : rule)
  {
    centre += point.weight * point.unit;
    weight += point.weight;
  }
  for (unsigned int axis = 0; axis < dim; ++axis)
    centre[axis] = weight > 0 ? std::clamp(centre[axis] / weight, 0., 1.) : 0.5;

  const std::size_t count = size();
  factor.resize(count * count);
  for (const QuadraturePoint<dim> &point : rule)
  {
    const Values values = monomials(point.unit);
    for (std::size_t row = 0; row < count; ++row)
      for (std::size_t column = 0; column <= row; ++column)
        factor[row * count + column] += point.weight * values[row] * values[column];
  }

  // The mean squares of the monic Legendre polynomials on [0, 1].
  constexpr std::array<double, 3> whole_pivots = {1, 1. / 12, 1. / 180};
  for (std::size_t row = 0; row < count; ++row)
  {
    double *own = &factor[row * count];
    for (std::size_t column = 0; column < row; ++column)
      own[column] =
          (own[column] - std::inner_product(own, own + column, &factor[column * count], 0.)) *
          factor[column * count + column];
    double least = least_weight;
    for (const std::uint8_t exponent : exponents[row])
      least *= whole_pivots[exponent];
    own[row] =
        1 / std::sqrt(std::max(own[row] - std::inner_product(own, own + row, own, 0.), least));
  }
}

template <int dim>
typename MomentBasis<dim>::Values MomentBasis<dim>::monomials(const Point<dim> &unit) const
{
  const Tensor<1, dim> offset = unit - centre;
  Values values{};
  for (unsigned int index = 0; index < size(); ++index)
  {
    values[index] = 1;
    for (unsigned int axis = 0; axis < dim; ++axis)
      for (unsigned int order = 0; order < exponents[index][axis]; ++order)
        values[index] *= offset[axis];
  }
  return values;
}

template <int dim>
typename MomentBasis<dim>::Values MomentBasis<dim>::at(const Point<dim> &unit) const
{
  Values values = monomials(unit);
  for (std::size_t row = 0; row < size(); ++row)
  {
    const double *own = &factor[row * size()];
    values[row] = (values[row] - std::inner_product(own, own + row, values.begin(), 0.)) * own[row];
  }
  return values;
}

template class MomentBasis<2>;
template class MomentBasis<3>;
} // namespace latincut
