#include <latincut/base/threads.h>
#include <latincut/body/face_jumps.h>
#include <latincut/latin/coarse_problem.h>

#include <numeric>

namespace latincut
{
template <int dim>
CoarseProblem<dim>::CoarseProblem(const LinearStage<dim> &linear, const LocalStage<dim> &local,
                                  const Spins<dim> &spins)
    : linear(linear), local(local), spins(spins), space(linear.coarse_space.value()),
      tractions(local.size() / 2), resistance(local.interfaces.patches().size()),
      factorised_resistance(resistance.size())
{
  const auto &patches = local.interfaces.patches();
  const auto &points = local.interfaces.points();
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> by_cells;
  for (std::size_t index = 0; index < patches.size(); ++index)
  {
    Point<dim> centre;
    double area = 0;
    for (std::size_t point = patches[index].begin; point < patches[index].end; ++point)
    {
      centre += std::abs(points[point].weight) * points[point].position;
      area += std::abs(points[point].weight);
    }
    centre /= area;
    const auto &pieces = local.interfaces.sheets()[patches[index].sheet].pieces;
    const std::array shapes = {space.shapes(pieces[0], centre), space.shapes(pieces[1], centre)};
    const auto [known, is_new] =
        by_cells.try_emplace({shapes[0][0].first, shapes[1][0].first}, couplings.size());
    if (is_new)
    {
      couplings.emplace_back();
      for (const auto &side : shapes)
        for (const auto &[node, value] : side)
          coupled_nodes.nodes.push_back(node);
      coupled_nodes.close();
    }
    couplings[known->second].emplace_back(index, centre);
  }
}

template <int dim>
bool CoarseProblem<dim>::update()
{
  const auto &patches = local.interfaces.patches();
  const auto &points = local.interfaces.points();
  std::fill(tractions.begin(), tractions.end(), 0.);
  parallel_for(
      patches.size(), 128,
      [&](const std::size_t index)
      {
        resistance[index] = 0;
        // Only these springs keep a round piece from spinning in the coarse problem.
        const auto &pieces = local.interfaces.sheets()[patches[index].sheet].pieces;
        const double sliding =
            spins.holds(pieces[0]) || spins.holds(pieces[1]) ? firmest_weak : weak;
        for (std::size_t point = patches[index].begin; point < patches[index].end; ++point)
        {
          const Response response = local.respond(patches[index], point);
          add_at(tractions, point, local.traction_of(response, point));
          const double normal = response.status == Status::open ? weak : 1;
          const double tangential =
              response.status == Status::open || response.status == Status::slip ? sliding : 1;
          resistance[index] +=
              std::abs(points[point].weight) *
              (identity_times<dim>(tangential) +
               (normal - tangential) * outer_product(points[point].normal, points[point].normal));
        }
      });

  const std::size_t n_pieces = linear.space.cut_mesh.pieces().size();
  std::vector<double> excess(n_pieces);
  for (std::size_t index = 0; index < patches.size(); ++index)
    for (const std::uint32_t piece : local.interfaces.sheets()[patches[index].sheet].pieces)
      excess[piece] += (resistance[index] - factorised_resistance[index]).norm() -
                       0.1 * resistance[index].norm();
  mpi::sum(excess);
  if (weak == factorised_weak && *std::max_element(excess.begin(), excess.end()) <= 0)
    return false;
  factorise();
  return true;
}

template <int dim>
std::vector<double> CoarseProblem<dim>::matrix_of(const Coupling &coupling) const
{
  constexpr std::size_t n_corners = CoarseSpace<dim>::n_corners;
  std::vector<double> blocks(4 * n_corners * n_corners * dim * dim);
  for (const auto &[index, centre] : coupling)
  {
    const Patch &patch = local.interfaces.patches()[index];
    const auto &pieces = local.interfaces.sheets()[patch.sheet].pieces;
    const std::array shapes = {space.shapes(pieces[0], centre), space.shapes(pieces[1], centre)};
    std::array<double, 2 * n_corners> jumps;
    for (std::size_t node = 0; node < jumps.size(); ++node)
      jumps[node] = (node < n_corners ? 1 : -1) * shapes[node / n_corners][node % n_corners].second;
    const Tensor<2, dim> spring = patch.k / 2 * resistance[index];
    double *entry = blocks.data();
    for (const double row : jumps)
      for (const double column : jumps)
        for (unsigned int component = 0; component < dim * dim; ++component)
          *entry++ += row * column * spring[component / dim][component % dim];
  }
  return blocks;
}

template <int dim>
void CoarseProblem<dim>::factorise()
{
  factorised_resistance = resistance;
  factorised_weak = weak;
  solver.reset();

  BlockMatrix springs(dim, space.n_nodes(), coupled_nodes);
  make_in_parallel(
      couplings.size(), [this](const std::size_t index) { return matrix_of(couplings[index]); },
      [&](const std::size_t index, const std::vector<double> &blocks)
      {
        springs.add(&coupled_nodes.nodes[coupled_nodes.start[index]],
                    2 * CoarseSpace<dim>::n_corners, blocks.data());
      });
  std::vector<std::uint32_t> names(space.n_nodes());
  std::iota(names.begin(), names.end(), 0);
  std::vector<BlockMatrix::Entry> entries;
  space.append_stiffness(entries);
  springs.append_entries(names.data(), entries);
  NodeSet nodes{{}, {0, space.n_nodes()}};
  for (std::uint32_t node = 0; node < space.n_nodes(); ++node)
    nodes.nodes.push_back({node, 0, {node, 0, 0}});
  solver.emplace(
      nodes, std::vector<bool>{true}, dim,
      [&](std::size_t) { return BlockMatrix(dim, space.n_nodes(), entries); }, 1e-13,
      MPI_COMM_WORLD);
}

template <int dim>
Tensor<1, dim> CoarseProblem<dim>::traction_change(const Patch &patch, const std::size_t point,
                                                   const Vector &moves, const double step) const
{
  const Tensor<1, dim> jump = tensor_at<dim>(moves, local.interfaces.points().size() + point) -
                              tensor_at<dim>(moves, point);
  const double k = patch.k;
  return local.traction_of(local.respond(patch, point, step * k / 2 * jump), point) -
         tensor_at<dim>(tractions, point);
}

template <int dim>
double CoarseProblem<dim>::step_length(const Vector &moves, const double driving_work,
                                       const double elastic_work) const
{
  const auto &patches = local.interfaces.patches();
  const auto &points = local.interfaces.points();
  // The share of the driving work that is resisted; it grows with the step.
  const auto resisted = [&](const double step)
  {
    const double contact_work = parallel_sum(
        patches.size(), 128,
        [&](const std::size_t begin, const std::size_t end)
        {
          double sum = 0;
          for (std::size_t index = begin; index < end; ++index)
            for (std::size_t point = patches[index].begin; point < patches[index].end; ++point)
              sum +=
                  points[point].weight *
                  (traction_change(patches[index], point, moves, step) *
                   (tensor_at<dim>(moves, points.size() + point) - tensor_at<dim>(moves, point)));
          return sum;
        });
    return (step * elastic_work + mpi::sum(contact_work)) / driving_work;
  };

  double low = 0;
  double high = 1;
  double share = resisted(high);
  // A body that only the weak springs hold back is sent on until it meets resistance, if it does.
  if (share < 0.3)
  {
    for (; share < 0.5 && high < 1e6; share = resisted(high *= 4))
      low = high;
    if (share < 0.5)
      return 1;
  }
  if (share < 1.3)
    return high;
  for (unsigned int halving = 0; halving < 30; ++halving)
  {
    const double middle = (low + high) / 2;
    share = resisted(middle);
    if (share > 0.7 && share < 1.3)
      return middle;
    (share > 1 ? high : low) = middle;
  }
  return low;
}

template <int dim>
Vector CoarseProblem<dim>::unbalanced_forces(Vector change) const
{
  // The springs on spins are as stiff as the search direction, so the iteration settles them
  // itself.
  spins.remove_moments(change);
  Vector nodal(linear.space.size());
  linear.add_interface_load(nodal, change);
  Vector forces = space.restrict(nodal);
  scale_and_add(forces, 0.5, 0, forces);
  return forces;
}

template <int dim>
Vector CoarseProblem<dim>::solve(const Vector &forces)
{
  Vector displacement(forces.size());
  solver.value().solve(displacement.data(), forces.data());
  return displacement;
}

template <int dim>
void CoarseProblem<dim>::correct(Vector &z, Vector &displacement, const Vector &forces)
{
  const Vector coarse = solve(forces);
  const double driving_work = mpi::sum(local_dot(forces, coarse));
  if (!(driving_work > 0))
    return;

  const Vector nodal = space.prolongate(coarse);
  Vector moves;
  linear.trace(moves, nodal);
  const double step = step_length(moves, driving_work, mpi::sum(space.stiffness_product(coarse)));
  // Slender bodies are far softer than the weak springs, which must then give way.
  if (step > 2 || step < 0.3)
    weak = std::clamp(weak / step, 1e-10, firmest_weak);
  scale_and_add(displacement, 1, step, nodal);
  const auto &patches = local.interfaces.patches();
  const std::size_t n_points = local.interfaces.points().size();
  parallel_for(patches.size(), 128,
               [&](const std::size_t index)
               {
                 const double k = patches[index].k;
                 for (std::size_t point = patches[index].begin; point < patches[index].end; ++point)
                 {
                   const Tensor<1, dim> traction =
                       traction_change(patches[index], point, moves, step);
                   add_at(z, point, step * k * tensor_at<dim>(moves, point) + traction);
                   add_at(z, n_points + point,
                          step * k * tensor_at<dim>(moves, n_points + point) - traction);
                 }
               });
}

template class CoarseProblem<2>;
template class CoarseProblem<3>;
} // namespace latincut
