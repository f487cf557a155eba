#pragma once

#include <latincut/interface/filter.h>
#include <latincut/interface/frozen_laws.h>
#include <latincut/interface/levers.h>
#include <latincut/interface/mean_strain.h>
#include <latincut/interface/preloads.h>

namespace latincut
{
/// The local stage: the law at each interface point, between two filters. Vectors on the interfaces
/// hold the first body's side of all points, then the second's.
template <int dim>
class LocalStage
{
public:
  using Patch = typename Interfaces<dim>::Patch;

  /// Collective, like all members that do not take a point.
  LocalStage(const Interfaces<dim> &interfaces, InterfaceScheme scheme, double projection_penalty,
             const CellLoading<dim> *cell_loading = nullptr);

  std::size_t size() const { return 2 * trials.size(); }

  /// Whether the scheme is one of the paper's, which filter only the law's result.
  bool follows_paper() const { return !filter.filters_trial(); }

  /// Evaluates the gaps.
  void set_time(double time);

  /// From the z that fed a linear stage and the displacements W that it gave, the change z' - z
  /// that the local stage asks for. It equals twice the new traction less the linear stage's.
  void evaluate(Vector &change, const Vector &z, const Vector &displacements);

  /// The square root of the weight of each entry in the norm, which is L2 with the weight 1 / k.
  const Vector &scales() const { return norm_scales; }
  double norm(const Vector &vector) const;

  /// A change stands for a misfit of half itself in the traction, and of that over k in the
  /// displacement. This is the energy norm that they have in waves as short as the cells.
  double energy_of(const Vector &change) const;

  /// What displacements on both sides add to the trial that the law sees.
  void trial_of(Vector &result, const Vector &displacements) const;
  /// The tractions on both sides that come of the law's own, which are filtered in place.
  void spread(Vector &on_sides, Vector &law_tractions) const;

  // The following refer to the last evaluate().

  /// The law's answer at a point if `extra` is added to the trial traction.
  Response respond(const Patch &patch, std::size_t point, const Tensor<1, dim> &extra = {}) const;
  /// Collective. Adds to `extra` what the take-ups and the free mean strains must change to keep
  /// their preloads and stresses under it.
  void keep_preloads(Vector &extra) const;
  /// The trial itself.
  Trial trial(std::size_t point, const Tensor<1, dim> &extra = {}) const;
  /// A response's traction as a vector.
  Tensor<1, dim> traction_of(const Response &response, std::size_t point) const;
  /// The filtered traction on the first body.
  Tensor<1, dim> traction(const std::size_t point) const
  {
    return tensor_at<dim>(tractions, point);
  }
  const Vector &all_tractions() const { return tractions; }
  /// Collective. The tractions on both sides.
  void tractions_on_sides(Vector &result) const;
  /// Collective. The integral of the size of the traction's misfit in a change, where k is stiffer
  /// than the cells. There the residual hardly sees it.
  double hidden_misfit(const Vector &change) const;
  /// Collective. An estimate of the largest error of the traction that a change stands for.
  double largest_traction_error(const Vector &change) const;
  double gap(const std::size_t point) const { return gaps[point] + preloads.opening(point); }

  /// What the points remember if the step ends here.
  std::vector<History> next_history() const;

  /// Until thaw(), each point's law is its slope at the last evaluate(), with no gap or take-up.
  /// That is taken under an even pressure whose norm, as a part of z, is `pressing`.
  void freeze(double pressing = 0);
  /// Returns to the state before freeze().
  void thaw();
  bool is_frozen() const { return frozen.has_value(); }
  /// Collective. Whether all those slopes are symmetric.
  bool is_frozen_symmetric() const;

  /// What they remember of the steps before; empty if no law has a history.
  std::vector<History> history;
  bool may_soften = true;
  const Interfaces<dim> &interfaces;
  Preloads<dim> preloads;

private:
  /// The modulus of a patch's softer side over its cell's size.
  double cell_stiffness(const Patch &patch) const;

  /// The tractions on both sides for those on the first, with the couples across voids.
  void put_on_sides(Vector &on_sides, const Vector &on_first) const;

  /// For each point, the normal trial that the law sees for a normal jump of `jumps`.
  Vector filtered_springs(const Vector &jumps) const;
  void filter_stiffness();
  void filter_gaps();

  /// Only its solvers' work space changes.
  mutable Filter<dim> filter;
  Levers<dim> levers;
  Vector norm_scales;
  Vector gaps;
  /// The gaps and k / 2, as the law sees them.
  Vector filtered_gaps;
  Vector filtered_stiffness;
  Vector trials;
  Vector tractions;

  struct Frozen
  {
    std::vector<FrozenLaw<dim>> laws;
    Vector trials;
    Vector tractions;
    VoigtList<dim> strain;
  };
  std::optional<Frozen> frozen;
  double current_time = 0;

public:
  /// It comes last, since it is set up with the filter.
  MeanStrain<dim> mean_strain;
};
} // namespace latincut
