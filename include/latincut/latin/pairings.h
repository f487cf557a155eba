#pragma once

#include <latincut/base/tensor.h>
#include <latincut/linear_algebra/vector.h>

#include <cstdint>
#include <functional>
#include <string>

namespace latincut
{
/// What the coarse problem needs of the pairings: their law about the last Pairings::evaluate(),
/// and springs that stand for its slope. A trial is what the law sees of a jump W_1 - W_0, times
/// k / 2; trials and the law's tractions have `dim` entries a point.
template <int dim>
class CoarsePairings
{
public:
  struct Spring
  {
    /// Counted through all subdomains.
    std::array<std::uint32_t, 2> pieces;
    /// Where it is attached to each. These may lie apart, as on opposite faces of a periodic cell.
    std::array<Point<dim>, 2> ends;
    double k;
  };

  virtual ~CoarsePairings() = default;

  /// Those of this rank.
  virtual const std::vector<Spring> &springs() const = 0;

  /// For each spring the integral of the law's slope over k / 2, made positive definite, when
  /// `extra` is added to the trials. That may be empty. `unbalanced` has the size of the forces
  /// that are unbalanced on each piece.
  virtual std::vector<Tensor<2, dim>> resistances(const Vector &extra,
                                                  const std::vector<double> &unbalanced) const = 0;

  /// Unknowns of the pairings' own, which respond() settles, may add to the jumps, as the free mean
  /// strains of a periodic cell do. For each of them, what a unit of it adds at each spring.
  virtual std::vector<std::vector<Tensor<1, dim>>> free_jumps() const { return {}; }

  /// Collective, like the following. What displacements on the sides add to the trials.
  virtual void trial_of(Vector &trials, const Vector &traces) const = 0;

  /// Sets `tractions` to the law's when `extra` plus `step` times `trials` is added to its trials.
  /// Returns their work in the jumps that give `trials`.
  virtual double respond(Vector &tractions, const Vector &extra, const Vector &trials,
                         double step) const = 0;

  /// The tractions on the sides that come of the law's own, which it may overwrite.
  virtual void spread(Vector &on_sides, Vector &tractions) const = 0;

  /// Takes from tractions on the sides what the iteration settles better without a coarse problem.
  virtual void remove_settled(Vector & /*on_sides*/) const {}
};

/// Points of the subdomains' surfaces, joined two by two under a law. The two sides of a point need
/// not lie at one place, and a law may tie several points together. All members that compute are
/// collective.
template <int dim>
class Pairings
{
public:
  struct PairedPoint
  {
    /// Its area.
    double weight;
    /// The search direction.
    double k;
  };

  virtual ~Pairings() = default;

  /// Those of this rank.
  virtual const std::vector<PairedPoint> &points() const = 0;
  /// For each entry on the sides, sqrt(|weight| / k): the norm is L2 with the weight 1 / k.
  virtual const Vector &scales() const = 0;

  /// The subdomains have their time already.
  virtual void set_time(double time) = 0;

  /// The local stage. From the z = F + k W that fed the subdomains and the traces W that they gave,
  /// it sets `change` to z' - z on the sides, which is twice the law's traction less F.
  virtual void evaluate(Vector &change, const Vector &z, const Vector &traces) = 0;

  /// Makes the state of the last evaluate() the one from which the next step starts.
  virtual void accept_step() = 0;

  /// Null if the coarse problem is not wanted.
  virtual const CoarsePairings<dim> *coarse() const = 0;

  virtual bool has_history() const = 0;
  /// Whether a bond may now weaken as it opens.
  virtual bool softens() const { return false; }
  /// Whether they prescribe a force, against which the subdomains must strain.
  virtual bool prescribe_force() const { return false; }
  /// Whether the scheme is one of the paper's, which end on the residual and the forces.
  virtual bool follows_paper() const { return false; }

  // The following refer to the last evaluate().

  /// Why the bodies cannot carry the forces that the pairings prescribe, or else nothing.
  /// `is_at_rest` tells that the residual is small.
  virtual std::string overload(const std::function<double()> & /*strain_energy*/,
                               bool /*is_at_rest*/) const
  {
    return {};
  }

  /// On side 0.
  virtual const Vector &tractions() const = 0;
  /// All that the pairings put on the subdomains at equilibrium.
  virtual Vector tractions_on_sides() const = 0;
  virtual double gap(std::size_t point) const = 0;

  // The errors that a change stands for.

  /// In the energy norm, if it varies from cell to cell.
  virtual double energy_of(const Vector &change) const = 0;
  /// In the traction at any point.
  virtual double largest_traction_error(const Vector &change) const = 0;
  /// In the forces at points whose k is so large that the norm hardly sees them.
  virtual double hidden_misfit(const Vector & /*change*/) const { return 0; }
};
} // namespace latincut
