// The members of BoundaryTerms for supports on parts that have a pressure or are inelastic.

#include <latincut/body/boundary_terms.h>
#include <latincut/body/face_jumps.h>

namespace latincut
{
template <int dim>
void BoundaryTerms<dim>::find_held_parts()
{
  n_entries = bulk.pressures().end();
  for (std::uint32_t number = 0; number < all_patches.size(); ++number)
  {
    Patch &patch = all_patches[number];
    const std::uint32_t index = space.cut_mesh.surfaces()[patch.surface].inner_part;
    const Part &part = space.cut_mesh.parts()[index];
    if ((!bulk.has_pressure(part.piece) && !bulk.is_inelastic(part.piece)) ||
        std::all_of(patch.held.begin(), patch.held.end(), std::logical_not<>()))
      continue;
    part_patches.emplace(index, number);
    if (!bulk.is_inelastic(part.piece))
      continue;
    patch.first_relief = n_entries;
    n_entries += patch.held.size() * dim;
    if (held_parts.count(index) > 0)
      continue;
    Rule<dim> rule;
    bulk.material_rule(index, rule);
    const MomentBasis<dim> basis(rule, space.basis.degree - 1,
                                 least_held_share * space.lattice.volume(part.box) *
                                     bulk.cell_measure(part.box));
    held_parts.emplace(index, HeldPart{rule, basis, n_entries});
    n_entries += basis.size() * dim * dim;
  }
}

template <int dim>
const typename BoundaryTerms<dim>::HeldPart *
BoundaryTerms<dim>::held_part(const std::size_t part) const
{
  const auto found = held_parts.find(part);
  return found != held_parts.end() ? &found->second : nullptr;
}

template <int dim>
std::vector<typename BoundaryTerms<dim>::HeldPoint>
BoundaryTerms<dim>::held_points(const std::size_t part) const
{
  std::vector<HeldPoint> result;
  for (auto [entry, end] = part_patches.equal_range(part); entry != end; ++entry)
  {
    const Patch &patch = all_patches[entry->second];
    for (std::size_t index = 0; index < patch.held.size(); ++index)
    {
      const SurfacePoint<dim> point = point_of(patch, index);
      const Point<dim> unit = space.lattice.unit(space.cut_mesh.parts()[part].box, point.position);
      const double penalty =
          penalty_at(patch, bulk.material_at(part, point.position), point.normal);
      for_each_held_direction(patch, index,
                              [&](const Tensor<1, dim> &direction) {
                                result.push_back({&patch, point, unit, direction, penalty,
                                                  patch.first_relief + index * dim});
                              });
    }
  }
  return result;
}

template <int dim>
std::vector<Tensor<2, dim>> BoundaryTerms<dim>::traction_moments(const std::size_t part,
                                                                 const HeldPart &held) const
{
  const std::size_t per_function = std::size_t{space.n_shapes()} * dim;
  std::vector<Tensor<2, dim>> moments(held.basis.size() * per_function);
  for (const QuadraturePoint<dim> &point : held.rule)
  {
    const MaterialPoint<dim> material =
        bulk.material_at(part, space.lattice.point(space.cut_mesh.parts()[part].box, point.unit));
    double shapes[max_nodes<dim>];
    Tensor<1, dim> gradients[max_nodes<dim>];
    space.values(part, point.unit, shapes);
    space.gradients(part, point.unit, gradients);
    const auto functions = held.basis.at(point.unit);
    for (std::size_t entry = 0; entry < per_function; ++entry)
    {
      const Tensor<2, dim> map = material.traction_of_shape(
          Point<dim>::unit_vector(entry % dim), shapes[entry / dim], gradients[entry / dim]);
      for (unsigned int function = 0; function < held.basis.size(); ++function)
        moments[function * per_function + entry] += point.weight * functions[function] * map;
    }
  }
  return moments;
}

template <int dim>
std::function<Tensor<2, dim>(const Point<dim> &, const Jet<dim> &)>
BoundaryTerms<dim>::support_stress(const std::size_t part, const Vector &unknowns,
                                   const double time) const
{
  const CellBox &cell = space.cut_mesh.parts()[part].box;
  const HeldPart *held = held_part(part);
  std::vector<Tensor<2, dim>> moments(held != nullptr ? held->basis.size() : 0);
  if (held != nullptr)
  {
    const auto polynomial = space.polynomial(part, unknowns);
    for (const QuadraturePoint<dim> &point : held->rule)
    {
      const Tensor<2, dim> stress =
          bulk.material_at(part, space.lattice.point(cell, point.unit), time)
              .stress(polynomial.at(point.unit));
      const auto functions = held->basis.at(point.unit);
      for (std::size_t function = 0; function < moments.size(); ++function)
        moments[function] += point.weight * functions[function] * stress;
    }
    for (std::size_t entry = 0; unknowns.size() >= n_entries && entry < moments.size() * dim * dim;
         ++entry)
      moments[entry / dim / dim][entry / dim % dim][entry % dim] -=
          unknowns[held->first_entry + entry];
  }
  return [this, part, time, held, moments, &cell, &unknowns](const Point<dim> &position,
                                                             const Jet<dim> &jet)
  {
    const Point<dim> unit = space.lattice.unit(cell, position);
    Tensor<2, dim> stress = identity_times<dim>(bulk.pressures().on(part, unknowns)(unit));
    if (held == nullptr)
      return stress + bulk.material_at(part, position, time).stress(jet);
    const auto functions = held->basis.at(unit);
    for (std::size_t function = 0; function < moments.size(); ++function)
      stress += functions[function] * moments[function];
    return stress;
  };
}

/// The change of volume that the pressure answers is int div u - int (u - U) . n, over the
/// directions in which U is prescribed. So a body keeps its volume whatever the penalty is.
template <int dim>
void BoundaryTerms<dim>::add_swept_volume(Vector &load, const std::size_t part,
                                          const SurfacePoint<dim> &point,
                                          const Tensor<1, dim> &displacement) const
{
  bulk.pressures().add_moments(load, part,
                               space.lattice.unit(space.cut_mesh.parts()[part].box, point.position),
                               -point.weight * (displacement * point.normal));
}

template <int dim>
void BoundaryTerms<dim>::add_motion_of_held_part(Vector &load, const Patch &patch,
                                                 const RigidVector<dim> &motion) const
{
  const std::uint32_t part = space.cut_mesh.surfaces()[patch.surface].inner_part;
  const HeldPart &held = held_parts.at(part);
  for (const HeldPoint &support : held_points(part))
  {
    if (support.patch != &patch)
      continue;
    const Tensor<1, dim> moved =
        support.point.weight * support.direction *
        (support.direction *
         rigid_field<dim>(motion, support.point.position - reference_point(patch.condition)));
    const auto functions = held.basis.at(support.unit);
    for (unsigned int entry = 0; entry < held.basis.size() * dim * dim; ++entry)
      load[held.first_entry + entry] += functions[entry / dim / dim] * moved[entry / dim % dim] *
                                        support.point.normal[entry % dim];
    for (unsigned int axis = 0; axis < dim; ++axis)
      load[support.first_relief + axis] += moved[axis];
  }
}

template void BoundaryTerms<2>::find_held_parts();
template const BoundaryTerms<2>::HeldPart *BoundaryTerms<2>::held_part(std::size_t) const;
template std::vector<BoundaryTerms<2>::HeldPoint> BoundaryTerms<2>::held_points(std::size_t) const;
template std::vector<Tensor<2, 2>> BoundaryTerms<2>::traction_moments(std::size_t,
                                                                      const HeldPart &) const;
template std::function<Tensor<2, 2>(const Point<2> &, const Jet<2> &)>
BoundaryTerms<2>::support_stress(std::size_t, const Vector &, double) const;
template void BoundaryTerms<2>::add_swept_volume(Vector &, std::size_t, const SurfacePoint<2> &,
                                                 const Tensor<1, 2> &) const;
template void BoundaryTerms<2>::add_motion_of_held_part(Vector &, const Patch &,
                                                        const RigidVector<2> &) const;
template void BoundaryTerms<3>::find_held_parts();
template const BoundaryTerms<3>::HeldPart *BoundaryTerms<3>::held_part(std::size_t) const;
template std::vector<BoundaryTerms<3>::HeldPoint> BoundaryTerms<3>::held_points(std::size_t) const;
template std::vector<Tensor<2, 3>> BoundaryTerms<3>::traction_moments(std::size_t,
                                                                      const HeldPart &) const;
template std::function<Tensor<2, 3>(const Point<3> &, const Jet<3> &)>
BoundaryTerms<3>::support_stress(std::size_t, const Vector &, double) const;
template void BoundaryTerms<3>::add_swept_volume(Vector &, std::size_t, const SurfacePoint<3> &,
                                                 const Tensor<1, 3> &) const;
template void BoundaryTerms<3>::add_motion_of_held_part(Vector &, const Patch &,
                                                        const RigidVector<3> &) const;
} // namespace latincut
