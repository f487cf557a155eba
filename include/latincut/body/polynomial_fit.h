#pragma once

#include <latincut/body/moment_basis.h>

namespace latincut
{
/// The polynomial that is nearest to values at the points of a rule, by weighted least squares.
template <int dim, typename Value>
class PolynomialFit
{
public:
  /// `functions` must be orthonormal under `rule`.
  PolynomialFit(MomentBasis<dim> functions, const Rule<dim> &rule, const std::vector<Value> &values)
      : basis(std::move(functions)), moments(basis.size())
  {
    assert(values.size() == rule.size() && "each point needs a value");
    for (std::size_t point = 0; point < rule.size(); ++point)
    {
      const auto at_point = basis.at(rule[point].unit);
      for (unsigned int function = 0; function < basis.size(); ++function)
        moments[function] += rule[point].weight * at_point[function] * values[point];
    }
  }

  Value at(const Point<dim> &unit) const
  {
    const auto at_point = basis.at(unit);
    Value sum;
    for (unsigned int function = 0; function < basis.size(); ++function)
      sum += at_point[function] * moments[function];
    return sum;
  }

private:
  MomentBasis<dim> basis;
  std::vector<Value> moments;
};
} // namespace latincut
