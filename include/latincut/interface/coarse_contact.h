#pragma once

#include <latincut/interface/local_stage.h>
#include <latincut/interface/spins.h>
#include <latincut/latin/pairings.h>

namespace latincut
{
/// The interfaces as the coarse problem sees them, with springs that follow the slope of the law.
///
/// Where the law has no slope, as across an open gap, a weak spring stands in. It is as stiff as it
/// takes for the unbalanced forces to move the point about as far as the law's next kink. So a
/// loose body crosses its clearance in one step, and a slender one is not held back.
template <int dim>
class CoarseContact : public CoarsePairings<dim>
{
public:
  using typename CoarsePairings<dim>::Spring;

  CoarseContact(const LocalStage<dim> &local, const Spins<dim> &spins);

  const std::vector<Spring> &springs() const override { return all_springs; }
  std::vector<Tensor<2, dim>> resistances(const Vector &extra,
                                          const std::vector<double> &unbalanced) const override;
  std::vector<std::vector<Tensor<1, dim>>> free_jumps() const override;
  void trial_of(Vector &trials, const Vector &traces) const override
  {
    local.trial_of(trials, traces);
  }
  double respond(Vector &tractions, const Vector &extra, const Vector &trials,
                 double step) const override;
  void spread(Vector &on_sides, Vector &tractions) const override
  {
    local.spread(on_sides, tractions);
  }
  /// The springs on spins are as stiff as the search direction.
  void remove_settled(Vector &on_sides) const override { spins.remove_moments(on_sides); }

private:
  using Patch = typename Interfaces<dim>::Patch;

  /// The points of one patch that act as one spring, at their centroid.
  struct PointRange
  {
    const Patch *patch;
    std::size_t begin;
    std::size_t end;
  };

  /// The slope of the law at a point, over k / 2 and between 0 and 1.
  Tensor<2, dim> tangent_at(const Patch &patch, std::size_t point, const Tensor<1, dim> &extra,
                            double unbalanced) const;

  const LocalStage<dim> &local;
  const Spins<dim> &spins;
  std::vector<Spring> all_springs;
  std::vector<PointRange> spring_points;
  /// Of each piece's interfaces.
  std::vector<double> areas;
};
} // namespace latincut
