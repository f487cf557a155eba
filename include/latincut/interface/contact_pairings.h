#pragma once

#include <latincut/interface/coarse_contact.h>

namespace latincut
{
/// The interfaces of the mesh as LaTIn's pairings: the local stage with its laws and filter, and
/// the springs that hold the spins.
template <int dim>
class ContactPairings : public Pairings<dim>
{
public:
  using typename Pairings<dim>::PairedPoint;

  ContactPairings(LocalStage<dim> &local, const Spins<dim> &spins)
      : local(local), spins(spins), coarse_contact(local, spins)
  {
    all_points.reserve(local.interfaces.points().size());
    for (const auto &patch : local.interfaces.patches())
      for (std::size_t point = patch.begin; point < patch.end; ++point)
        all_points.push_back({local.interfaces.points()[point].weight, patch.k});
  }

  const std::vector<PairedPoint> &points() const override { return all_points; }
  const Vector &scales() const override { return local.scales(); }
  const CoarsePairings<dim> *coarse() const override { return &coarse_contact; }

  void set_time(const double time) override
  {
    local.set_time(time);
    spins.check_loads();
  }
  void evaluate(Vector &change, const Vector &z, const Vector &traces) override
  {
    local.evaluate(change, z, traces);
    if (!spins.holds_any() || local.mean_strain.value().norm_square() == 0)
      return spins.resist(change, traces);
    // Across a periodic face, it is the second body's image that slips.
    Vector of_images = traces;
    local.mean_strain.add_to_jumps(of_images, all_points.size());
    spins.resist(change, of_images);
  }
  void accept_step() override { local.history = local.next_history(); }

  bool has_history() const override { return local.interfaces.has_history(); }
  bool softens() const override
  {
    return local.may_soften && !local.is_frozen() && local.interfaces.softens();
  }
  bool prescribe_force() const override
  {
    return !local.is_frozen() &&
           (local.preloads.any_tightens() || local.mean_strain.prescribes_stress());
  }
  std::string overload(const std::function<double()> &strain_energy,
                       const bool is_at_rest) const override
  {
    return local.mean_strain.overload(strain_energy, is_at_rest);
  }
  bool follows_paper() const override { return local.follows_paper(); }

  const Vector &tractions() const override { return local.all_tractions(); }
  Vector tractions_on_sides() const override
  {
    Vector result;
    local.tractions_on_sides(result);
    spins.add_reactions(result);
    return result;
  }
  double gap(const std::size_t point) const override { return local.gap(point); }

  double energy_of(const Vector &change) const override { return local.energy_of(change); }
  double largest_traction_error(const Vector &change) const override
  {
    return local.largest_traction_error(change);
  }
  double hidden_misfit(const Vector &change) const override { return local.hidden_misfit(change); }

private:
  LocalStage<dim> &local;
  const Spins<dim> &spins;
  CoarseContact<dim> coarse_contact;
  std::vector<PairedPoint> all_points;
};
} // namespace latincut
