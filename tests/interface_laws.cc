// The interface laws against closed forms, at both degrees.

#include "problems.h"

using namespace latincut;
using namespace latincut::tests;

namespace
{
const std::string joint = "interfaces/lower:upper/";

Triple slanted(const unsigned int dim)
{
  return dim == 2 ? Triple(1, 0, 0) : Triple(0.6, 0, 0.8);
}

/// Checks the force on the lower body at the end of each step, against a scale of 1.
void check_forces(const std::string &what, const Json &summary,
                  const std::vector<Tensor<1, 3>> &forces)
{
  double error = 0;
  for (std::size_t step = 0; step < forces.size(); ++step)
    error += (triple(summary, text("steps/", step, "/", joint, "force")) - forces[step]).norm();
  check_near(what, error, 0, 1e-6);
}

/// Under the pressure 10, with G = 500, the shear reaches its limit of 3 at a drag of 0.006. The
/// top is pressed, dragged to 0.004 and 0.02, let back to 0.016 and returned. The joint slips by
/// 0.014 and then back by 0.008.
void friction(const unsigned int dim, const unsigned int degree)
{
  const std::string name = variant(dim, degree);
  const Triple along = slanted(dim);
  const Triple down(0, -10, 0);
  const Json summary = solve(
      tolerance(1e-9) + sheared_layers(dim, along, ramps({0, 0.004, 0.02, 0.016, 0}), "-0.01") +
      coulomb(0.3) + loading(5, 5) + degree_of(degree));
  check_forces(name + "friction sticks, slips, unloads and slips back", summary,
               {down, down + 2 * along, down + 3 * along, down + along, down - 3 * along});
  bool status = true;
  for (unsigned int step = 0; step < 5; ++step)
    status = status && std::abs(number(summary, text("steps/", step, "/", joint, "slip_fraction")) -
                                (step == 2 || step == 4 ? 1 : 0)) < 1e-12;
  check(name + "friction reports which", status);
  check_relative(name + "friction leaves a slip", number(summary, joint + "max_slip"), 0.006, 1e-6);
  check_relative(name + "friction dissipates shear times path",
                 number(summary, joint + "dissipated_energy"), 3 * 0.022, 1e-6);
}

/// With strength 1 and fracture energy 0.005 the bond breaks at an opening of 0.01. A pull of
/// 0.0055 opens it half-way, at the stress 0.5.
void cohesion_in_tension(const unsigned int dim, const unsigned int degree)
{
  const std::string name = variant(dim, degree);
  const std::string pull = ramps({0.0009, 0.0055, 0.00275, -0.001, 0.00275, 0.012, -0.001, 0.0009});
  const Json summary = solve(
      two_layers(dim) + condition("top", "y max", "Displacement = " + components(dim, 0, pull, 0)) +
      cohesive(1, 0.005) + loading(8, 8) + tolerance(1e-9) + degree_of(degree));
  std::vector<Tensor<1, 3>> forces;
  for (const double stress : {0.9, 0.5, 0.25, -1., 0.25, 0., -1., 0.})
    forces.push_back(Triple(0, stress, 0));
  check_forces(name + "a bond softens, unloads, closes and breaks, and never heals", summary,
               forces);
  check_relative(name + "half-way it has used half its energy",
                 number(summary, "steps/4/" + joint + "dissipated_energy"), 0.0025, 1e-6);
  check_relative(name + "and at last all", number(summary, joint + "dissipated_energy"), 0.005,
                 1e-6);
}

/// The same bond in shear under the pressure 2. Once it has broken, friction carries 0.4.
void cohesion_in_shear(const unsigned int dim, const unsigned int degree)
{
  const Triple along = slanted(dim);
  const Triple down(0, -2, 0);
  check_forces(variant(dim, degree) + "a bond in shear softens, unloads, breaks and rubs",
               solve(tolerance(1e-9) +
                     sheared_layers(dim, along, ramps({0.0018, 0.006, 0.003, 0.03}), "-0.002") +
                     cohesive(1, 0.005) + "Interfaces/Friction coefficient = 0.2\n" +
                     loading(4, 4) + degree_of(degree)),
               {down + 0.9 * along, down + 0.5 * along, down + 0.25 * along, down + 0.4 * along});
}

/// With so little fracture energy the broken bond is in equilibrium at every one of these loads,
/// and k is far stiffer than the cells. The tolerance is the default.
void brittle_bond(const double energy)
{
  const Json summary =
      solve(two_layers(2, {2, 41, 0}) + cohesive(1, energy) + loading(3, 3) +
            condition("top", "y max", "Displacement = 0, " + ramps({0.0008, 0.00099, 0.00105})));
  const std::string name = text("a bond of energy ", energy);
  check_near(name + " holds at 80% of its strength",
             number(summary, "steps/0/" + joint + "force/1"), 0.8, 1e-3);
  check_near(name + " holds at 99%", number(summary, "steps/1/" + joint + "force/1"), 0.99, 1e-3);
  check_near(name + " snaps at 105%", number(summary, "boundaries/top/reaction/1"), 0, 1e-3);
}

void gaps(const unsigned int dim, const unsigned int degree)
{
  const std::string name = variant(dim, degree);
  const Settings pressed =
      two_layers(dim) + tolerance(1e-9) + degree_of(degree) + loading(3, 3) +
      condition("top", "y max",
                "Displacement = " + components(dim, 0, ramps({-1e-3, -5e-3, 1e-3}), 0));
  check_forces(name + "a clearance closes and opens",
               solve(pressed + "Interfaces/Initial gap = 0.002\n"),
               {Triple(), Triple(0, -3, 0), Triple()});
  check_forces(name + "a bonded joint carries tension",
               solve(pressed + "Interfaces/Law = bonded\n"),
               {Triple(0, -1, 0), Triple(0, -5, 0), Triple(0, 1, 0)});
}

/// Lame: an interference d between radii a and 1 gives the pressure E d (1 - a^2) / (2 a).
void shrink_fit(const unsigned int degree)
{
  const Json summary =
      solve(quarter_circles(16) + body("hub", 2e5, 0.3, "background") + body("disc", 2e5, 0.3) +
            "Plane assumption = plane stress\nInterfaces/Initial gap = -1e-3\n" + tolerance(1e-6) +
            degree_of(degree));
  check_relative(variant(2, degree) + "a shrink fit", triple(summary, "interfaces/hub:disc/force"),
                 Triple(64, 64, 0), degree == 1 ? 1e-2 : 1e-4);
}

/// On a slope of 0.2 a block sticks if the coefficient is above that, and else slides away.
void slope(const unsigned int degree)
{
  const auto force = [degree](const double coefficient)
  {
    return number(solve(two_layers(2, {5, 5, 0}) + level_set("upper", "0.41 + 0.2*x - y") +
                        condition("top", "y max", "Displacement = free, -0.001") +
                        coulomb(coefficient) + tolerance(1e-8) + degree_of(degree)),
                  joint + "force/1");
  };
  check_near(variant(2, degree) + "a block sticks on a slope", force(0.21), -1, 1e-5);
  check_near(variant(2, degree) + "or slides away", force(0.19), 0, 1e-5);
}

/// A slot parts the layers into two bars, of widths 0.3 and 0.4. Only the first is bonded.
void laws_by_place()
{
  const Json summary =
      solve(two_layers(2, {9, 3, 0}) + level_set("slot", "abs(x - 0.45) - 0.15") + tolerance(1e-9) +
            condition("top", "y max", "Displacement = 0, 0.001") +
            "Interfaces/glue/Bodies = lower, upper\nInterfaces/glue/Where = x < 0.45\n"
            "Interfaces/glue/Law = bonded\n");
  check_forces("only the bonded part carries tension", summary, {Triple(0, 0.3, 0)});
  check_near("the rest opens", number(summary, joint + "contact_fraction"), 3. / 7, 1e-9);
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               for (const unsigned int degree : {1, 2})
               {
                 for (const unsigned int dim : {2, 3})
                 {
                   friction(dim, degree);
                   cohesion_in_tension(dim, degree);
                   cohesion_in_shear(dim, degree);
                   gaps(dim, degree);
                 }
                 shrink_fit(degree);
                 slope(degree);
               }
               laws_by_place();
               brittle_bond(1e-4);
               brittle_bond(1e-7);
             });
}
