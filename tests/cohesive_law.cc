// The cohesive law at one point, for random constants and paths.

#include "solve.h"

#include <latincut/interface/law.h>

#include <random>

using namespace latincut;
using namespace latincut::tests;

namespace
{
constexpr unsigned int n_bonds = 60;

double uniform(const double low, const double high)
{
  static std::mt19937 generator(17); // NOLINT(cert-msc32-c,cert-msc51-cpp)
  return low + (high - low) * (static_cast<double>(generator()) / std::mt19937::max());
}

double log_uniform(const double low, const double high)
{
  return std::exp(uniform(std::log(low), std::log(high)));
}

std::unique_ptr<const Law> read_law(const Settings &settings)
{
  return Laws::entries().at("cohesive")(parameters(settings).top().subsection("Interfaces"));
}

/// The first component of a traction or a jump is the normal one.
Trial trial_of(const Tensor<1, 3> &traction, const double stiffness)
{
  return {traction[0], Triple(0, traction[1], traction[2]), stiffness, 0};
}

Tensor<1, 3> traction_of(const Response &response)
{
  return response.tangential + Triple(response.normal, 0, 0);
}

Tensor<1, 3> random_direction()
{
  const Tensor<1, 3> vector({uniform(-1, 1), uniform(-1, 1), uniform(-1, 1)});
  return vector / vector.norm();
}

/// Its strength and its fracture energy in tension are 1.
struct Bond
{
  explicit Bond(const Settings &friction = "")
      : law(read_law(line("Interfaces/Strength = 1\nInterfaces/Fracture energy = 1") +
                     line("Interfaces/Shear strength = ", shear_strength) +
                     line("Interfaces/Shear fracture energy = ", shear_energy) +
                     line("Interfaces/Mode mix exponent = ", exponent) + friction)),
        stiffness(log_uniform(1.05, 30) * law->least_search_direction() / 2)
  {
  }

  Response respond(const Tensor<1, 3> &trial, const History &history = {}) const
  {
    return law->respond(trial_of(trial, stiffness), history);
  }

  /// A trial of this size breaks the bond in any mode.
  double reach() const { return 3 * stiffness * std::max(1., shear_energy / shear_strength); }

  double shear_strength = log_uniform(0.5, 4);
  double shear_energy = log_uniform(0.3, 12);
  double exponent = log_uniform(0.6, 4);
  std::unique_ptr<const Law> law;
  double stiffness;
};

Settings friction(const std::string &onset)
{
  return line("Interfaces/Friction coefficient = 0.4\nInterfaces/Friction onset = ", onset);
}

/// With one strength and one energy, the traction is parallel to the jump and falls linearly.
void one_mode()
{
  const auto law = read_law("Interfaces/Strength = 3\nInterfaces/Fracture energy = 6\n");
  double error = std::abs(law->least_search_direction() - 1.5);
  for (unsigned int sample = 0; sample < 1000; ++sample)
  {
    Tensor<1, 3> direction = random_direction();
    direction[0] = std::abs(direction[0]);
    const double jump = uniform(0, 4);
    const double traction = 3 * (1 - jump / 4);
    const double stiffness = log_uniform(1, 100);
    const Response response =
        law->respond(trial_of((traction + stiffness * jump) * direction, stiffness), {});
    error = std::max({error, (traction_of(response) - traction * direction).norm(),
                      std::abs(response.history.opening - jump),
                      std::abs(response.history.dissipated - 3 * jump / 2),
                      std::abs(response.stored - traction * jump / 2),
                      std::abs(response.damage - jump / 4)});
  }
  check_near("without the keys of shear, all directions are alike", error, 0, 1e-12);
}

void onset()
{
  bool holds = true;
  for (unsigned int sample = 0; sample < n_bonds; ++sample)
  {
    const Bond bond;
    const double angle = uniform(0, dealii::numbers::PI / 2);
    const Triple limit(std::cos(angle), 0, bond.shear_strength * std::sin(angle));
    const Response below = bond.respond(0.9999 * limit);
    holds = holds && (traction_of(below) - 0.9999 * limit).norm() < 1e-14 && below.damage == 0 &&
            below.status == Status::stick && bond.respond(1.0001 * limit).damage > 0;
  }
  check("a bond is rigid up to the ellipse of its strengths", holds);
}

/// The traction and the jump each keep their direction, and the one falls linearly as the other
/// grows. In each mode the area under that line is its share of the toughness.
void proportional_paths()
{
  double traction_error = 0;
  double energy_error = 0;
  for (unsigned int sample = 0; sample < n_bonds; ++sample)
  {
    const Bond bond;
    const double mix = std::clamp(uniform(-0.1, 1.1), 0., 1.);
    const double toughness = 1 + (bond.shear_energy - 1) * std::pow(mix, bond.exponent);
    const double sine = std::sqrt(mix / (mix + (1 - mix) * bond.shear_energy));
    const Triple peak(std::sqrt(1 - sine * sine), bond.shear_strength * sine, 0);
    const Triple last_jump(mix < 1 ? 2 * (1 - mix) * toughness / peak[0] : 0,
                           mix > 0 ? 2 * mix * toughness / peak[1] : 0, 0);
    History history;
    for (const double way : {0.01, uniform(0.1, 0.5), uniform(0.5, 0.99), 1.})
    {
      const Response response =
          bond.respond((1 - way) * peak + bond.stiffness * way * last_jump, history);
      history = response.history;
      traction_error = std::max(traction_error, (traction_of(response) - (1 - way) * peak).norm());
      energy_error = std::max(energy_error, std::abs(history.dissipated / toughness - way));
    }
  }
  check_near("on a proportional path it softens linearly", traction_error, 0, 1e-9);
  check_near("and dissipates Benzeggagh and Kenane's toughness", energy_error, 0, 1e-9);
}

/// Paths of six straight legs, which open, close, turn and unload the bond.
void winding_paths(const std::string &name, const Settings &settings)
{
  constexpr unsigned int n_legs = 6;
  constexpr unsigned int steps_per_leg = 1000;
  bool never_heals = true;
  double imbalance = 0;
  for (unsigned int sample = 0; sample < n_bonds; ++sample)
  {
    const Bond bond(settings);
    Response last;
    Tensor<1, 3> start;
    Tensor<1, 3> last_jump;
    double work = 0;
    double largest_error = 0;
    for (unsigned int leg = 1; leg <= n_legs; ++leg)
    {
      const Tensor<1, 3> end = uniform(0.3, 1) * leg / n_legs * bond.reach() * random_direction();
      for (unsigned int step = 1; step <= steps_per_leg; ++step)
      {
        // The short steps at first resolve the onset.
        const Tensor<1, 3> trial = start + std::pow(1. * step / steps_per_leg, 2) * (end - start);
        const Response next = bond.respond(trial, last.history);
        const Tensor<1, 3> jump = (trial - traction_of(next)) / bond.stiffness;
        work += (traction_of(next) + traction_of(last)) * (jump - last_jump) / 2;
        never_heals = never_heals && next.history.opening >= last.history.opening &&
                      next.history.dissipated >= last.history.dissipated && next.damage <= 1 &&
                      next.stored >= 0 && jump[0] > -1e-12;
        largest_error =
            std::max(largest_error, std::abs(next.stored + next.history.dissipated - work));
        last = next;
        last_jump = jump;
      }
      start = end;
    }
    imbalance = std::max(imbalance, largest_error / std::max(work, 1.));
  }
  check(name + ": it never heals, penetrates or gains energy", never_heals);
  check_between(name + ": work is stored or dissipated", imbalance, 0, 0.01);
}

/// A law with several answers would jump from one to another somewhere. Halving a segment of trials
/// towards the larger change of the traction closes in on such a jump.
void continuity(const std::string &name, const Settings &settings)
{
  double largest_jump = 0;
  bool keeps_damage = true;
  for (unsigned int sample = 0; sample < n_bonds; ++sample)
  {
    const Bond bond(settings);
    const auto random_trial = [&]
    { return log_uniform(0.5, 2 * bond.reach()) * random_direction(); };
    for (unsigned int segment = 0; segment < 100; ++segment)
    {
      const History history = segment % 2 == 0 ? History() : bond.respond(random_trial()).history;
      const auto change = [&](const Tensor<1, 3> &from, const Tensor<1, 3> &to)
      {
        return (traction_of(bond.respond(to, history)) - traction_of(bond.respond(from, history)))
            .norm();
      };
      Tensor<1, 3> from = random_trial();
      Tensor<1, 3> to = random_trial();
      Trial held = trial_of(to, bond.stiffness);
      held.may_soften = false;
      keeps_damage =
          keeps_damage && bond.law->respond(held, history).history.opening == history.opening;
      for (unsigned int halving = 0; halving < 40; ++halving)
      {
        const Tensor<1, 3> middle = (from + to) / 2;
        (change(from, middle) > change(middle, to) ? to : from) = middle;
      }
      largest_jump = std::max(largest_jump, change(from, to));
    }
  }
  check_near(name + ": the answer is continuous", largest_jump, 0, 1e-6);
  check(name + ": it keeps its damage when told to", keeps_damage);
}

/// Under a pressure of 2 the shear goes straight from the strength to the friction of 0.8.
void friction_with_damage()
{
  double error = 0;
  for (unsigned int sample = 0; sample < n_bonds; ++sample)
  {
    const Bond bond(friction("with damage"));
    History history;
    for (const double way : {0.1, 0.5, 0.9, 1.1, 2.})
    {
      const double damage = std::min(way, 1.);
      const Triple traction(-2, 0, (1 - damage) * bond.shear_strength + damage * 0.8);
      const Triple jump(0, 0, way * 2 * bond.shear_energy / bond.shear_strength);
      const Response response = bond.respond(traction + bond.stiffness * jump, history);
      history = response.history;
      error = std::max(error, (traction_of(response) - traction).norm());
    }
  }
  check_near("friction sets in with the damage", error, 0, 1e-9);
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               one_mode();
               onset();
               proportional_paths();
               friction_with_damage();
               winding_paths("no friction", "");
               continuity("no friction", "");
               for (const std::string onset : {"after failure", "with damage"})
               {
                 winding_paths("friction " + onset, friction(onset));
                 continuity("friction " + onset, friction(onset));
               }
             });
}
