#include <latincut/body/space.h>

namespace latincut
{
namespace
{
/// The one-dimensional factors, differentiated in true coordinates.
template <int dim>
typename Lagrange<dim>::Factors true_factors(const Lagrange<dim> &basis, const Point<dim> &unit,
                                             const std::array<double, dim> &widths)
{
  auto factors = basis.factors(unit);
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    const double inverse = 1 / widths[axis];
    for (unsigned int node = 0; node < 3; ++node)
    {
      factors[axis][1][node] *= inverse;
      factors[axis][2][node] *= inverse * inverse;
    }
  }
  return factors;
}

template <int dim>
std::array<double, dim> widths_of(const Lattice<dim> &lattice, const CellBox &cell)
{
  std::array<double, dim> widths;
  for (unsigned int axis = 0; axis < dim; ++axis)
    widths[axis] = lattice.width(cell, axis);
  return widths;
}

/// Turns values for the cell's own nodes into those for its unconstrained ones.
template <int dim, typename Value>
void apply_transposed(const std::vector<double> &transform, const unsigned int size, Value *values)
{
  if (transform.empty())
    return;
  std::array<Value, max_nodes<dim>> own;
  std::copy_n(values, size, own.begin());
  std::fill_n(values, size, Value());
  for (std::size_t row = 0; row < size; ++row)
    for (std::size_t column = 0; column < size; ++column)
      if (const double weight = transform[row * size + column]; weight != 0)
        values[column] += weight * own[row];
}
} // namespace

template <int dim>
void Space<dim>::derivatives(const std::size_t part, const Point<dim> &unit,
                             const std::array<unsigned int, dim> &orders, double *result) const
{
  basis.derivatives(true_factors<dim>(basis, unit, widths_of(lattice, cut_mesh.parts()[part].box)),
                    orders, result);
  apply_transposed<dim>(transforms[patterns[part]], basis.size, result);
}

template <int dim>
void Space<dim>::gradients(const std::size_t part, const Point<dim> &unit,
                           Tensor<1, dim> *result) const
{
  const auto factors =
      true_factors<dim>(basis, unit, widths_of(lattice, cut_mesh.parts()[part].box));
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    double shapes[max_nodes<dim>];
    basis.derivatives(factors, basis.along(axis), shapes);
    for (unsigned int node = 0; node < basis.size; ++node)
      result[node][axis] = shapes[node];
  }
  apply_transposed<dim>(transforms[patterns[part]], basis.size, result);
}

template <int dim>
typename Space<dim>::Polynomial Space<dim>::polynomial(const std::size_t part,
                                                       const Vector &displacement) const
{
  Polynomial result{basis.degree, widths_of(lattice, cut_mesh.parts()[part].box), {}};
  const std::vector<double> &transform = transforms[patterns[part]];
  for (std::size_t node = 0; node < basis.size; ++node)
  {
    const Tensor<1, dim> value = tensor_at<dim>(displacement, nodes(part)[node]);
    if (transform.empty())
      result.nodal[node] = value;
    else
      for (std::size_t own = 0; own < basis.size; ++own)
        result.nodal[own] += transform[own * basis.size + node] * value;
  }
  return result;
}

template <int dim>
Tensor<1, dim> Space<dim>::Polynomial::derivative(const Point<dim> &unit,
                                                  const std::array<unsigned int, dim> &orders) const
{
  const Lagrange<dim> basis(degree);
  double shapes[max_nodes<dim>];
  basis.derivatives(true_factors<dim>(basis, unit, widths), orders, shapes);
  Tensor<1, dim> result;
  for (unsigned int node = 0; node < basis.size; ++node)
    result += shapes[node] * nodal[node];
  return result;
}

namespace
{
/// With the degree known to the compiler, the loops are unrolled.
template <unsigned int degree, int dim>
Jet<dim> jet_of(const Tensor<1, dim> *value, const typename Lagrange<dim>::Factors &factors)
{
  // One axis after the other: sums[a] is differentiated along axis a, and sums[dim] not at all.
  std::array<Tensor<1, dim>, dim + 1> sums;
  for (unsigned int k = 0; k <= (dim == 3 ? degree : 0); ++k)
    for (unsigned int j = 0; j <= degree; ++j)
    {
      Tensor<1, dim> line;
      Tensor<1, dim> slope;
      for (unsigned int i = 0; i <= degree; ++i, ++value)
      {
        line += factors[0][0][i] * *value;
        slope += factors[0][1][i] * *value;
      }
      const double last = dim == 3 ? factors[dim - 1][0][k] : 1;
      sums[dim] += factors[1][0][j] * last * line;
      sums[0] += factors[1][0][j] * last * slope;
      sums[1] += factors[1][1][j] * last * line;
      if constexpr (dim == 3)
        sums[2] += factors[1][0][j] * factors[2][1][k] * line;
    }
  Jet<dim> jet{sums[dim], {}};
  for (unsigned int component = 0; component < dim; ++component)
    for (unsigned int axis = 0; axis < dim; ++axis)
      jet.gradient[component][axis] = sums[axis][component];
  return jet;
}
} // namespace

template <int dim>
Jet<dim> Space<dim>::Polynomial::at(const Point<dim> &unit) const
{
  if (degree == 1)
    return jet_of<1>(nodal.data(), true_factors<dim>(Lagrange<dim>(1), unit, widths));
  return jet_of<2>(nodal.data(), true_factors<dim>(Lagrange<dim>(2), unit, widths));
}

template class Space<2>;
template class Space<3>;
} // namespace latincut
