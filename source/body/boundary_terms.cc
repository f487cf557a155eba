#include <latincut/base/threads.h>
#include <latincut/body/boundary_terms.h>

namespace latincut
{
template <int dim>
BoundaryTerms<dim>::BoundaryTerms(const Bulk<dim> &bulk,
                                  const std::vector<BoundaryCondition<dim>> &conditions,
                                  const std::optional<double> nitsche_penalty)
    : conditions(conditions), bulk(bulk), space(bulk.space),
      piece_patches(space.cut_mesh.pieces().size()), areas(conditions.size())
{
  const CutMesh<dim> &cut_mesh = space.cut_mesh;
  std::vector<std::vector<bool>> bodies;
  for (const BoundaryCondition<dim> &condition : conditions)
  {
    bodies.emplace_back(cut_mesh.bodies().size(), !condition.section.has("Bodies"));
    if (condition.section.has("Bodies"))
      for (const std::vector<bool> &named : named_bodies(condition.section, "Bodies", cut_mesh))
        std::transform(named.begin(), named.end(), bodies.back().begin(), bodies.back().begin(),
                       std::logical_or<>());
  }
  mpi::together(
      [&]
      {
        for (std::uint32_t surface = 0; surface < cut_mesh.surfaces().size(); ++surface)
          add_patches(surface, bodies, nitsche_penalty);
      });

  std::vector<double> overruled(conditions.size());
  for (const Patch &patch : all_patches)
  {
    overruled[patch.condition] = 1;
    for (std::size_t point = 0; point < patch.held.size(); ++point)
      if ((patch.held[point] | patch.loaded[point]) != 0)
        areas[patch.condition] += cut_mesh.surfaces()[patch.surface].points[point].weight;
  }
  mpi::sum(areas);
  mpi::max(overruled);
  for (std::size_t index = 0; index < conditions.size(); ++index)
    if (areas[index] == 0)
      conditions[index].section.fail(
          "", "condition '" + conditions[index].section.name() + "' acts nowhere: " +
                  (overruled[index] > 0 ? "another condition prescribes the whole displacement "
                                          "there; narrow one of the two"
                                        : "no body has a surface there. Check Boundary, Bodies and "
                                          "Where"));
}

template <int dim>
void BoundaryTerms<dim>::add_patches(const std::uint32_t index,
                                     const std::vector<std::vector<bool>> &bodies,
                                     const std::optional<double> nitsche_penalty)
{
  const CutMesh<dim> &cut_mesh = space.cut_mesh;
  const auto &surface = cut_mesh.surfaces()[index];
  const std::size_t n_points = surface.points.size();
  const std::size_t first_patch = all_patches.size();
  std::vector<std::uint8_t> taken;
  for (std::uint32_t number = conditions.size(); number-- > 0;)
  {
    const BoundaryCondition<dim> &condition = conditions[number];
    if (std::count(condition.boundaries.begin(), condition.boundaries.end(), surface.outer) == 0 ||
        !bodies[number][cut_mesh.body_of(surface.inner_part)])
      continue;
    taken.resize(n_points);
    Patch patch{number, index, 0, std::vector<std::uint8_t>(n_points),
                std::vector<std::uint8_t>(n_points)};
    bool acts = false;
    for (std::size_t point = 0; point < n_points; ++point)
    {
      if (const SurfacePoint<dim> &at = surface.points[point];
          condition.where && !holds_at(*condition.where, at.position, at.normal, cut_mesh.regions))
        continue;
      acts = true;
      for (unsigned int component = 0; component < dim; ++component)
        patch.held[point] |=
            (condition.displacement[component] ? 1U << component : 0) & ~taken[point];
      taken[point] |= patch.held[point];
      patch.loaded[point] = condition.is_load() ? (1U << dim) - 1 : 0;
    }
    if (acts)
      all_patches.push_back(std::move(patch));
  }

  const Part &part = cut_mesh.parts()[surface.inner_part];
  for (std::size_t number = first_patch; number < all_patches.size(); ++number)
  {
    Patch &patch = all_patches[number];
    for (std::size_t point = 0; point < n_points; ++point)
      patch.loaded[point] &= ~taken[point];
    patch.penalty =
        space.basis.degree * space.basis.degree *
        (nitsche_penalty
             ? *nitsche_penalty / space.lattice.width_along(part.box, surface.points[0].normal)
             : automatic_penalty(surface));
    piece_patches[part.piece].push_back(number);
  }
}

template <int dim>
double BoundaryTerms<dim>::automatic_penalty(const typename CutMesh<dim>::Surface &surface) const
{
  // The stress on a surface is bounded by the energy in the volume behind it: the part's own, and
  // through the ghost penalty a share of its neighbours'.
  constexpr double safety = 10;
  constexpr double largest_neighbour_share = 0.1;
  constexpr double least_depth_in_cells = 1e-8;
  constexpr double largest_cut_depth_in_cells = 1. / 3;
  const CutMesh<dim> &cut_mesh = space.cut_mesh;
  const Part &part = cut_mesh.parts()[surface.inner_part];
  double volume = std::max(0., part.volume);
  for (std::uint32_t face = 0; face < 2 * dim; ++face)
    if (const std::uint32_t neighbour = cut_mesh.mesh.cells()[part.cell].neighbours[face],
        other = neighbour == no_index ? no_index : cut_mesh.find_part(neighbour, part.phase);
        other != no_index && part.is_cut() && (part.faces >> face & 1) != 0 &&
        !cut_mesh.parts()[other].is_divided)
      volume += std::min(bulk.ghost_penalty, largest_neighbour_share) *
                std::max(0., cut_mesh.parts()[other].volume) / power(4, space.basis.degree - 1);
  double area = 0;
  for (const SurfacePoint<dim> &point : surface.points)
    area += point.weight;
  const double h = space.lattice.width_along(part.box, surface.points[0].normal);
  return safety / std::clamp(volume / area, least_depth_in_cells * h,
                             part.is_cut() ? largest_cut_depth_in_cells * h : h);
}

template <int dim>
double BoundaryTerms<dim>::penalty_at(const Patch &patch, const MaterialPoint<dim> &material,
                                      const Tensor<1, dim> &normal) const
{
  // At least lambda + 2 mu, or the largest eigenvalue of any law's acoustic tensor.
  return patch.penalty * linfty_norm(material.acoustic_tensor(normal));
}

template <int dim>
template <typename Visit>
void BoundaryTerms<dim>::for_each_held_point(const Patch &patch, const Visit &visit) const
{
  const auto &surface = space.cut_mesh.surfaces()[patch.surface];
  for (std::size_t index = 0; index < surface.points.size(); ++index)
  {
    if (patch.held[index] == 0)
      continue;
    const SurfacePoint<dim> &point = surface.points[index];
    const Point<dim> unit =
        space.lattice.unit(space.cut_mesh.parts()[surface.inner_part].box, point.position);
    const MaterialPoint<dim> material = bulk.material_at(surface.inner_part, point.position);
    double shapes[max_nodes<dim>];
    Tensor<1, dim> gradients[max_nodes<dim>];
    Tensor<2, dim> tractions[max_nodes<dim>];
    space.values(surface.inner_part, unit, shapes);
    space.gradients(surface.inner_part, unit, gradients);
    for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
      tractions[shape] = material.traction_of_shape(point.normal, gradients[shape]);
    for (unsigned int component = 0; component < dim; ++component)
      if ((patch.held[index] >> component & 1) != 0)
        visit(point, component, penalty_at(patch, material, point.normal), shapes, tractions);
  }
}

template <int dim>
void BoundaryTerms<dim>::add_to_matrix(const std::size_t piece, BlockMatrix &matrix) const
{
  const std::size_t n_shapes = space.n_shapes();
  const std::vector<std::uint32_t> &numbers = piece_patches[piece];
  const auto patch_matrix = [&](const std::size_t index)
  {
    // penalty u v - (sigma(u) n) v - u (sigma(v) n), in each prescribed component.
    std::vector<double> blocks(n_shapes * n_shapes * dim * dim);
    for_each_held_point(
        all_patches[numbers[index]],
        [&](const SurfacePoint<dim> &point, const unsigned int held, const double penalty,
            const double *shapes, const Tensor<2, dim> *tractions)
        {
          for (std::size_t i = 0; i < n_shapes; ++i)
            for (std::size_t j = 0; j < n_shapes; ++j)
            {
              double *block = &blocks[(i * n_shapes + j) * dim * dim];
              block[held * dim + held] += point.weight * penalty * shapes[i] * shapes[j];
              for (unsigned int other = 0; other < dim; ++other)
              {
                block[held * dim + other] -= point.weight * shapes[i] * tractions[j][held][other];
                block[other * dim + held] -= point.weight * shapes[j] * tractions[i][held][other];
              }
            }
        });
    return blocks;
  };
  make_in_parallel(numbers.size(), patch_matrix,
                   [&](const std::size_t index, const std::vector<double> &blocks)
                   {
                     std::vector<std::uint32_t> nodes;
                     append_piece_nodes(
                         space,
                         space.cut_mesh.surfaces()[all_patches[numbers[index]].surface].inner_part,
                         nodes);
                     matrix.add(nodes.data(), nodes.size(), blocks.data());
                   });
}

/// Nitsche's load for the prescribed U: the integral of penalty U v - U (sigma(v) n).
template <int dim>
void BoundaryTerms<dim>::add_displacements(Vector &load, const double time) const
{
  for (const Patch &patch : all_patches)
  {
    const std::uint32_t *nodes = space.nodes(space.cut_mesh.surfaces()[patch.surface].inner_part);
    for_each_held_point(
        patch,
        [&](const SurfacePoint<dim> &point, const unsigned int held, const double penalty,
            const double *shapes, const Tensor<2, dim> *tractions)
        {
          const double weighted =
              point.weight *
              conditions[patch.condition].displacement[held].value()(point.position, time);
          for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
            add_at<dim>(load, nodes[shape],
                        weighted * (penalty * shapes[shape] * Point<dim>::unit_vector(held) -
                                    tractions[shape][held]));
        });
  }
}

namespace
{
template <int dim>
Tensor<1, dim> only_components(Tensor<1, dim> vector, const unsigned int bits)
{
  for (unsigned int component = 0; component < dim; ++component)
    vector[component] *= bits >> component & 1;
  return vector;
}
} // namespace

/// The integral of t . v.
template <int dim>
void BoundaryTerms<dim>::add_tractions(Vector &load, const double time) const
{
  for (const Patch &patch : all_patches)
  {
    const auto &surface = space.cut_mesh.surfaces()[patch.surface];
    for (std::size_t index = 0; index < surface.points.size(); ++index)
    {
      if (patch.loaded[index] == 0)
        continue;
      const SurfacePoint<dim> &point = surface.points[index];
      const Tensor<1, dim> force =
          point.weight *
          only_components(conditions[patch.condition].load(point, time), patch.loaded[index]);
      double shapes[max_nodes<dim>];
      space.values(
          surface.inner_part,
          space.lattice.unit(space.cut_mesh.parts()[surface.inner_part].box, point.position),
          shapes);
      for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
        add_at(load, space.nodes(surface.inner_part)[shape], shapes[shape] * force);
    }
  }
}

template <int dim>
Tensor<1, dim> BoundaryTerms<dim>::traction(const Patch &patch, const std::size_t index,
                                            const Jet<dim> &jet, const double time) const
{
  const auto &surface = space.cut_mesh.surfaces()[patch.surface];
  const SurfacePoint<dim> &point = surface.points[index];
  const BoundaryCondition<dim> &condition = conditions[patch.condition];
  Tensor<1, dim> result = patch.loaded[index] == 0
                              ? Tensor<1, dim>()
                              : only_components(condition.load(point, time), patch.loaded[index]);
  if (patch.held[index] == 0)
    return result;
  // With the penalty's share, the reactions balance the loads exactly.
  const MaterialPoint<dim> material = bulk.material_at(surface.inner_part, point.position);
  const Tensor<1, dim> flux = material.stress(jet) * point.normal;
  for (unsigned int component = 0; component < dim; ++component)
    if ((patch.held[index] >> component & 1) != 0)
      result[component] =
          flux[component] + penalty_at(patch, material, point.normal) *
                                (condition.displacement[component].value()(point.position, time) -
                                 jet.value[component]);
  return result;
}

template <int dim>
std::vector<typename BoundaryTerms<dim>::Resultant>
BoundaryTerms<dim>::resultants(const Vector &displacement, const double time) const
{
  std::vector<Resultant> result(conditions.size(), {0, {}, {}});
  for (const Patch &patch : all_patches)
  {
    const auto &surface = space.cut_mesh.surfaces()[patch.surface];
    const auto polynomial = space.polynomial(surface.inner_part, displacement);
    for (std::size_t index = 0; index < surface.points.size(); ++index)
    {
      const Point<dim> unit = space.lattice.unit(space.cut_mesh.parts()[surface.inner_part].box,
                                                 surface.points[index].position);
      const Jet<dim> jet = polynomial.at(unit);
      const double weight =
          (patch.held[index] | patch.loaded[index]) != 0 ? surface.points[index].weight : 0;
      result[patch.condition].area += weight;
      result[patch.condition].force += weight * traction(patch, index, jet, time);
      result[patch.condition].mean_displacement += weight / areas[patch.condition] * jet.value;
    }
  }
  mpi::sum_doubles(result);
  return result;
}

template class BoundaryTerms<2>;
template class BoundaryTerms<3>;
} // namespace latincut
