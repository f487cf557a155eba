#include <latincut/base/threads.h>
#include <latincut/latin/coarse_problem.h>

namespace latincut
{
namespace
{
/// A search for balance takes at most this many steps, and ends when one adds this share to the
/// work of all. The next iteration goes on from there.
constexpr unsigned int most_balancing_steps = 30;
constexpr double least_share_of_work = 1e-2;

/// The tangent is renewed after this many steps, or one that is longer or shorter than it foretold
/// by this factor.
constexpr unsigned int most_conjugate_steps = 4;
constexpr double largest_misjudgement = 4;

/// The first step along a direction at which the resistance balances the driving force.
/// `resisted(step)` gives their ratio, and is last called for the step that is returned.
template <typename Resisted>
double line_search(const Resisted &resisted, const bool may_lengthen)
{
  constexpr double slack = 0.2;
  // A longer stride could pass over a valley.
  constexpr double growth = 3;
  constexpr double longest_step = 1e4;
  constexpr unsigned int most_cuts = 40;

  struct Sample
  {
    double step;
    double ratio;
  };
  const auto sample = [&](const double step) { return Sample{step, resisted(step)}; };
  const auto secant = [](const Sample &low, const Sample &high)
  { return (1 - low.ratio) / (high.ratio - low.ratio); };

  Sample low{0, 0};
  Sample high = sample(1);
  if (!may_lengthen && high.ratio < 1)
    return high.step;
  while (high.ratio < 1 - slack)
  {
    // Nothing resists, and the tangent's own step is as good as any.
    if (high.step > longest_step)
      return sample(1).step;
    double next = growth * high.step;
    if (high.ratio > low.ratio)
      next = std::min(next, low.step + (high.step - low.step) * secant(low, high));
    low = std::exchange(high, sample(next));
  }
  Sample last = high;
  for (unsigned int cut = 0; cut < most_cuts && std::abs(last.ratio - 1) > slack; ++cut)
  {
    // Beside a kink the secant creeps, so every other cut is near the middle.
    const double margin = cut % 2 == 0 ? 0.01 : 0.3;
    last = sample(low.step +
                  (high.step - low.step) * std::clamp(secant(low, high), margin, 1 - margin));
    (last.ratio > 1 ? high : low) = last;
  }
  return last.step;
}
} // namespace

template <int dim>
CoarseProblem<dim>::CoarseProblem(const LinearStage<dim> &linear, const LocalStage<dim> &local,
                                  const Spins<dim> &spins)
    : linear(linear), local(local), spins(spins), space(linear.coarse_space.value()),
      matrix(space, local, spins)
{
}

template <int dim>
bool CoarseProblem<dim>::update(const Vector &extra, const Vector &forces)
{
  if (!matrix.follow_law(extra, forces) && !misleads)
    return false;
  matrix.factorise();
  ++factorisations;
  misleads = false;
  conjugate_steps = 0;
  return true;
}

template <int dim>
bool CoarseProblem<dim>::update()
{
  return update({}, Vector(space.n_nodes() * dim));
}

template <int dim>
Vector CoarseProblem<dim>::restrict(Vector tractions) const
{
  // The springs on spins are as stiff as the search direction, so the iteration settles them
  // itself.
  spins.remove_moments(tractions);
  Vector nodal(linear.space.size());
  linear.add_interface_load(nodal, tractions);
  return space.restrict(nodal);
}

template <int dim>
Vector CoarseProblem<dim>::unbalanced_forces(Vector change) const
{
  Vector forces = restrict(std::move(change));
  scale_and_add(forces, 0.5, 0, forces);
  return forces;
}

template <int dim>
Vector CoarseProblem<dim>::solve(const Vector &forces)
{
  return matrix.solve(forces);
}

template <int dim>
double CoarseProblem<dim>::respond(Vector &result, const Vector &extra, const Vector &trials,
                                   const double step) const
{
  const auto &patches = local.interfaces.patches();
  const auto &points = local.interfaces.points();
  result.resize(trials.size());
  return mpi::sum(parallel_sum(
      patches.size(), 128,
      [&](const std::size_t begin, const std::size_t end)
      {
        double sum = 0;
        for (std::size_t index = begin; index < end; ++index)
          for (std::size_t point = patches[index].begin; point < patches[index].end; ++point)
          {
            const Tensor<1, dim> trial = tensor_at<dim>(trials, point);
            const Tensor<1, dim> traction = local.traction_of(
                local.respond(patches[index], point, tensor_at<dim>(extra, point) + step * trial),
                point);
            for (unsigned int axis = 0; axis < dim; ++axis)
              result[point * dim + axis] = traction[axis];
            sum += points[point].weight * 2 / patches[index].k * (traction * trial);
          }
        return sum;
      }));
}

template <int dim>
double CoarseProblem<dim>::turn(Vector &direction, const Vector &forces)
{
  const Vector descent = matrix.solve(forces);
  const double work = mpi::sum(local_dot(forces, descent));
  // Polak and Ribiere's share of the last direction.
  const double share =
      conjugate_steps++ == 0
          ? 0
          : std::max(0., work - mpi::sum(local_dot(last_forces, descent))) / last_work;
  last_forces = forces;
  last_work = work;
  scale_and_add(direction, share, 1, descent);
  // After a rough line search that may hardly lead downhill.
  constexpr double least_descent = 0.1;
  const double driving = mpi::sum(local_dot(forces, direction));
  if (driving > least_descent * work)
    return driving;
  direction = descent;
  return work;
}

template <int dim>
typename CoarseProblem<dim>::Correction
CoarseProblem<dim>::balance(Vector forces, const double accuracy, const double largest_size)
{
  Correction result{Vector(linear.space.size()), Vector(local.size()), Vector(local.size())};
  // The coarse displacement so far, and what it adds to the law's trials.
  Vector total(forces.size());
  Vector extra(local.size() / 2);
  double work = 0;

  Vector direction(forces.size());
  Vector on_sides;
  Vector trials;
  Vector before;
  Vector after;
  conjugate_steps = 0;
  for (unsigned int count = 0; count < most_balancing_steps; ++count)
  {
    misleads = misleads || conjugate_steps >= most_conjugate_steps;
    update(extra, forces);
    const double driving = turn(direction, forces);
    if (!(driving > 0))
      break;

    const Vector nodal = space.prolongate(direction);
    linear.trace(on_sides, nodal);
    local.trial_of(trials, on_sides);
    const Vector elastic = space.elastic_forces(direction);
    const double elastic_work = mpi::sum(local_dot(elastic, direction));
    const double contact_work = respond(before, extra, trials, 0);
    const double step = line_search(
        [&](const double length)
        {
          return (length * elastic_work + respond(after, extra, trials, length) - contact_work) /
                 driving;
        },
        !is_restrained);
    misleads = step > largest_misjudgement || step < 1 / largest_misjudgement;

    scale_and_add(total, 1, step, direction);
    scale_and_add(extra, 1, step, trials);
    scale_and_add(result.displacement, 1, step, nodal);
    scale_and_add(result.traces, 1, step, on_sides);
    scale_and_add(after, 1, -1, before);
    local.spread(on_sides, after);
    scale_and_add(result.tractions, 1, 1, on_sides);
    work += step * driving;
    // A step that a kink has cut short says nothing of the way that is left.
    const double gain = std::max(step, 1.) * driving;
    if (is_restrained || gain <= std::max(accuracy * accuracy, least_share_of_work * work) ||
        work > largest_size * largest_size)
      break;
    scale_and_add(forces, 1, -step, elastic);
    scale_and_add(forces, 1, 1, restrict(on_sides));
  }
  // Where bonds soften, the pieces move further than the work shows.
  result.size = std::sqrt(std::max(work, mpi::sum(space.stiffness_product(total))));
  return result;
}

template <int dim>
double CoarseProblem<dim>::distance(const Vector &forces, const double limit)
{
  constexpr double share_of_limit = 0.3;
  return balance(forces, share_of_limit * limit, limit).size;
}

template <int dim>
void CoarseProblem<dim>::move(Vector &z, Vector &displacement, const Correction &correction) const
{
  scale_and_add(displacement, 1, 1, correction.displacement);
  const auto &patches = local.interfaces.patches();
  parallel_for(patches.size(), 128,
               [&](const std::size_t index)
               {
                 const auto &patch = patches[index];
                 for (const std::size_t side : {std::size_t{0}, z.size() / 2})
                   for (std::size_t entry = side + patch.begin * dim;
                        entry < side + patch.end * dim; ++entry)
                     z[entry] += patch.k * correction.traces[entry];
               });
}

template <int dim>
void CoarseProblem<dim>::correct(Vector &z, Vector &displacement, const Vector &forces)
{
  const Correction correction = balance(forces, INFINITY);
  move(z, displacement, correction);
  scale_and_add(z, 1, 1, correction.tractions);
}

template class CoarseProblem<2>;
template class CoarseProblem<3>;
} // namespace latincut
