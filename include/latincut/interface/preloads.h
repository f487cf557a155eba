#pragma once

#include <latincut/interface/interfaces.h>

#include <map>

namespace latincut
{
/// The take-ups of preloaded interfaces. A take-up d shortens a bond to the jump -d, and takes d
/// from the gap of a contact. Either adds to the law's trial, and the total normal force rises with
/// it. So the local stage finds it by Newton's method, for all pairs of bodies at once.
template <int dim>
class Preloads
{
public:
  using Patch = typename Interfaces<dim>::Patch;
  /// The normal traction that the law gives at a point if this is added to its normal trial.
  using Respond = std::function<double(const Patch &patch, std::size_t point, double extra)>;

  /// Throws an InputError if a pair of bodies has two preloads.
  explicit Preloads(const Interfaces<dim> &interfaces);

  /// By the pair's name. A locked take-up stays at this value.
  void start_from(const std::map<std::string, double> &earlier);
  void set_time(double time);
  /// Whether any has its force prescribed, and is not locked.
  bool any_tightens() const;

  /// Collective. The take-ups at which `respond` gives the preloads, less the present ones.
  /// `stiffness` is the k / 2 that the law sees at each point.
  Vector find_changes(const Respond &respond, const Vector &stiffness) const;
  void change_by(const Vector &changes);
  /// Adds to the trials what these take-ups do, or the present ones.
  void add_to_trials(Vector &trials, const Vector &stiffness, const Vector &take_up) const;
  void add_to_trials(Vector &trials, const Vector &stiffness) const
  {
    add_to_trials(trials, stiffness, amounts);
  }

  /// What the take-up adds to the opening at a point.
  double opening(std::size_t point) const;
  /// By the place in Interfaces::pairs(). One that tightens is positive.
  std::map<std::uint32_t, double> take_ups() const;

private:
  struct Preload
  {
    std::uint32_t pair;
    const InterfaceRule *rule;
    /// 1 for a bond, which is pulled, and -1 for a contact.
    double sense;
    /// Nothing once it is locked.
    std::optional<double> force;
  };

  /// Calls `visit(preload's place, patch, point)`.
  template <typename Visit>
  void for_each_point(const Visit &visit) const;

  const Interfaces<dim> &interfaces;
  std::vector<Preload> preloads;
  Vector amounts;
  /// The preloaded patches of this rank with their preloads' places, and that place for each point.
  std::vector<std::pair<const Patch *, std::uint32_t>> patches;
  std::vector<std::uint32_t> of_point;
};
} // namespace latincut
