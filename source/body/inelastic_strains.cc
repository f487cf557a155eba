#include <latincut/base/threads.h>
#include <latincut/body/inelastic_strains.h>

namespace latincut
{
namespace
{
/// A jump counts as this many times the strain, with the same elastic energy. The ghost penalty
/// then yields as much sooner, and adds little to a limit load.
constexpr double jump_magnification = 4;
} // namespace

template <int dim>
InelasticStrains<dim>::InelasticStrains(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary)
    : bulk(bulk), boundary(boundary), space(bulk.space), face_jumps(space)
{
  std::map<std::uint32_t, std::shared_ptr<const Rule<dim>>> whole_rules;
  for (std::uint32_t part = 0; part < space.cut_mesh.n_owned_parts(); ++part)
    if (bulk.model(part).inelastic() != nullptr)
      add_sites(part, whole_rules);

  // The folded rule of a cut part has points outside the body, and negative weights. The rule
  // that it was folded from integrates the matrix alike.
  constexpr std::size_t sites_per_task = 64;
  const auto cut_anew = [this](const std::size_t index)
  {
    if (Site &site = all_sites[index]; site.is_interior() && !site.rule)
    {
      Rule<dim> rule;
      space.cut_mesh.interior_rule(site.part, 0, rule);
      site.rule = std::make_shared<const Rule<dim>>(std::move(rule));
    }
  };
  mpi::together([&] { parallel_for(all_sites.size(), sites_per_task, cut_anew); });
}

template <int dim>
void InelasticStrains<dim>::add_sites(
    const std::uint32_t part,
    std::map<std::uint32_t, std::shared_ptr<const Rule<dim>>> &whole_rules)
{
  const std::vector<Part> &parts = space.cut_mesh.parts();
  all_sites.push_back({part});
  if (!parts[part].is_cut())
  {
    auto &shared = whole_rules[parts[part].box.size];
    if (Rule<dim> rule; !shared)
    {
      space.cut_mesh.interior_rule(part, bulk.material_points_along_axis(), rule);
      shared = std::make_shared<const Rule<dim>>(std::move(rule));
    }
    all_sites.back().rule = shared;
  }
  if (boundary.held_part(part) != nullptr)
  {
    const auto supports =
        std::make_shared<const std::vector<HeldPoint>>(boundary.held_points(part));
    all_sites.back().supports = supports;
    all_sites.push_back({part, no_index, 0, nullptr, nullptr, supports, true});
  }
  space.cut_mesh.for_each_joint(
      part,
      [&](const auto &joint)
      {
        if (bulk.has_ghost_penalty(joint))
          all_sites.push_back({part, joint.other, joint.face, &face_jumps.samples(joint)});
      });
}

template <int dim>
Point<dim> InelasticStrains<dim>::position_of(const Site &site, const std::size_t point) const
{
  return space.lattice.point(space.cut_mesh.parts()[site.part].box, site.unit(point));
}

template <int dim>
double InelasticStrains<dim>::weight_of(const Site &site, const std::size_t point) const
{
  // A spring of the penalty's stiffness is a layer of the thickness G / penalty in shear.
  if (site.is_support)
    return (*site.supports)[point].point.weight *
           bulk.material_of(site.part).elasticity().stiffness[5][5] /
           (*site.supports)[point].penalty;
  if (site.is_face())
    return (*site.samples)[point].weight * bulk.ghost_penalty /
           (jump_magnification * jump_magnification) *
           bulk.cell_measure(space.cut_mesh.parts()[site.part].box);
  return (*site.rule)[point].weight *
         (bulk.is_axisymmetric ? bulk.measure(position_of(site, point)) : 1);
}

template <int dim>
MaterialPoint<dim> InelasticStrains<dim>::material_of(const Site &site, const std::size_t point,
                                                      const bool with_temperature) const
{
  if (!site.is_interior())
    return bulk.material_of(site.part).without_hoop_strain();
  return bulk.material_at(site.part, position_of(site, point),
                          with_temperature ? std::optional(time) : std::nullopt);
}

template <int dim>
void InelasticStrains<dim>::find_jets(const Site &site, const Vector &unknowns,
                                      const ReferenceStates<dim> &references,
                                      std::vector<Jet<dim>> &jets) const
{
  jets.resize(site.n_points());
  const unsigned int n_shapes = space.n_shapes();
  if (site.is_face())
  {
    for (std::size_t point = 0; point < jets.size(); ++point)
    {
      const auto &jumps = (*site.samples)[point].jumps;
      Tensor<1, dim> jump;
      for (unsigned int shape = 0; shape < n_shapes; ++shape)
        jump += jumps[shape] * tensor_at<dim>(unknowns, space.nodes(site.part)[shape]) +
                jumps[n_shapes + shape] * tensor_at<dim>(unknowns, space.nodes(site.other)[shape]);
      jets[point] = {{}, outer_product(jump_magnification * jump, face_normal<dim>(site.face))};
    }
    return;
  }

  const auto polynomial = space.polynomial(site.part, unknowns);
  for (std::size_t point = 0; !site.is_support && point < jets.size(); ++point)
    jets[point] = polynomial.at(site.unit(point));
  if (!site.supports)
    return;

  // What the displacement misses at a support counts as a strain of the part. Nitsche's terms and
  // the law then make the same energy least. The stress of that strain is a share of the penalty's
  // traction which the part limits already, and only the rest flows at the support.
  Vector misses;
  const auto moments = mismatch_moments(site, polynomial, references, misses);
  const MomentBasis<dim> &basis = boundary.held_part(site.part)->basis;
  for (std::size_t point = 0; point < jets.size(); ++point)
  {
    const auto functions = basis.at(site.unit(point));
    Tensor<2, dim> gradient;
    for (unsigned int function = 0; function < basis.size(); ++function)
      gradient += functions[function] * moments[function];
    if (!site.is_support)
    {
      jets[point].gradient += gradient;
      continue;
    }
    const HeldPoint &support = (*site.supports)[point];
    const MaterialPoint<dim> material = material_of(site, point, false);
    const double traction =
        support.penalty * misses[point] -
        support.direction * (material.stress({{}, gradient}) * support.point.normal);
    jets[point] = {};
    jets[point].gradient[0][1] = traction / material.elasticity().stiffness[5][5];
  }
}

template <int dim>
std::array<Tensor<2, dim>, dim + 1> InelasticStrains<dim>::mismatch_moments(
    const Site &site, const typename Space<dim>::Polynomial &displacement,
    const ReferenceStates<dim> &references, Vector &misses) const
{
  const MomentBasis<dim> &basis = boundary.held_part(site.part)->basis;
  std::array<Tensor<2, dim>, dim + 1> moments;
  for (const HeldPoint &support : *site.supports)
  {
    misses.push_back(boundary.prescribed(support, time, references) -
                     displacement.at(support.unit).value * support.direction);
    const auto functions = basis.at(support.unit);
    for (unsigned int function = 0; function < basis.size(); ++function)
      moments[function] += outer_product(support.point.weight * functions[function] *
                                             misses.back() * support.direction,
                                         support.point.normal);
  }
  return moments;
}

template <int dim>
VoigtVector InelasticStrains<dim>::iterated_strain(const Site &site, const std::size_t point,
                                                   const double *increments) const
{
  VoigtVector strain = site.before[point].strain;
  for (unsigned int component = 0; component < n_components; ++component)
    strain[voigt_place(component)] +=
        increments[site.first_variable + point * n_components + component];
  return strain;
}

template <int dim>
void InelasticStrains<dim>::add_variables(const std::uint32_t index)
{
  Site &site = all_sites[index];
  flowing.push_back(index);
  site.first_variable = variable_scales.size();
  const double shear_modulus = bulk.material_of(site.part).elasticity().shear_modulus;
  for (std::size_t point = 0; point < site.n_points(); ++point)
    for (unsigned int component = 0; component < n_components; ++component)
      variable_scales.push_back(
          std::sqrt((component < 3 ? 2 : 1) * shear_modulus * std::abs(weight_of(site, point))));
}

template <int dim>
Vector InelasticStrains<dim>::start_step(const double new_time, const double new_duration)
{
  time = new_time;
  duration = new_duration;
  flowing.clear();
  variable_scales.clear();
  Vector guess;
  for (std::uint32_t index = 0; index < all_sites.size(); ++index)
  {
    Site &site = all_sites[index];
    // Only a step that has been accepted leaves rates.
    if (site.rates.empty())
      site.before = {};
    site.after = site.before;
    if (site.before.empty())
      continue;
    add_variables(index);
    for (const VoigtVector &rate : site.rates)
      for (unsigned int component = 0; component < n_components; ++component)
        guess.push_back(duration * rate[voigt_place(component)]);
  }
  return guess;
}

template <int dim>
void InelasticStrains<dim>::add_support_force(std::vector<Tensor<1, dim>> &forces, const Site &site,
                                              const HeldPoint &support, const double traction) const
{
  double values[max_nodes<dim>];
  space.values(site.part, support.unit, values);
  for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
    forces[shape] += support.point.weight * traction * values[shape] * support.direction;
}

template <int dim>
std::vector<Tensor<1, dim>> InelasticStrains<dim>::forces_of_penalty(const Site &site,
                                                                     const double *increments,
                                                                     Vector &load) const
{
  std::vector<Tensor<1, dim>> forces((site.is_face() ? 2 : 1) * space.n_shapes());
  const MaterialPoint<dim> material = material_of(site, 0, false);
  for (std::size_t point = 0; point < site.n_points(); ++point)
  {
    const Tensor<2, dim> relief =
        -in_plane<dim>(material.state({}, iterated_strain(site, point, increments)).stress);
    if (site.is_support)
    {
      const HeldPoint &support = (*site.supports)[point];
      add_support_force(forces, site, support, -relief[0][1]);
      for (unsigned int axis = 0; axis < dim; ++axis)
        load[support.first_relief + axis] += relief[0][1] * support.direction[axis];
      continue;
    }
    const Tensor<1, dim> traction =
        jump_magnification * weight_of(site, point) * relief * face_normal<dim>(site.face);
    for (std::size_t node = 0; node < forces.size(); ++node)
      forces[node] += (*site.samples)[point].jumps[node] * traction;
  }
  return forces;
}

/// The integral of (C : inelastic strain) : epsilon(v), and its share in Nitsche's terms.
template <int dim>
std::vector<Tensor<1, dim>>
InelasticStrains<dim>::forces_of(const Site &site, const double *increments, Vector &load) const
{
  if (!site.is_interior())
    return forces_of_penalty(site, increments, load);
  const unsigned int n_shapes = space.n_shapes();
  std::vector<Tensor<1, dim>> forces(n_shapes);
  const auto *held = site.supports ? boundary.held_part(site.part) : nullptr;
  std::array<Tensor<2, dim>, dim + 1> moments;
  for (std::size_t point = 0; point < site.n_points(); ++point)
  {
    const VoigtVector strain = iterated_strain(site, point, increments);
    if (is_zero(strain))
      continue;
    const double weight = weight_of(site, point);
    const MaterialPoint<dim> material = material_of(site, point, false);
    const auto state = material.state({}, strain);
    const Tensor<2, dim> relief = -weight * in_plane<dim>(state.stress);

    const Point<dim> &unit = site.unit(point);
    double values[max_nodes<dim>] = {};
    Tensor<1, dim> gradients[max_nodes<dim>];
    space.gradients(site.part, unit, gradients);
    if (bulk.is_axisymmetric)
      space.values(site.part, unit, values);
    for (unsigned int shape = 0; shape < n_shapes; ++shape)
      forces[shape] +=
          bulk.is_axisymmetric
              ? -weight * material.force_on_shape(state, values[shape], gradients[shape])
              : relief * gradients[shape];
    // A flow that keeps the volume does so only to rounding.
    constexpr double rounding = 1e-12;
    if (const double swelling = strain[0] + strain[1] + strain[2];
        std::abs(swelling) > rounding * (std::abs(strain[0]) + std::abs(strain[1])))
      bulk.pressures().add_moments(load, site.part, unit, weight * swelling);
    if (held == nullptr)
      continue;
    const auto functions = held->basis.at(unit);
    for (unsigned int function = 0; function < held->basis.size(); ++function)
      moments[function] += functions[function] * relief;
  }
  if (held == nullptr)
    return forces;

  for (unsigned int entry = 0; entry < held->basis.size() * dim * dim; ++entry)
    load[held->first_entry + entry] = moments[entry / dim / dim][entry / dim % dim][entry % dim];
  for (const HeldPoint &support : *site.supports)
  {
    const auto functions = held->basis.at(support.unit);
    double traction = 0;
    for (unsigned int function = 0; function < held->basis.size(); ++function)
      traction +=
          functions[function] * (support.direction * (moments[function] * support.point.normal));
    add_support_force(forces, site, support, -traction);
  }
  return forces;
}

template <int dim>
void InelasticStrains<dim>::add_loads(Vector &load, const double *increments) const
{
  assert(load.size() == boundary.n_unknowns() && "the load must cover all unknowns");
  make_in_parallel(
      flowing.size(),
      [&](const std::size_t index)
      { return forces_of(all_sites[flowing[index]], increments, load); },
      [&](const std::size_t index, const std::vector<Tensor<1, dim>> &forces)
      {
        const Site &site = all_sites[flowing[index]];
        for (unsigned int node = 0; node < forces.size(); ++node)
          add_at(load,
                 node < space.n_shapes() ? space.nodes(site.part)[node]
                                         : space.nodes(site.other)[node - space.n_shapes()],
                 forces[node]);
      });
}

template <int dim>
double InelasticStrains<dim>::update(Site &site, const double *increments, const Vector &unknowns,
                                     const ReferenceStates<dim> &references) const
{
  thread_local std::vector<Jet<dim>> jets;
  find_jets(site, unknowns, references, jets);
  const InelasticLaw &law = *bulk.model(site.part).inelastic();
  const bool has_state = !site.before.empty();
  const auto pressure = site.is_interior() ? bulk.pressures().on(site.part, unknowns)
                                           : typename Pressures<dim>::Linear();
  const bool varies = site.is_interior() && bulk.model(site.part).stress_varies();
  const Point<dim> corner = space.lattice.point(space.cut_mesh.parts()[site.part].box.corner);
  const double size = space.cut_mesh.parts()[site.part].box.size;
  std::optional<MaterialPoint<dim>> material;
  double energy = 0;
  for (std::size_t point = 0; point < jets.size(); ++point)
  {
    InelasticState state = has_state ? site.before[point] : InelasticState();
    const VoigtVector strain = has_state ? iterated_strain(site, point, increments) : VoigtVector();
    if (!material || varies)
      material.emplace(material_of(site, point, true));
    const auto elastic = material->state(jets[point], strain);
    if (site.is_interior())
      energy += weight_of(site, point) * material->energy(elastic, strain);

    // The strain across the plane under plane stress, and the pressure, are those of the iterate.
    StressTrial trial{elastic.stress, material->elasticity().stiffness, {}, duration};
    for (unsigned int axis = 0; axis < dim; ++axis)
      trial.position[axis] =
          corner[axis] + site.unit(point)[axis] * size * space.lattice.step[axis];
    const double mean = pressure(site.unit(point));
    for (unsigned int axis = 0; axis < 3; ++axis)
      trial.stress[axis] += mean;
    for (unsigned int component = 0; has_state && component < n_components; ++component)
    {
      const double increment = increments[site.first_variable + point * n_components + component];
      for (unsigned int row = 0; row < 6; ++row)
        trial.stress[row] += trial.stiffness[voigt_place(component)][row] * increment;
    }

    if (law.update(trial, state))
      site.after.resize(jets.size());
    if (!site.after.empty())
      site.after[point] = state;
  }
  return site.is_interior() ? energy + bulk.pressures().energy(site.part, unknowns) : 0;
}

template <int dim>
void InelasticStrains<dim>::evaluate(Vector &change, const double *increments,
                                     const Vector &unknowns, const ReferenceStates<dim> &references)
{
  constexpr std::size_t sites_per_task = 128;
  const auto update_range = [&](const std::size_t begin, const std::size_t end)
  {
    double energy = 0;
    for (std::size_t index = begin; index < end; ++index)
      energy += update(all_sites[index], increments, unknowns, references);
    return energy;
  };
  mpi::together([&]
                { elastic_energy = parallel_sum(all_sites.size(), sites_per_task, update_range); });
  elastic_energy = mpi::sum(elastic_energy);

  const std::size_t n_known = variable_scales.size();
  for (std::uint32_t index = 0; index < all_sites.size(); ++index)
    if (Site &site = all_sites[index]; site.before.size() < site.after.size())
    {
      site.before.resize(site.after.size());
      add_variables(index);
    }

  piece_changes.assign(space.cut_mesh.pieces().size(), 0);
  change.reserve(change.size() + variable_scales.size());
  std::size_t variable = 0;
  for (const std::uint32_t index : flowing)
  {
    const Site &site = all_sites[index];
    double square = 0;
    for (std::size_t point = 0; point < site.before.size(); ++point)
      for (unsigned int component = 0; component < n_components; ++component, ++variable)
      {
        const unsigned int place = voigt_place(component);
        change.push_back(site.after[point].strain[place] - site.before[point].strain[place] -
                         (variable < n_known ? increments[variable] : 0));
        square += std::pow(variable_scales[variable] * change.back(), 2);
      }
    piece_changes[space.cut_mesh.parts()[site.part].piece] += square;
  }
}

template <int dim>
std::size_t InelasticStrains<dim>::least_settled_piece() const
{
  std::vector<double> sums = piece_changes;
  mpi::sum(sums);
  return std::max_element(sums.begin(), sums.end()) - sums.begin();
}

template <int dim>
void InelasticStrains<dim>::accept_step()
{
  for (const std::uint32_t index : flowing)
  {
    Site &site = all_sites[index];
    // An iterate on the way may have flowed where the solution does not.
    if (std::all_of(site.after.begin(), site.after.end(), std::mem_fn(&InelasticState::is_virgin)))
    {
      site.rates = {};
      continue;
    }
    site.rates.resize(site.before.size());
    for (std::size_t point = 0; duration > 0 && point < site.before.size(); ++point)
      for (unsigned int place = 0; place < 6; ++place)
        site.rates[point][place] =
            (site.after[point].strain[place] - site.before[point].strain[place]) / duration;
    site.before = site.after;
  }
}

template <int dim>
void InelasticStrains<dim>::visit_states(const Site &site, const Vector &unknowns,
                                         const ReferenceStates<dim> &references,
                                         const PointVisitor &visit) const
{
  std::vector<Jet<dim>> jets;
  find_jets(site, unknowns, references, jets);
  for (std::size_t point = 0; point < site.after.size(); ++point)
  {
    const MaterialPoint<dim> material = material_of(site, point, true);
    visit(point, weight_of(site, point), material,
          material.state(jets[point], site.after[point].strain));
  }
}

template class InelasticStrains<2>;
template class InelasticStrains<3>;
} // namespace latincut
