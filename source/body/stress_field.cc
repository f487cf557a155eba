#include <latincut/base/threads.h>
#include <latincut/body/polynomial_fit.h>
#include <latincut/body/stress_field.h>

namespace latincut
{
namespace
{
constexpr unsigned int fitted_thickness_strain = 6;
constexpr unsigned int fitted_plastic_strain = 7;
} // namespace

template <int dim>
StressField<dim>::StressField(const Bulk<dim> &bulk, const Vector &unknowns, const double time,
                              const InelasticStrains<dim> *inelastic,
                              const ReferenceStates<dim> &references)
    : bulk(bulk), unknowns(unknowns), time(time), corrections(bulk.space.cut_mesh.bodies().size()),
      body_flows(corrections.size()), body_strains(corrections.size())
{
  if (bulk.has_pressures())
    nodal_pressures = smooth_pressures(bulk, unknowns);
  if (inelastic == nullptr)
    return;
  mpi::together([&] { fit_flowed_parts(*inelastic, references); });
  mpi::sum_doubles(corrections);
  mpi::sum_doubles(body_flows);
  mpi::max(body_strains);
  share_fits();
}

template <int dim>
void StressField<dim>::fit_flowed_parts(const InelasticStrains<dim> &inelastic,
                                        const ReferenceStates<dim> &references)
{
  const Space<dim> &space = bulk.space;
  for (const auto &site : inelastic.sites())
  {
    if (std::all_of(site.after.begin(), site.after.end(), std::mem_fn(&InelasticState::is_virgin)))
      continue;
    const std::uint32_t body = space.cut_mesh.body_of(site.part);
    const auto polynomial = space.polynomial(site.part, unknowns);
    Rule<dim> rule;
    std::vector<Fitted> values;
    double volume = 0;
    double largest_von_mises = 0;
    const auto add_point = [&](const std::size_t point, const double weight,
                               const MaterialPoint<dim> &material, const State &state)
    {
      const InelasticState &own = site.after[point];
      body_flows[body].dissipated += weight * own.dissipated;
      if (!site.is_interior())
        return;
      body_flows[body].volume += own.equivalent_strain > 0 ? weight : 0;
      body_strains[body] = std::max(body_strains[body], own.equivalent_strain);
      const State elastic = material.state(polynomial.at(site.unit(point)));
      corrections[body].strain_energy +=
          weight * (material.energy(state, own.strain) - material.energy(elastic));
      corrections[body].stress +=
          weight * (in_plane<dim>(state.stress) - in_plane<dim>(elastic.stress));

      rule.push_back({site.unit(point), std::abs(weight)});
      volume += std::abs(weight);
      largest_von_mises = std::max(largest_von_mises, state.von_mises());
      Fitted &value = values.emplace_back();
      for (unsigned int place = 0; place < 6; ++place)
        value[place] = state.stress[place];
      value[fitted_thickness_strain] = state.strain[voigt_index(2, 2)];
      value[fitted_plastic_strain] = own.equivalent_strain;
    };
    inelastic.visit_states(site, unknowns, references, add_point);
    if (!(volume > 0))
      continue;

    // Across a part that is thinner than about a tenth of its cell, the fit levels off.
    constexpr double least_share = 1e-2;
    const PolynomialFit<dim, Fitted> nearest({rule, space.basis.degree, least_share * volume}, rule,
                                             values);
    Fit &fit = fits[site.part];
    fit.largest_von_mises = largest_von_mises;
    for (unsigned int node = 0; node < space.n_shapes(); ++node)
      fit.nodal[node] = nearest.at(grid_node<dim>(node, space.basis.degree));
  }
}

/// Gives the copies of other ranks' parts their fits.
template <int dim>
void StressField<dim>::share_fits()
{
  struct Record
  {
    Phase phase;
    std::uint32_t component;
    Fit fit;
  };
  const CutMesh<dim> &cut_mesh = bulk.space.cut_mesh;
  const std::vector<Part> &parts = cut_mesh.parts();
  std::vector<typename Directory<Record>::Entry> entries;
  for (const auto &[part, fit] : fits)
    if (parts[part].shared)
      entries.push_back(
          {Lattice<dim>::key(parts[part].box), {parts[part].phase, parts[part].component, fit}});
  std::vector<std::uint64_t> keys;
  for (std::size_t part = cut_mesh.n_owned_parts(); part < parts.size(); ++part)
    keys.push_back(Lattice<dim>::key(parts[part].box));
  const auto found = Directory<Record>(entries).look_up(keys);
  for (std::size_t part = cut_mesh.n_owned_parts(); part < parts.size(); ++part)
    for (const auto &entry : found[Lattice<dim>::key(parts[part].box)])
      if (entry.record.phase == parts[part].phase &&
          entry.record.component == parts[part].component)
        fits[part] = entry.record.fit;
}

template <int dim>
std::vector<typename Bulk<dim>::Integrals> StressField<dim>::integrate() const
{
  auto sums = bulk.integrate(unknowns, time);
  for (std::size_t body = 0; body < sums.size(); ++body)
  {
    sums[body].strain_energy += corrections[body].strain_energy;
    sums[body].stress += corrections[body].stress;
  }
  return sums;
}

template <int dim>
StressField<dim>::OnPart::OnPart(const StressField &field, const std::size_t part)
    : displacement(field.bulk.space.polynomial(part, field.unknowns)), field(field), part(part),
      has_pressure(field.bulk.has_pressure(field.bulk.space.cut_mesh.parts()[part].piece))
{
  if (const auto found = field.fits.find(part); found != field.fits.end())
    fit = &found->second;
}

template <int dim>
MaterialPoint<dim> StressField<dim>::OnPart::material(const Point<dim> &unit) const
{
  const Space<dim> &space = field.bulk.space;
  if (!field.bulk.model(part).stress_varies())
    return field.bulk.material_at(part, {}, field.time);
  return field.bulk.material_at(
      part, space.lattice.clamped(space.lattice.point(space.cut_mesh.parts()[part].box, unit)),
      field.time);
}

template <int dim>
double StressField<dim>::OnPart::pressure(const Point<dim> &unit) const
{
  if (!has_pressure)
    return 0;
  const Space<dim> &space = field.bulk.space;
  double shapes[max_nodes<dim>];
  space.values(part, unit, shapes);
  double sum = 0;
  for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
    sum += shapes[shape] * field.nodal_pressures[space.nodes(part)[shape]];
  return sum;
}

template <int dim>
typename StressField<dim>::Fitted StressField<dim>::OnPart::fitted(const Point<dim> &unit) const
{
  const Lagrange<dim> &basis = field.bulk.space.basis;
  double shapes[max_nodes<dim>];
  basis.derivatives(basis.factors(unit), {}, shapes);
  Fitted sum;
  for (unsigned int node = 0; node < basis.size; ++node)
    sum += shapes[node] * fit->nodal[node];
  return sum;
}

template <int dim>
double StressField<dim>::OnPart::plastic_strain(const Point<dim> &unit) const
{
  if (!has_flowed())
    return 0;
  return std::clamp(fitted(unit)[fitted_plastic_strain], 0.,
                    field.body_strains[field.bulk.space.cut_mesh.body_of(part)]);
}

template <int dim>
double StressField<dim>::OnPart::largest_von_mises(const Point<dim> &unit, State state) const
{
  if (has_flowed())
    return fit->largest_von_mises;
  const Space<dim> &space = field.bulk.space;
  const Point<dim> position = space.lattice.point(space.cut_mesh.parts()[part].box, unit);
  const MaterialPoint<dim> own = material(unit);
  StressTrial trial{state.stress,
                    own.elasticity().stiffness,
                    {position[0], position[1], dim == 3 ? position[dim - 1] : 0},
                    0};
  const double mean = pressure(unit);
  for (unsigned int axis = 0; axis < 3; ++axis)
    trial.stress[axis] += mean;
  InelasticState inelastic;
  if (!field.bulk.model(part).inelastic()->update(trial, inelastic))
    return INFINITY;
  for (unsigned int row = 0; row < 6; ++row)
    for (unsigned int column = 0; column < 6; ++column)
      state.stress[row] -= trial.stiffness[row][column] * inelastic.strain[column];
  return state.von_mises();
}

template <int dim>
typename StressField<dim>::State StressField<dim>::OnPart::state(const Point<dim> &unit,
                                                                 const Jet<dim> &jet) const
{
  State result = material(unit).state(jet);
  if (has_flowed())
  {
    const Fitted values = fitted(unit);
    for (unsigned int place = 0; place < 6; ++place)
      result.stress[place] = values[place];
    if (field.bulk.model(part).is_plane_stress())
      result.strain[voigt_index(2, 2)] = values[fitted_thickness_strain];
  }
  // Between and beyond the material points, the stress must not leave the yield surface.
  if (field.bulk.model(part).inelastic() != nullptr)
    if (const double von_mises = result.von_mises(), most = largest_von_mises(unit, result);
        von_mises > most)
      for (double &component : result.stress)
        component *= most / von_mises;
  const double mean = pressure(unit);
  for (unsigned int axis = 0; axis < 3; ++axis)
    result.stress[axis] += mean;
  return result;
}

template <int dim>
Tensor<2, dim> StressField<dim>::OnPart::stress(const Point<dim> &unit, const Jet<dim> &jet) const
{
  if (has_flowed())
    return in_plane<dim>(state(unit, jet).stress);
  return material(unit).stress(jet) + identity_times<dim>(pressure(unit));
}

template class StressField<2>;
template class StressField<3>;
} // namespace latincut
