#include <latincut/interface/law.h>

namespace latincut
{
namespace
{
const LawKeys cohesive_keys({{"Strength", "", "number",
                              "Cohesive: the traction at which the bond starts to soften, the same "
                              "in tension and in shear."},
                             {"Fracture energy", "", "number",
                              "Cohesive: the energy per area that breaking the bond uses up."}});

/// Rigid up to the strength, then softening linearly in the effective opening
/// d = sqrt(max(0, normal jump)^2 + |tangential jump|^2), and unloading towards the origin.
class Cohesive : public Law
{
public:
  explicit Cohesive(const Section &section)
      : strength(section.positive_number("Strength")),
        energy(section.positive_number("Fracture energy")),
        friction(section.has("Friction coefficient")
                     ? section.non_negative_number("Friction coefficient")
                     : 0),
        final_opening(2 * energy / strength)
  {
  }

  Response respond(const Trial &trial, const History &history) const override
  {
    if (history.opening >= final_opening)
      return coulomb_response(trial, history, friction);

    // The traction is parallel to the jump, so only their sizes are unknown:
    // traction(d) + stiffness d = effective trial.
    const double tension = std::max(0., trial.normal);
    const double effective = std::sqrt(tension * tension + trial.tangential.norm_square());
    const double turning =
        strength * (1 - history.opening / final_opening) + trial.stiffness * history.opening;
    const bool loading = trial.may_soften && effective > turning;
    const double net_stiffness = trial.stiffness - strength / final_opening;
    const double opening = !loading            ? history.opening * effective / turning
                           : net_stiffness > 0 ? (effective - strength) / net_stiffness
                                               : final_opening;

    History next = history;
    next.opening = loading ? std::clamp(opening, history.opening, final_opening) : history.opening;
    next.dissipated = strength * next.opening / 2;
    if (next.opening == final_opening)
    {
      // Friction takes over from where the bond broke, which keeps the answer continuous.
      next.slip = final_opening / effective * trial.tangential;
      return coulomb_response(trial, next, friction);
    }
    const double share = effective > 0 ? 1 - trial.stiffness * opening / effective : 1;
    const Status status = next.opening == 0  ? Status::stick
                          : trial.normal > 0 ? Status::softening
                                             : Status::slip;
    return {std::min(0., trial.normal) + share * tension, share * trial.tangential, status, next};
  }

  bool uses_gap() const override { return false; }
  double least_search_direction() const override { return strength * strength / energy; }

private:
  double strength;
  double energy;
  double friction;
  double final_opening;
};

const Laws::Add cohesive("cohesive", [](const Section &section)
                         { return std::make_unique<Cohesive>(section); });
} // namespace
} // namespace latincut
