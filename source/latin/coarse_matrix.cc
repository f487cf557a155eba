#include <latincut/base/threads.h>
#include <latincut/body/face_jumps.h>
#include <latincut/geometry/normals.h>
#include <latincut/latin/coarse_matrix.h>

#include <numeric>

namespace latincut
{
namespace
{
// The least stiffness of a spring, over k / 2. A plate whose thickness over its length is t gives
// way to about t^4 across and t^2 along it, and the springs must be weaker still.
constexpr double least_across = 1e-11;
constexpr double least_along = 1e-7;
/// The springs on a curve resist a spin a little, since they sit at centroids. These outweigh that.
constexpr double least_along_spin = 1e-2;

/// The matrix is factorised again when the springs of a piece have changed by this share.
constexpr double largest_change = 0.1;

/// Added to the diagonal, relatively, for the coarse nodes that hardly touch their piece.
constexpr double diagonal_shift = 1e-13;
} // namespace

template <int dim>
CoarseMatrix<dim>::CoarseMatrix(const CoarseSpace<dim> &space, const LocalStage<dim> &local,
                                const Spins<dim> &spins)
    : space(space), local(local), spins(spins)
{
  place_springs();
  resistance.resize(springs.size());
  factorised_resistance = resistance;
  couple_cells();

  std::vector<std::uint32_t> names(space.n_nodes());
  std::iota(names.begin(), names.end(), 0);
  std::vector<BlockMatrix::Entry> entries;
  space.append_stiffness(entries);
  BlockMatrix(dim, space.n_nodes(), coupled_nodes).append_entries(names.data(), entries);
  stiffness = BlockMatrix(dim, space.n_nodes(), entries);
  nodes.start = {0, space.n_nodes()};
  for (const std::uint32_t node : names)
    nodes.nodes.push_back({node, 0, {node, 0, 0}});
}

template <int dim>
void CoarseMatrix<dim>::couple_cells()
{
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> by_cells;
  for (std::size_t index = 0; index < springs.size(); ++index)
  {
    const Point<dim> &centre = springs[index].centre;
    const auto &pieces = local.interfaces.sheets()[springs[index].patch->sheet].pieces;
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
    couplings[known->second].push_back(index);
  }
}

/// A spring for each patch is enough on a sheet of many cells. On a smaller one they would miss
/// the resistance to turning, which is all that holds a splinter, so there each point has its own.
template <int dim>
void CoarseMatrix<dim>::place_springs()
{
  const auto &points = local.interfaces.points();
  for (const Patch &patch : local.interfaces.patches())
  {
    const std::size_t count = local.interfaces.is_small(patch) ? 1 : patch.end - patch.begin;
    for (std::size_t begin = patch.begin; begin < patch.end; begin += count)
    {
      Point<dim> centre;
      double area = 0;
      for (std::size_t point = begin; point < begin + count; ++point)
      {
        centre += std::abs(points[point].weight) * points[point].position;
        area += std::abs(points[point].weight);
      }
      if (area > 0)
        springs.push_back({&patch, begin, begin + count, centre / area});
    }
  }
}

template <int dim>
std::vector<double> CoarseMatrix<dim>::unbalanced_tractions(Vector forces) const
{
  mpi::sum(forces);
  std::vector<double> areas(space.n_pieces());
  for (const auto &sheet : local.interfaces.sheets())
    for (const std::uint32_t piece : sheet.pieces)
      areas[piece] += std::abs(sheet.area);
  std::vector<double> result(areas.size());
  for (std::size_t piece = 0; piece < areas.size(); ++piece)
    for (std::size_t node = space.first_node(piece);
         areas[piece] > 0 && node < space.first_node(piece + 1); ++node)
      result[piece] += tensor_at<dim>(forces, node).norm() / areas[piece];
  return result;
}

template <int dim>
Tensor<2, dim> CoarseMatrix<dim>::tangent_at(const Patch &patch, const std::size_t point,
                                             const Tensor<1, dim> &extra,
                                             const double unbalanced) const
{
  const Law &law = *local.interfaces.rule(patch).law;
  const Trial trial = local.trial(point, extra);
  const Response response = local.respond(patch, point, extra);
  const bool open = response.status == Status::open;
  const auto slope_along = [&](const Tensor<1, dim> &direction)
  {
    constexpr double relative_step = 1e-6;
    const double step = std::max(relative_step * (std::abs(trial.normal) + trial.tangential.norm()),
                                 std::sqrt(std::numeric_limits<double>::min()));
    const Response moved = local.respond(patch, point, extra + step * direction);
    return (local.traction_of(moved, point) - local.traction_of(response, point)) * direction /
           step;
  };
  // What the law does not carry of the trial is k / 2 times the way back to its last kink.
  const auto weak_spring = [unbalanced](const double way)
  { return unbalanced > 0 ? unbalanced / (2 * (unbalanced + way)) : 0; };

  const Tensor<1, dim> &normal = local.interfaces.points()[point].normal;
  const double opening = std::abs(
      trial.normal + (open || law.uses_gap() ? trial.stiffness * trial.gap : 0) - response.normal);
  const double across =
      std::max({open ? 0 : slope_along(-normal), weak_spring(opening), least_across});
  Tensor<2, dim> tangent = std::min(across, 1.) * outer_product(normal, normal);

  const auto &[first, second] = local.interfaces.sheets()[patch.sheet].pieces;
  double along =
      spins.holds_on_curve(first) || spins.holds_on_curve(second) ? least_along_spin : least_along;
  const bool shears = law.tractions() != Law::Tractions::normal_only;
  if (shears)
  {
    const Tensor<1, 3> stuck = local.history.empty() ? Tensor<1, 3>() : local.history[point].slip;
    const double slip = (trial.tangential - trial.stiffness * stuck - response.tangential).norm();
    along = std::max(along, weak_spring(std::max(opening, slip)));
  }
  if (open || !shears)
    return tangent + along * (identity_times<dim>(1) - outer_product(normal, normal));
  // A point that slides has no slope along its shear, but has one across it.
  for (const Tensor<1, dim> &direction : tangents_to(normal, resized<dim>(response.tangential)))
    tangent += std::clamp(slope_along(direction), along, 1.) * outer_product(direction, direction);
  return tangent;
}

template <int dim>
bool CoarseMatrix<dim>::follow_law(const Vector &extra, const Vector &forces)
{
  const auto &sheets = local.interfaces.sheets();
  const std::vector<double> unbalanced = unbalanced_tractions(forces);
  const auto follow = [&](const std::size_t index)
  {
    const Spring &spring = springs[index];
    const auto &[first, second] = sheets[spring.patch->sheet].pieces;
    resistance[index] = 0;
    for (std::size_t point = spring.begin; point < spring.end; ++point)
      resistance[index] +=
          std::abs(local.interfaces.points()[point].weight) *
          tangent_at(*spring.patch, point,
                     extra.empty() ? Tensor<1, dim>() : tensor_at<dim>(extra, point),
                     std::max(unbalanced[first], unbalanced[second]));
  };
  parallel_for(springs.size(), 128, follow);

  std::vector<double> excess(space.n_pieces());
  for (std::size_t index = 0; index < springs.size(); ++index)
    for (const std::uint32_t piece : sheets[springs[index].patch->sheet].pieces)
      excess[piece] += (resistance[index] - factorised_resistance[index]).norm() -
                       largest_change * resistance[index].norm();
  mpi::sum(excess);
  return *std::max_element(excess.begin(), excess.end()) > 0;
}

template <int dim>
std::vector<double> CoarseMatrix<dim>::matrix_of(const Coupling &coupling) const
{
  constexpr std::size_t n_corners = CoarseSpace<dim>::n_corners;
  std::vector<double> blocks(4 * n_corners * n_corners * dim * dim);
  for (const std::size_t index : coupling)
  {
    const Patch &patch = *springs[index].patch;
    const Point<dim> &centre = springs[index].centre;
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
void CoarseMatrix<dim>::factorise()
{
  factorised_resistance = resistance;
  BlockMatrix matrix = stiffness;
  make_in_parallel(
      couplings.size(), [this](const std::size_t index) { return matrix_of(couplings[index]); },
      [&](const std::size_t index, const std::vector<double> &blocks)
      {
        matrix.add(&coupled_nodes.nodes[coupled_nodes.start[index]],
                   2 * CoarseSpace<dim>::n_corners, blocks.data());
      });
  const auto hand_over = [&matrix](std::size_t /*system*/) { return std::move(matrix); };
  if (solver)
    solver->factorise(nodes, hand_over, diagonal_shift);
  else
    solver.emplace(nodes, std::vector<bool>{true}, dim, hand_over, diagonal_shift, MPI_COMM_WORLD);
}

template <int dim>
Vector CoarseMatrix<dim>::solve(const Vector &forces)
{
  Vector displacement(forces.size());
  solver.value().solve(displacement.data(), forces.data());
  return displacement;
}

template class CoarseMatrix<2>;
template class CoarseMatrix<3>;
} // namespace latincut
