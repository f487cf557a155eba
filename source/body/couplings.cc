#include <latincut/body/couplings.h>

#include <deal.II/lac/vector.h>

#include <set>

namespace latincut
{
template <int dim>
Couplings<dim>::Couplings(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary)
    : bulk(bulk), boundary(boundary)
{
  std::set<std::size_t> held_in_the_mean;
  for (const auto &[condition, piece, point] : boundary.references())
    for (unsigned int mode = 0; mode < RigidVector<dim>::dimension; ++mode)
    {
      RigidVector<dim> unit;
      unit[mode] = 1;
      const BoundaryCondition<dim> &own = boundary.conditions[condition];
      if (boundary.leaves_free(condition, mode))
      {
        unknowns.push_back(
            {Kind::free_motion, condition, mode, Vector(boundary.n_unknowns()), {}, 1});
        boundary.add_motion(unknowns.back().load, condition, unit);
      }
      else if (own.coupling == BoundaryCondition<dim>::Coupling::distributed &&
               own.prescribed(mode))
      {
        unknowns.push_back({Kind::reaction, condition, mode, Vector(boundary.n_unknowns()), {}, 1});
        boundary.add_totals(unknowns.back().load, condition, unit);
        held_in_the_mean.insert(piece);
      }
    }
  check_reactions();
  for (const std::size_t piece : held_in_the_mean)
    add_nodal_springs(piece);
}

/// A mean motion that is prescribed twice shows as a load that the earlier ones span.
template <int dim>
void Couplings<dim>::check_reactions() const
{
  constexpr double least_independence = 1e-8;
  const auto dot = [](const Vector &first, const Vector &second)
  { return mpi::sum(local_dot(first, second)); };
  std::vector<Vector> basis;
  for (const Unknown &unknown : unknowns)
  {
    if (unknown.kind != Kind::reaction)
      continue;
    Vector rest = unknown.load;
    for (const Vector &earlier : basis)
      scale_and_add(rest, 1, -dot(rest, earlier) / dot(earlier, earlier), earlier);
    if (!(std::sqrt(dot(rest, rest)) >
          least_independence * std::sqrt(dot(unknown.load, unknown.load))))
      boundary.conditions[unknown.condition].section.fail(
          unknown.mode < dim ? "Displacement" : "Rotation",
          "another condition prescribes this motion of the surface too; make the component free in "
          "one of them");
    basis.push_back(std::move(rest));
  }
}

/// Corner 0 of one cell is held along all axes, the next along x in all but x, and so on.
template <int dim>
void Couplings<dim>::add_nodal_springs(const std::size_t piece)
{
  const Space<dim> &space = bulk.space;
  const CellBox &cell = space.cut_mesh.pieces()[piece].anchor;
  const auto owned_end = space.cut_mesh.parts().begin() + space.cut_mesh.n_owned_parts();
  const auto part = std::find_if(
      space.cut_mesh.parts().begin(), owned_end,
      [&](const Part &other) { return other.piece == piece && other.box.corner == cell.corner; });
  const double stiffness = bulk.moduli()[piece] * bulk.cell_measure(cell) *
                           space.lattice.volume(cell) /
                           std::pow(space.lattice.longest_edge(cell), 2);
  for (unsigned int corner = 0; corner < dim; ++corner)
    for (unsigned int axis = corner; axis < dim; ++axis)
    {
      unknowns.push_back({Kind::spring_force, no_index, 0, Vector(boundary.n_unknowns()), {}, 1});
      if (part == owned_end)
        continue;
      const unsigned int shape =
          corner == 0 ? 0 : space.basis.degree * power(space.basis.degree + 1, corner - 1);
      springs.push_back(
          {piece,
           std::size_t{space.nodes(part - space.cut_mesh.parts().begin())[shape]} * dim + axis,
           stiffness});
      unknowns.back().load[springs.back().entry] = std::sqrt(stiffness);
    }
}

template <int dim>
void Couplings<dim>::add_springs(const std::size_t piece, BlockMatrix &matrix) const
{
  for (const NodalSpring &spring : springs)
    if (spring.piece == piece)
    {
      const std::uint32_t node = spring.entry / dim - bulk.space.node_set().start[piece];
      matrix.block(node, node)[spring.entry % dim * (dim + 1)] += spring.stiffness;
    }
}

template <int dim>
Vector Couplings<dim>::totals_at_rest(const double time) const
{
  Vector totals(unknowns.size());
  const auto resultants = boundary.resultants(Vector(bulk.space.size()), time);
  for (std::size_t row = 0; row < unknowns.size(); ++row)
    if (const Unknown &unknown = unknowns[row]; unknown.kind == Kind::free_motion)
      totals[row] = rigid_vector<dim>(resultants[unknown.condition].force,
                                      resultants[unknown.condition].moment)[unknown.mode];
  return totals;
}

template <int dim>
void Couplings<dim>::factorise(const Solve &solve, CoarseSpace<dim> *coarse_space)
{
  const std::size_t count = unknowns.size();
  if (count == 0)
    return;
  own_stiffness.assign(count, Vector(count));
  for (std::size_t column = 0; column < count; ++column)
  {
    Unknown &unknown = unknowns[column];
    unknown.response.resize(unknown.load.size());
    solve(unknown.response, unknown.load);
    unknown.scale = 1 / std::sqrt(std::abs(mpi::sum(local_dot(unknown.load, unknown.response))));
    if (unknown.kind == Kind::spring_force)
      own_stiffness[column][column] = 1;
    if (unknown.kind != Kind::free_motion)
      continue;
    const RigidVector<dim> products = boundary.penalty_products(unknown.condition)[unknown.mode];
    for (std::size_t row = 0; row < count; ++row)
      if (unknowns[row].condition == unknown.condition)
        own_stiffness[column][row] = products[unknowns[row].mode];
  }
  inverse.reinit(count);
  for (std::size_t row = 0; row < count; ++row)
    for (std::size_t column = 0; column < count; ++column)
      inverse(row, column) = unknowns[row].scale * unknowns[column].scale *
                             (own_stiffness[column][row] -
                              mpi::sum(local_dot(unknowns[row].load, unknowns[column].response)));
  inverse.invert();
  if (coarse_space != nullptr)
    add_to_coarse_space(*coarse_space);
}

/// A mean motion is held by a stiff spring. The free motions take L H^-1 L^T away, which is a sum
/// over those that Gram and Schmidt make orthogonal in H.
template <int dim>
void Couplings<dim>::add_to_coarse_space(CoarseSpace<dim> &coarse_space) const
{
  constexpr double spring_over_own_stiffness = 1e3;
  // Rounding must not make the rest indefinite.
  constexpr double share_taken = 1 - 1e-10;
  std::vector<Vector> stiffness = own_stiffness;
  std::vector<Vector> loads;
  for (const Unknown &unknown : unknowns)
    loads.push_back(coarse_space.restrict(unknown.load));
  for (std::size_t pivot = 0; pivot < unknowns.size(); ++pivot)
  {
    if (unknowns[pivot].kind == Kind::reaction)
      coarse_space.add_product(loads[pivot],
                               spring_over_own_stiffness * std::pow(unknowns[pivot].scale, 2));
    if (unknowns[pivot].kind != Kind::free_motion)
      continue;
    coarse_space.add_product(loads[pivot], -share_taken / stiffness[pivot][pivot]);
    for (std::size_t later = pivot + 1; later < unknowns.size(); ++later)
    {
      const double share = stiffness[later][pivot] / stiffness[pivot][pivot];
      scale_and_add(loads[later], 1, -share, loads[pivot]);
      scale_and_add(stiffness[later], 1, -share, stiffness[pivot]);
    }
  }
}

template <int dim>
Vector Couplings<dim>::equivalent_loads(const double time) const
{
  Vector load;
  for (const auto &reference : boundary.references())
    if (boundary.leaves_any_free(reference.condition))
    {
      load.resize(bulk.space.size());
      boundary.add_totals(load, reference.condition,
                          boundary.conditions[reference.condition].totals(time));
    }
  return load;
}

template <int dim>
void Couplings<dim>::set_time(const double time)
{
  if (unknowns.empty())
    return;
  values.assign(unknowns.size(), 0);
  given = totals_at_rest(time);
  for (std::size_t row = 0; row < unknowns.size(); ++row)
    if (const Unknown &unknown = unknowns[row]; unknown.kind == Kind::free_motion)
      given[row] = boundary.conditions[unknown.condition].totals(time)[unknown.mode] - given[row];
    else if (unknown.kind == Kind::reaction)
      given[row] = -boundary.conditions[unknown.condition].prescribed_motion(time)[unknown.mode];
}

template <int dim>
void Couplings<dim>::add_to_load(Vector &load) const
{
  for (std::size_t column = 0; column < unknowns.size(); ++column)
    scale_and_add(load, 1, values[column], unknowns[column].load);
}

template <int dim>
void Couplings<dim>::correct(Vector &displacement, ReferenceStates<dim> &states)
{
  const std::size_t count = unknowns.size();
  if (count == 0)
    return;
  Vector works(count);
  for (std::size_t row = 0; row < count; ++row)
    works[row] = local_dot(unknowns[row].load, displacement);
  mpi::sum(works);
  dealii::Vector<double> residual(count);
  for (std::size_t row = 0; row < count; ++row)
    residual[row] =
        unknowns[row].scale * (given[row] + works[row] - local_dot(own_stiffness[row], values));
  dealii::Vector<double> change(count);
  inverse.vmult(change, residual);
  for (std::size_t column = 0; column < count; ++column)
  {
    const Unknown &unknown = unknowns[column];
    values[column] += unknown.scale * change[column];
    scale_and_add(displacement, 1, unknown.scale * change[column], unknown.response);
    if (unknown.kind == Kind::free_motion)
      states[unknown.condition].motion[unknown.mode] = values[column];
    else if (unknown.kind == Kind::reaction)
      states[unknown.condition].reaction[unknown.mode] = values[column];
  }
}

template class Couplings<2>;
template class Couplings<3>;
} // namespace latincut
