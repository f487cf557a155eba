// What must hold for any solution: the balance of energy, and no dependence on the axes or on the
// search direction.

#include "problems.h"

using namespace latincut;
using namespace latincut::tests;

namespace
{
/// The work of the top, which moves rigidly, by the trapezoidal rule.
void check_energy(const std::string &name, const Json &summary, const std::string &interface)
{
  double work = 0;
  Tensor<1, 3> last_force;
  Tensor<1, 3> last_displacement;
  for (const Json &step : summary.at("steps"))
  {
    const Tensor<1, 3> force = triple(step, "boundaries/top/reaction");
    const Tensor<1, 3> displacement = triple(step, "boundaries/top/mean_displacement");
    work += (force + last_force) * (displacement - last_displacement) / 2;
    last_force = force;
    last_displacement = displacement;
  }
  const double dissipated = number(summary, "interfaces/" + interface + "/dissipated_energy");
  check_between(name + ": much of the work is dissipated", dissipated / work, 0.3, HUGE_VAL);
  check_relative(name + ": work is stored or dissipated",
                 number(summary, "strain_energy") + dissipated, work, 0.01);
}

void energy()
{
  for (const unsigned int degree : {1, 2})
  {
    const Settings layers = two_layers(2, degree == 1 ? Triple(24, 25, 0) : Triple(10, 11, 0)) +
                            degree_of(degree) + level_set("upper", "0.5 + 0.03*sin(5*x) - y") +
                            tolerance(1e-5);
    check_energy(variant(2, degree) + "friction",
                 solve(layers + coulomb(0.3) + loading(60, 3) +
                       condition("top", "y max",
                                 "Displacement = " + ramps({0, 0.003, 0}) + ", -0.001*min(t, 1)")),
                 "lower:upper");
    // Pulled and sheared until it softens all along, then let back, so that the bond stores
    // nothing.
    check_energy(variant(2, degree) + "cohesion",
                 solve(layers + cohesive(1, 0.005) + loading(60, 2) +
                       condition("top", "y max",
                                 "Displacement = " + ramps({0.003, 0}) + ", " + ramps({0.005, 0}))),
                 "lower:upper");
  }
}

/// A uniform shear with slip across a plane, all turned by `turn` against the mesh. In the plane's
/// frame the pressure is 10 and the shear at its limit of 3.
void turned_plane(const unsigned int degree)
{
  const Tensor<2, 3> turn = rotation(Triple(1, 2, 3), 0.7);
  const Tensor<1, 3> normal = turn * Triple(0, 1, 0);
  const Tensor<1, 3> along = turn * Triple(1, 0, 0);
  const Triple middle(0.5, 0.5, 0.5);
  const Tensor<2, 3> gradient = outer_product(0.006 * along - 0.01 * normal, normal);
  const Json summary =
      solve(grid(3, {3, 2, 3}) + level_set("upper", linear(3, -normal, middle)) +
            body("lower", 1000, 0, "background") + body("upper", 1000, 0) +
            held_exactly("lower", "box", affine(3, gradient, middle)) +
            held_exactly("upper", "box", affine(3, gradient, middle, 0.004 * along)) +
            coulomb(0.3) + tolerance(1e-9) + degree_of(degree));
  check_near(variant(3, degree) + "slip on a turned plane is exact", relative_error(summary), 0,
             1e-6);
}

/// Two blocks in partial slip, turned about the centre of the unit cube.
Json turned_blocks(const Tensor<2, 3> &turn, const std::string &bottom, const std::string &top)
{
  const Triple middle(0.5, 0.5, 0.5);
  return solve(
      grid(3, {5, 5, 5}) + level_set("upper", linear(3, turn * Triple(0.1, -1, -0.05), middle)) +
      body("lower", 1000, 0.3, "background") + body("upper", 4000, 0.2) + coulomb(0.3) +
      condition("bottom", bottom, "Displacement = 0, 0, 0") +
      condition("top", top, "Displacement = " + components(3, turn * Triple(5, -10, 7) / 1e4)) +
      tolerance(1e-7));
}

void turned_axes()
{
  const Json upright = turned_blocks(diagonal(1, 1, 1), "y min", "y max");
  check_between("the blocks slip in part", number(upright, "interfaces/lower:upper/slip_fraction"),
                0.1, 0.9);
  // A third of a turn about the diagonal takes x to y to z, and the mesh into itself.
  const Tensor<2, 3> turn = rotation(Triple(1, 1, 1), 2 * dealii::numbers::PI / 3);
  const Json turned = turned_blocks(turn, "z min", "z max");
  for (const std::string key : {"interfaces/lower:upper/force", "bodies/upper/mean_displacement"})
    check_relative("turning them turns " + key, triple(turned, key), turn * triple(upright, key),
                   1e-4);
  const std::string dissipated = "interfaces/lower:upper/dissipated_energy";
  check_relative("and keeps the dissipation", number(turned, dissipated),
                 number(upright, dissipated), 1e-3);
}

void search_direction(const std::string &name, const Settings &law)
{
  for (const unsigned int degree : {1, 2})
  {
    const auto solve_with = [&](const double stiffness)
    {
      return solve(ellipse(degree == 1 ? 48 : 24) + body("inclusion", 4, 0.3) + law +
                   degree_of(degree) + tolerance(1e-6) +
                   line("Solver/Search direction = ", stiffness));
    };
    const Json soft = solve_with(1);
    const Json stiff = solve_with(16);
    for (const std::string key : {"boundaries/top/reaction/1", "bodies/inclusion/mean_stress/1/1"})
      check_relative(variant(2, degree) + text(name, ", 16 times k keeps ", key),
                     number(stiff, key), number(soft, key), 0.003);
  }
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               energy();
               turned_plane(1);
               turned_plane(2);
               turned_axes();
               search_direction("frictionless", "");
               search_direction("bonded", "Interfaces/Law = bonded\n");
               search_direction("coulomb", coulomb(0.3));
               search_direction("cohesive", cohesive(1e-4, 1e-7));
             });
}
