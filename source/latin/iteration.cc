#include <latincut/base/interrupt.h>
#include <latincut/latin/anderson.h>
#include <latincut/latin/coarse_problem.h>
#include <latincut/latin/iteration.h>

namespace latincut
{
namespace
{
template <int dim>
class Iteration
{
public:
  Iteration(LinearStage<dim> &linear, LocalStage<dim> &local, const Spins<dim> &spins,
            LatinState &state, const IterationSettings &settings, Log &log)
      : linear(linear), local(local), spins(spins), state(state), settings(settings), log(log)
  {
    if (settings.accelerate)
      anderson.emplace(local.scales(), linear.space.size());
    if (linear.coarse_space)
      coarse.emplace(linear, local, spins);
  }

  Outcome run(const IterationObserver &observe)
  {
    Accuracy accuracy{0, state.displacement.empty() ? 1e-3 : 0.1};
    state.displacement.resize(linear.space.size());
    for (outcome.iterations = 1;; ++outcome.iterations)
    {
      solve_both_stages(accuracy);
      observe(outcome.iterations, outcome.residual);
      if (has_ended())
      {
        outcome.tolerance = settings.tolerance;
        outcome.error = local.energy_of(change);
        return outcome;
      }
      stop_if_interrupted();

      if (anderson)
        accelerate();
      if (coarse && outcome.iterations >= pause_until)
        log.timed("coarse problem", [&] { correct(); });
      scale_and_add(state.z, 1, settings.relaxation, change);
      // An error e in the energy norm changes the residual by at most 2 e.
      accuracy = {0.05 * change_norm, 1e-12};
    }
  }

private:
  void local_stage()
  {
    log.timed("local stage",
              [&]
              {
                linear.trace(work, state.displacement);
                local.evaluate(change, state.z, work);
                spins.resist(change, work);
                change_norm = local.norm(change);
              });
    if (coarse)
      coarse_forces =
          log.timed("coarse problem", [&] { return coarse->unbalanced_forces(change); });
  }

  void correct()
  {
    if (coarse->update() && anderson)
      anderson->forget_compliance();
    coarse->correct(state.z, state.displacement, coarse_forces);
  }

  /// What Anderson's combination makes least: about the square of twice the error in the energy
  /// norm. The coarse problem must have been updated once.
  double merit()
  {
    return change_norm * change_norm +
           (coarse ? mpi::sum(local_dot(compliance(coarse_forces), coarse_forces)) : 0);
  }

  Vector compliance(const Vector &forces)
  {
    Vector result = coarse->solve(forces);
    scale_and_add(result, 4, 0, result);
    return result;
  }

  /// Solves again more exactly where the linear solvers' error could hide in a converged residual.
  void solve_both_stages(Accuracy accuracy)
  {
    for (unsigned int attempt = 0; attempt < 4; ++attempt)
    {
      linear_error = log.timed("linear stage",
                               [&] { return linear.solve(state.displacement, state.z, accuracy); });
      local_stage();
      work = state.z;
      scale_and_add(work, 1, 1, change);
      z_norm = std::max(local.norm(work), state.largest_norm);
      outcome.residual = change_norm == 0 ? 0 : change_norm / std::max(z_norm, 1e-16 * change_norm);
      if (outcome.residual > settings.tolerance)
        return;
      energy = 0;
      for (const auto &body : log.timed(
               "results", [&] { return local.interfaces.bulk.integrate(state.displacement); }))
        energy += body.strain_energy;
      energy_norm = std::max(std::sqrt(2 * std::max(energy, state.largest_energy)), 1e-6 * z_norm);
      allowed_linear_error = settings.tolerance * (z_norm > 0 ? std::min(0.1 * z_norm, energy_norm)
                                                              : 1e-3 * energy_norm);
      if (linear_error <= allowed_linear_error)
        return;
      accuracy = {allowed_linear_error / 2, 1e-12};
    }
  }

  /// A small residual is not enough. Where no equilibrium exists z drifts for ever and the relative
  /// residual falls all the same, so the pieces that only contact holds must be in balance. And in
  /// a slender body k W dwarfs the forces, so the energy and the reactions are checked too.
  bool has_ended()
  {
    if (!std::isfinite(outcome.residual))
      return fail(
          "the iteration has diverged; try a smaller Relaxation or another Search direction");
    const bool last = outcome.iterations >= settings.most_iterations;
    if (outcome.residual > settings.tolerance && !last)
      return false;

    const auto [piece, imbalance] = measure_imbalance();
    // A slight overload drifts too, so the further z outgrows the tractions the less is allowed.
    const double drift = imbalance > 0 ? std::clamp(z_norm / (10 * local.norm(work)), 1., 1e3) : 1;
    const bool balanced = imbalance <= std::clamp(10 * settings.tolerance / drift, 1e-9, 1e-2);
    outcome.drifts = !balanced;
    if (outcome.residual <= settings.tolerance && balanced)
    {
      // A rigid motion has no forces to compare with, so there rounding sets the end.
      const bool at_rounding =
          outcome.residual <= (outcome.iterations > last_gain + 10 ? 1e-9 : 1e-13);
      if (const double error = at_rounding ? 0 : std::max(energy_error(), reaction_error());
          error > 10 * settings.tolerance)
        return last &&
               fail(text(
                   "the residual is small, but the energy or the reactions are still uncertain by ",
                   100 * error, "% after ", outcome.iterations,
                   " iterations, as happens with slender bodies; raise Maximum iterations"));
      if (linear_error > allowed_linear_error)
        return fail("the iterative linear solver does not converge; set Linear solver = direct");
      state.largest_norm = z_norm;
      return outcome.converged = true;
    }
    if (imbalance < 0.9 * least_imbalance)
    {
      least_imbalance = imbalance;
      last_gain_in_balance = outcome.iterations;
    }
    const std::string share = text(100 * imbalance, "% of the forces on ",
                                   balanced ? "" : linear.rigid_motions.describe(piece));
    if (!balanced && outcome.iterations >= last_gain_in_balance + 100)
      return fail("there is no equilibrium: " + share +
                  " stay unbalanced, and it drifts away. Contact cannot hold it against its load, "
                  "so add a support or check the load's sign");
    if (last)
      return fail(text("the residual is ", outcome.residual, " after ", outcome.iterations,
                       " iterations, against a Tolerance of ", settings.tolerance,
                       balanced ? "; raise Maximum iterations"
                                : ", and " + share +
                                      " are unbalanced; check that contact can hold it, or raise "
                                      "Maximum iterations"));
    return false;
  }

  /// The work of the unbalanced forces is the error in twice the energy, to first order.
  double energy_error()
  {
    linear.trace(work, state.displacement);
    const auto &points = local.interfaces.points();
    double sum = 0;
    for (std::size_t entry = 0; entry < 2 * points.size(); ++entry)
      sum += points[entry % points.size()].weight *
             (tensor_at<dim>(change, entry) * tensor_at<dim>(work, entry)) / 2;
    return std::abs(mpi::sum(sum)) / (energy_norm * energy_norm);
  }

  /// The sum of the unbalanced forces is what the reactions lack to balance the loads. It is taken
  /// over half of a typical reaction, of which there are at least two.
  double reaction_error() const
  {
    if (energy <= settings.tolerance * state.largest_energy)
      return 0;
    const auto &points = local.interfaces.points();
    Vector lack(dim);
    double carried = 0;
    for (std::size_t point = 0; point < points.size(); ++point)
    {
      add_at(lack, 0,
             points[point].weight / 2 *
                 (tensor_at<dim>(change, point) + tensor_at<dim>(change, points.size() + point)));
      carried += points[point].weight * local.traction(point).norm();
    }
    mpi::sum(lack);
    const double unbalanced = tensor_at<dim>(lack, 0).norm();
    const double external = linear.external_force(state.displacement);
    // In a shrink fit there may be no reactions but what is unbalanced.
    carried = mpi::sum(carried);
    const double least = external > 20 * unbalanced ? 0 : 1e-2 * carried;
    return std::max(unbalanced / std::max(external / 4, least),
                    local.hidden_misfit(change) / std::max(external / 4, carried));
  }

  bool fail(const std::string &failure)
  {
    outcome.failure = failure;
    return true;
  }

  /// Leaves the tractions in `work`.
  std::pair<std::size_t, double> measure_imbalance()
  {
    if (!linear.rigid_motions.any_hangs_on_contact())
      return {0, 0};
    local.tractions_on_sides(work);
    Vector nodal(linear.space.size());
    linear.add_interface_load(nodal, work);
    return linear.rigid_motions.imbalance(nodal);
  }

  /// Anderson's combination is kept only if its true residual is no worse. When nothing has been
  /// gained for long, plain steps follow, which cannot increase the residual of a monotone law.
  void accelerate()
  {
    log.timed("acceleration",
              [&] { anderson->add(state.z, state.displacement, change, coarse_forces); });
    if (outcome.iterations == 1)
      return;
    const double before = merit();
    if (before < 0.9 * least_merit)
    {
      least_merit = before;
      last_gain = outcome.iterations;
    }
    if (outcome.iterations >= last_gain + 30)
    {
      pause_until = outcome.iterations + 10;
      last_gain = pause_until;
      least_merit = INFINITY;
    }
    if (outcome.iterations < pause_until)
    {
      anderson->restart();
      return;
    }

    const double size_before = z_norm;
    if (!log.timed("acceleration",
                   [&]
                   {
                     return anderson->combine(state.z, state.displacement,
                                              [this](const Vector &forces)
                                              { return compliance(forces); });
                   }))
      return;
    local_stage();
    // In a drift the residuals are all alike, and their combination may lie arbitrarily far away.
    const bool gains = merit() <= (local.norm(state.z) > 2 * size_before ? 0.8 : 1) * before;
    rejections = gains ? 0 : rejections + 1;
    if (gains)
      return;
    anderson->last(state.z, state.displacement);
    local_stage();
    if (rejections >= 2)
      anderson->restart();
  }

  LinearStage<dim> &linear;
  LocalStage<dim> &local;
  const Spins<dim> &spins;
  LatinState &state;
  const IterationSettings &settings;
  Log &log;
  std::optional<Anderson> anderson;
  std::optional<CoarseProblem<dim>> coarse;

  Outcome outcome;
  /// z' - z.
  Vector change;
  Vector coarse_forces;
  Vector work;
  double change_norm = 0;
  double z_norm = 0;
  double energy = 0;
  double energy_norm = 0;
  double linear_error = 0;
  double allowed_linear_error = 0;

  double least_merit = INFINITY;
  unsigned int last_gain = 0;
  unsigned int pause_until = 0;
  unsigned int rejections = 0;
  double least_imbalance = INFINITY;
  unsigned int last_gain_in_balance = 0;
};
} // namespace

template <int dim>
Outcome iterate(LinearStage<dim> &linear, LocalStage<dim> &local, const Spins<dim> &spins,
                LatinState &state, const IterationSettings &settings,
                const IterationObserver &observe, Log &log)
{
  return Iteration<dim>(linear, local, spins, state, settings, log).run(observe);
}

template Outcome iterate(LinearStage<2> &, LocalStage<2> &, const Spins<2> &, LatinState &,
                         const IterationSettings &, const IterationObserver &, Log &);
template Outcome iterate(LinearStage<3> &, LocalStage<3> &, const Spins<3> &, LatinState &,
                         const IterationSettings &, const IterationObserver &, Log &);
} // namespace latincut
