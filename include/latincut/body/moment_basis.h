#pragma once

#include <latincut/geometry/lagrange.h>
#include <latincut/geometry/quadrature.h>

namespace latincut
{
/// Polynomials on one part of a cell that are orthonormal under a rule. The projection of f on them
/// is the sum of phi_a times the moment of f, which is the rule's sum of phi_a f.
template <int dim>
class MomentBasis
{
public:
  using Values = std::array<double, max_nodes<dim>>;
  enum class Degree
  {
    total,
    along_each_axis
  };

  /// A sliver hardly determines a polynomial. So no function is larger than it would be on a whole
  /// cell whose weights add up to `least_weight`. The projection then falls short in that function.
  MomentBasis(const Rule<dim> &rule, unsigned int degree, double least_weight,
              Degree kind = Degree::total);

  unsigned int size() const { return exponents.size(); }
  Values at(const Point<dim> &unit) const;

private:
  Values monomials(const Point<dim> &unit) const;

  Point<dim> centre;
  std::vector<std::array<std::uint8_t, dim>> exponents;
  /// Cholesky's factor of the monomials' products, by rows, with its diagonal inverted.
  std::vector<double> factor;
};
} // namespace latincut
