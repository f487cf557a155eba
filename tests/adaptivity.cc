// Adaptive cycles reach their target, say so when they do not, and keep the interfaces' history.

#include "problems.h"

using namespace latincut;
using namespace latincut::tests;

namespace
{
Settings adaptive(const unsigned int cycles, const double target)
{
  return line("Mesh/Adaptive cycles = ", cycles) + line("Mesh/Target error = ", target);
}

void targets()
{
  for (const auto &[degree, target] : {std::pair(1, 1e-2), std::pair(2, 5e-4)})
  {
    const Json summary =
        solve(disc_in_ring(8) + degree_of(degree) + adaptive(12, target) + tolerance(1e-6));
    const std::string name = variant(2, degree);
    check(name + "the mesh is refined", number(summary, "cells") > 2 * 64);
    check_between(name + "the estimate meets the target, without much to spare",
                  number(summary, "estimated_error") / target, 0.5, 1);
    // An estimate may be as low as 0.8 times the truth.
    check_between(name + "and so does the true error", relative_error(summary) / target, 0.25,
                  1.25);
    check(name + "there is no warning", !warns_of(summary, "Target error"));
  }

  const Json graded = solve(ellipse(12) + degree_of(2) + adaptive(12, 1e-2));
  check_relative("the ellipse has its known reaction", number(graded, "boundaries/top/reaction/1"),
                 ellipse_reaction, 2e-4);

  const Json short_of = solve(ellipse(12) + adaptive(2, 1e-3));
  check("too few cycles give a warning",
        short_of.at("cycles").size() == 3 && warns_of(short_of, "has not met the Target error"));
}

/// The stress is uniform but at t = 3, when a small local force makes the cycles refine the joint.
/// At t = 4 the force on the joint must be that of the history which the first mesh had.
void history(const std::string &name, const unsigned int dim, const Settings &settings,
             const Triple &force, const double dissipated)
{
  const Json summary = solve(
      settings + loading(4, 4) + adaptive(dim == 2 ? 3 : 1, 1e-5) + tolerance(1e-9) +
      line("Bodies/upper/Body force = ",
           components(dim, 0, ramps({0, 0, 1}) + "*max(0, 0.3 - abs(x - 0.2) - abs(y - 0.5))", 0)));
  check(name + ": the mesh changes after the history is made",
        number(summary, "steps/2/cells") > number(summary, "steps/1/cells"));
  check_relative(name + ": the force is kept", triple(summary, "interfaces/lower:upper/force"),
                 force, 1e-6);
  check_relative(name + ": the dissipated energy is kept",
                 number(summary, "interfaces/lower:upper/dissipated_energy"), dissipated, 1e-6);
}

/// The closed forms are those of interface_laws.cc.
void histories(const unsigned int dim, const unsigned int degree)
{
  history(variant(dim, degree) + "damage", dim,
          two_layers(dim) + degree_of(degree) + cohesive(1, 0.005) +
              condition("top", "y max",
                        "Displacement = " +
                            components(dim, 0, ramps({0, 0.0055, 0.00275, 0.00275}), 0)),
          {0, 0.25, 0}, 0.0025);
  history(variant(dim, degree) + "slip", dim,
          sheared_layers(dim, {1, 0, 0}, ramps({0, 0.02, 0.016, 0.016}), "-0.01") +
              degree_of(degree) + coulomb(0.3),
          {1, -10, 0}, 3 * 0.014);
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               targets();
               histories(2, 1);
               histories(2, 2);
               histories(3, 1);
             });
}
