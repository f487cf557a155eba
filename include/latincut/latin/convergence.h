#pragma once

#include <latincut/latin/residual.h>

namespace latincut
{
/// Judges the iterates of one load step. All members are collective.
///
/// A small residual is a small change, and no small error: a crack that creeps on, a slender body
/// and a body that drifts away all have one. So once the residual is below the tolerance, the
/// errors that users care for are estimated, and must be small too.
template <int dim>
class Convergence
{
public:
  /// `state` is the one from which the step starts.
  Convergence(Residual<dim> &residual, const LatinState &state, const IterationSettings &settings);

  /// Takes note of an iterate, whose residual has been evaluated. Returns the energy norm of the
  /// error that the linear solvers may have left in it.
  double measure(const LatinState &state);

  double relative_residual() const { return relative; }

  /// How the step ends with that iterate, if it does.
  std::optional<Outcome> judge(LatinState &state, unsigned int iteration, bool linear_is_exact);

private:
  using Imbalance = typename Decomposition<dim>::Imbalance;

  /// Gives why the step fails, an empty text if it has converged, and nothing if it goes on.
  std::optional<std::string> verdict(const LatinState &state, const Imbalance &imbalance);
  /// The first quantity that is not yet accurate enough, if there is one.
  std::optional<std::string> uncertain_quantity(const LatinState &state);

  // Estimates of relative errors.
  double reaction_error(double external_force) const;
  double reaction_drift() const;
  double traction_error() const;
  /// It need only be exact enough to compare with `allowed`.
  double energy_error(double allowed);

  double carried_force() const;
  Imbalance measure_imbalance() const;
  bool is_balanced(const Imbalance &imbalance) const;
  bool runs_away(const Imbalance &imbalance);
  bool collapses() const;
  std::string describe(const Imbalance &imbalance) const;
  /// What to do when the iterations have run out.
  std::string advice(const Imbalance &imbalance) const;

  Residual<dim> &residual;
  const Decomposition<dim> &decomposition;
  const Pairings<dim> &pairings;
  const IterationSettings &settings;

  /// That of the earlier steps.
  const double largest_energy;
  /// A force below this is lost in rounding.
  const double least_force;
  /// Whether a load pushes a piece that only contact holds. Then there must be strain, and a large
  /// z may be a drift.
  const bool may_drift;

  double z_norm = 0;
  double relative = 0;
  /// These are known only while the residual is below the tolerance.
  double energy = 0;
  double energy_norm = 0;
  bool is_rigid = false;

  /// For each iteration so far.
  std::vector<double> residuals;
  std::vector<double> z_norms;
  /// The same once the iteration has proved slow.
  std::vector<double> external_forces;
  /// The same for the norms of the inelastic increments, and of their change, over that of the
  /// elastic strain.
  std::vector<double> flows;
  std::vector<double> flow_residuals;
  double flow = 0;
  double flow_residual = 0;
  /// Those of the iterate before.
  Vector last_tractions;
  bool has_run_away = false;
  double least_imbalance = INFINITY;
  std::size_t last_gain_in_balance = 0;
};
} // namespace latincut
