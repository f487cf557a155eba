#include <latincut/base/threads.h>
#include <latincut/body/bulk.h>
#include <latincut/body/moment_basis.h>

#include <numeric>

namespace latincut
{
namespace
{
/// A sliver at a support is as compressible as this share of its cell would be. Without that
/// bound the matrix would lose all its digits there.
constexpr double least_compressible_share = 1e-6;

template <int dim>
typename Pressures<dim>::Element
integrate_divergences(const Bulk<dim> &bulk, const std::size_t part, const Rule<dim> &rule)
{
  const Space<dim> &space = bulk.space;
  const CellBox &cell = space.cut_mesh.parts()[part].box;
  const MaterialPoint<dim> middle = bulk.material_of(part);
  const double cell_weight =
      space.lattice.volume(cell) * bulk.cell_measure(cell) / middle.elasticity().pressure_modulus;
  Rule<dim> compliant = rule;
  for (QuadraturePoint<dim> &point : compliant)
    point.weight /=
        bulk.material_at(part, space.lattice.point(cell, point.unit)).elasticity().pressure_modulus;
  const MomentBasis<dim> basis(compliant, space.basis.degree - 1,
                               least_compressible_share * cell_weight);
  typename Pressures<dim>::Element element;
  for (unsigned int function = 0; function < basis.size(); ++function)
  {
    auto &linear = element.basis.emplace_back();
    linear.at_origin = basis.at({})[function];
    for (unsigned int axis = 0; axis < dim; ++axis)
      linear.slope[axis] = basis.at(Point<dim>::unit_vector(axis))[function] - linear.at_origin;
  }

  element.divergences.resize(element.basis.size() * space.n_shapes() * dim);
  for (const QuadraturePoint<dim> &point : rule)
  {
    double values[max_nodes<dim>];
    Tensor<1, dim> gradients[max_nodes<dim>];
    space.values(part, point.unit, values);
    space.gradients(part, point.unit, gradients);
    // The hoop strain must be exact right up to the axis, or an even pressure would not balance.
    if (const double radius = space.lattice.point(cell, point.unit)[0];
        bulk.is_axisymmetric && radius > 0)
      for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
        gradients[shape][0] += values[shape] / radius;
    const auto functions = basis.at(point.unit);
    for (unsigned int function = 0; function < element.basis.size(); ++function)
      for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
        add_at<dim>(element.divergences, function * space.n_shapes() + shape,
                    point.weight * functions[function] * gradients[shape]);
  }
  return element;
}

/// The squares of the rows of divergences of a whole cell, over its bulk modulus and volume.
template <int dim>
Vector whole_row_squares(const Space<dim> &space, const std::size_t part)
{
  const Rule<dim> &rule = gauss_rule<dim>(space.basis.degree + 1);
  const MomentBasis<dim> basis(rule, space.basis.degree - 1, least_compressible_share);
  std::vector<Tensor<1, dim>> rows(basis.size() * space.n_shapes());
  for (const QuadraturePoint<dim> &point : rule)
  {
    Tensor<1, dim> gradients[max_nodes<dim>];
    space.gradients(part, point.unit, gradients);
    const auto functions = basis.at(point.unit);
    for (std::size_t entry = 0; entry < rows.size(); ++entry)
      rows[entry] +=
          point.weight * functions[entry / space.n_shapes()] * gradients[entry % space.n_shapes()];
  }
  Vector squares(basis.size());
  for (std::size_t entry = 0; entry < rows.size(); ++entry)
    squares[entry / space.n_shapes()] += rows[entry].norm_square();
  return squares;
}

template <int dim>
std::shared_ptr<const typename Pressures<dim>::Element> pressure_element(const Bulk<dim> &bulk,
                                                                         const std::size_t part)
{
  Rule<dim> rule;
  bulk.material_rule(part, rule);
  typename Pressures<dim>::Element element = integrate_divergences(bulk, part, rule);

  // In a whole cell a pressure p changes the volume by about p / (2 G). The nodes of a cut one are
  // as stiff as its filling and the ghost penalty make them.
  constexpr double least_stiffness = 1e-3;
  const Part &own = bulk.space.cut_mesh.parts()[part];
  const double volume = bulk.space.lattice.volume(own.box);
  const double stiffness =
      2 * bulk.material_of(part).elasticity().shear_modulus * volume * bulk.cell_measure(own.box) *
      std::clamp(own.volume / volume + bulk.ghost_penalty, least_stiffness, 1.);
  for (const double square : whole_row_squares(bulk.space, part))
    element.compliances.push_back(1 / (stiffness * square));
  return std::make_shared<const typename Pressures<dim>::Element>(std::move(element));
}
} // namespace

template <int dim>
Pressures<dim>::Pressures(const Bulk<dim> &bulk) : n_entries(bulk.space.size())
{
  if (!bulk.has_pressures())
    return;
  const CutMesh<dim> &cut_mesh = bulk.space.cut_mesh;
  elements.resize(cut_mesh.n_owned_parts());
  std::map<std::array<std::uint32_t, 3>, std::shared_ptr<const Element>> shared;
  std::vector<std::size_t> individual;
  for (std::size_t index = 0; index < elements.size(); ++index)
  {
    const Part &part = cut_mesh.parts()[index];
    first_entries.push_back(n_entries);
    if (!bulk.has_pressure(part.piece))
      continue;
    n_entries += bulk.space.basis.degree == 1 ? 1 : dim + 1;
    if (!bulk.is_like_others(index))
    {
      individual.push_back(index);
      continue;
    }
    auto &element = shared[{part.piece, part.box.size, bulk.space.pattern(index)}];
    if (!element)
      element = pressure_element(bulk, index);
    elements[index] = element;
  }
  constexpr std::size_t parts_per_task = 16;
  parallel_for(individual.size(), parts_per_task,
               [&](const std::size_t index)
               { elements[individual[index]] = pressure_element(bulk, individual[index]); });
}

template <int dim>
typename Pressures<dim>::Linear Pressures<dim>::on(const std::size_t part,
                                                   const Vector &unknowns) const
{
  Linear sum;
  if (element(part) == nullptr || unknowns.size() < n_entries)
    return sum;
  const double *amount = &unknowns[first_entries[part]];
  for (const Linear &function : elements[part]->basis)
  {
    sum.at_origin += *amount * function.at_origin;
    sum.slope += *amount++ * function.slope;
  }
  return sum;
}

template <int dim>
double Pressures<dim>::energy(const std::size_t part, const Vector &unknowns) const
{
  if (element(part) == nullptr || unknowns.size() < n_entries)
    return 0;
  const double *amounts = &unknowns[first_entries[part]];
  return std::inner_product(amounts, amounts + elements[part]->basis.size(), amounts, 0.) / 2;
}

template <int dim>
void Pressures<dim>::add_moments(Vector &entries, const std::size_t part, const Point<dim> &unit,
                                 const double volume) const
{
  if (element(part) == nullptr || entries.size() < n_entries || volume == 0)
    return;
  double *entry = &entries[first_entries[part]];
  for (const Linear &function : elements[part]->basis)
    *entry++ += function(unit) * volume;
}

template class Pressures<2>;
template class Pressures<3>;
} // namespace latincut
