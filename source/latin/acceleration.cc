#include <latincut/latin/acceleration.h>

namespace latincut
{
namespace
{
/// After this many iterations in which the merit has not fallen to `gain` of its least,
/// `pause_length` plain ones follow. Those cannot increase the residual of a monotone law.
constexpr unsigned int most_without_gain = 30;
constexpr double gain = 0.9;
constexpr unsigned int pause_length = 10;

/// After this many bad combinations in a row, the earlier iterates belong to another state of
/// contact.
constexpr unsigned int most_rejections = 2;

/// Near a limit load the way to the answer is long, and leads through larger residuals. So where a
/// flow makes most of the residual, a combination may raise the merit by this factor.
constexpr double rise_while_flowing = 10;
/// A combination that goes back by more than this share of the residual heads for an unstable
/// equilibrium. A stable one lies ahead, but for the error of the combination.
constexpr double furthest_retreat = 0.25;

/// The iteration cycles if in this many iterations it gets less far than this share of its path.
constexpr unsigned int cycle_window = 16;
constexpr double least_headway = 0.3;
} // namespace

template <int dim>
Acceleration<dim>::Acceleration(Residual<dim> &residual, const bool with_anderson)
    : residual(residual), softens(residual.decomposition.pairings.softens())
{
  if (with_anderson)
    anderson.emplace(residual.decomposition.scales(), residual.decomposition.n_unknowns());
}

template <int dim>
void Acceleration<dim>::improve(LatinState &state)
{
  ++iteration;
  watch_for_cycle(state.z);
  if (anderson)
    combine(state);
  if (residual.coarse && iteration >= pause_until)
    residual.log.timed("coarse problem", [&] { correct(state); });
}

/// The coarse problem is softer than the mesh at a crack's tip, so it may break a bond that the
/// next iterations heal again, for ever. Such an iteration travels far and gets nowhere.
template <int dim>
void Acceleration<dim>::watch_for_cycle(const Vector &z)
{
  if (!softens || !residual.coarse)
    return;
  const auto distance_from = [&](Vector other)
  {
    other.resize(z.size());
    scale_and_add(other, 1, -1, z);
    return residual.decomposition.norm(other);
  };
  if (iteration > 1)
    window.path += distance_from(std::move(last_z));
  last_z = z;
  if ((iteration - 1) % cycle_window != 0)
    return;
  // Headway under restraint may only be the way back, so a second cycle ends the trying.
  const bool cycles = iteration > 1 && distance_from(window.start) < least_headway * window.path;
  n_cycles += cycles ? 1 : 0;
  residual.coarse->restrain(cycles || n_cycles > 1);
  window = {z, 0};
}

template <int dim>
void Acceleration<dim>::correct(LatinState &state)
{
  // There is no use in a balance that is more exact than the rest of the iterate.
  const auto correction = residual.coarse->balance(residual.coarse_forces, residual.norm);
  residual.coarse->move(state.z, state.displacement, correction);
  scale_and_add(residual.change, 1, 2, correction.tractions);
}

template <int dim>
Vector Acceleration<dim>::compliance(const Vector &forces)
{
  // A change is twice a traction, and the merit a square.
  Vector result = residual.coarse->solve(forces);
  scale_and_add(result, 4, 0, result);
  return result;
}

template <int dim>
double Acceleration<dim>::merit()
{
  const Vector &forces = residual.coarse_forces;
  return residual.norm * residual.norm +
         (residual.coarse ? mpi::sum(local_dot(compliance(forces), forces)) : 0);
}

template <int dim>
bool Acceleration<dim>::may_look_back(const double current_merit)
{
  // While a bond snaps the residual rises. The iterates from before have a smaller one, and any
  // combination would lead back to them.
  const bool snaps = softens && current_merit > std::exchange(last_merit, current_merit);
  if (snaps || current_merit < gain * least_merit)
  {
    least_merit = current_merit;
    last_gain = iteration;
  }
  if (iteration >= last_gain + most_without_gain)
  {
    last_gain = pause_until = iteration + pause_length;
    least_merit = INFINITY;
  }
  return !snaps && iteration >= pause_until;
}

template <int dim>
void Acceleration<dim>::combine(LatinState &state)
{
  const auto timed = [this](const auto &work) { return residual.log.timed("acceleration", work); };
  timed([&]
        { anderson->add(state.z, state.displacement, residual.change, residual.coarse_forces); });
  // The merit needs the coarse problem's tangent, which the first correction makes.
  if (iteration == 1)
    return;
  if (residual.coarse && residual.coarse->n_factorisations() != known_factorisations)
  {
    known_factorisations = residual.coarse->n_factorisations();
    anderson->forget_compliance();
  }
  const double before = merit();
  const auto [on_sides, internal] = residual.decomposition.may_flow()
                                        ? residual.decomposition.split_norm(residual.change)
                                        : std::pair(1., 0.);
  const double allowed_rise = internal > on_sides ? rise_while_flowing : 1;
  if (!may_look_back(before))
  {
    anderson->restart();
    return;
  }

  const auto coarse_compliance = [this](const Vector &forces) { return compliance(forces); };
  if (!timed([&] { return anderson->combine(state.z, state.displacement, coarse_compliance); }))
    return;
  if (softens && anderson->advance(state.z) < -furthest_retreat)
  {
    anderson->last(state.z, state.displacement);
    return;
  }
  residual.evaluate(state);
  if (merit() <= allowed_rise * before)
  {
    rejections = 0;
    return;
  }
  anderson->last(state.z, state.displacement);
  residual.evaluate(state);
  if (++rejections >= most_rejections)
    anderson->restart();
}

template class Acceleration<2>;
template class Acceleration<3>;
} // namespace latincut
