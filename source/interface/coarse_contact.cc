#include <latincut/base/threads.h>
#include <latincut/body/face_jumps.h>
#include <latincut/interface/coarse_contact.h>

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

constexpr std::size_t patches_per_task = 128;
} // namespace

/// A spring for each patch is enough on a sheet of many cells. On a smaller one they would miss
/// the resistance to turning, which is all that holds a splinter, so there each point has its own.
template <int dim>
CoarseContact<dim>::CoarseContact(const LocalStage<dim> &local, const Spins<dim> &spins)
    : local(local), spins(spins), areas(local.interfaces.bulk.space.cut_mesh.pieces().size())
{
  const Interfaces<dim> &interfaces = local.interfaces;
  for (const Patch &patch : interfaces.patches())
  {
    const std::size_t count = interfaces.is_small(patch) ? 1 : patch.end - patch.begin;
    for (std::size_t begin = patch.begin; begin < patch.end; begin += count)
    {
      Point<dim> centre;
      double area = 0;
      for (std::size_t index = begin; index < begin + count; ++index)
      {
        const ContactPoint<dim> &point = interfaces.points()[index];
        centre += std::abs(point.weight) * point.position;
        area += std::abs(point.weight);
      }
      if (area == 0)
        continue;
      // Across a void too both ends lie at one place, so that a common turn stretches no spring.
      // Across a periodic face the second lies at that place's image.
      all_springs.push_back({interfaces.sheets()[patch.sheet].pieces,
                             {centre / area, centre / area - interfaces.points()[begin].period},
                             patch.k});
      spring_points.push_back({&patch, begin, begin + count});
    }
  }
  for (const auto &sheet : interfaces.sheets())
    for (const std::uint32_t piece : sheet.pieces)
      areas[piece] += std::abs(sheet.area);
}

template <int dim>
Tensor<2, dim> CoarseContact<dim>::tangent_at(const Patch &patch, const std::size_t point,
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
std::vector<Tensor<2, dim>>
CoarseContact<dim>::resistances(const Vector &extra, const std::vector<double> &unbalanced) const
{
  const auto traction_on = [&](const std::uint32_t piece)
  { return areas[piece] > 0 ? unbalanced[piece] / areas[piece] : 0; };
  Vector added = extra;
  added.resize(local.size() / 2);
  local.keep_preloads(added);
  std::vector<Tensor<2, dim>> result(all_springs.size());
  const auto integrate = [&](const std::size_t index)
  {
    const auto &[patch, begin, end] = spring_points[index];
    const auto &[first, second] = all_springs[index].pieces;
    const double traction = std::max(traction_on(first), traction_on(second));
    for (std::size_t point = begin; point < end; ++point)
      result[index] += std::abs(local.interfaces.points()[point].weight) *
                       tangent_at(*patch, point, tensor_at<dim>(added, point), traction);
  };
  parallel_for(result.size(), patches_per_task, integrate);
  return result;
}

template <int dim>
std::vector<std::vector<Tensor<1, dim>>> CoarseContact<dim>::free_jumps() const
{
  std::vector<std::vector<Tensor<1, dim>>> result;
  for (const unsigned int component : local.mean_strain.free_components())
  {
    std::vector<Tensor<1, dim>> &jumps = result.emplace_back();
    for (const PointRange &range : spring_points)
      jumps.push_back(stretch_over(local.interfaces.points()[range.begin].period, component));
  }
  return result;
}

template <int dim>
double CoarseContact<dim>::respond(Vector &tractions, const Vector &extra, const Vector &trials,
                                   const double step) const
{
  const auto &patches = local.interfaces.patches();
  const auto &points = local.interfaces.points();
  // It holds what is added to the trials until each point has its answer.
  tractions = extra;
  scale_and_add(tractions, 1, step, trials);
  local.keep_preloads(tractions);
  const auto work_on = [&](const std::size_t begin, const std::size_t end)
  {
    double sum = 0;
    for (std::size_t index = begin; index < end; ++index)
      for (std::size_t point = patches[index].begin; point < patches[index].end; ++point)
      {
        const Tensor<1, dim> trial = tensor_at<dim>(trials, point);
        const Tensor<1, dim> traction = local.traction_of(
            local.respond(patches[index], point, tensor_at<dim>(tractions, point)), point);
        for (unsigned int axis = 0; axis < dim; ++axis)
          tractions[point * dim + axis] = traction[axis];
        sum += points[point].weight * 2 / patches[index].k * (traction * trial);
      }
    return sum;
  };
  return mpi::sum(parallel_sum(patches.size(), patches_per_task, work_on));
}

template class CoarseContact<2>;
template class CoarseContact<3>;
} // namespace latincut
