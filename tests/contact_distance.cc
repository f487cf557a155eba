// Contact across a void: its width is the gap, and forces and moments balance.

#include "problems.h"

using namespace latincut;
using namespace latincut::tests;

namespace
{
/// Two blocks with a void of the given width between them, pressed together by `push`. They
/// shorten by push - width over their length 1 - width.
void flat_void(const unsigned int dim, const unsigned int degree, const double width)
{
  const Settings blocks =
      two_layers(dim, {2, 15, 2}) + level_set("upper", exactly(0.5 + width / 2, " - y")) +
      level_set("lower", exactly("y - ", 0.5 - width / 2)) + body("lower", 1000, 0) +
      condition("top", "y max",
                "Displacement = " + components(dim, 0, ramps({-width / 2, -width - 0.002}), 0)) +
      loading(2, 2) + degree_of(degree) + tolerance(1e-9);
  const std::string name = variant(dim, degree) + text("a void of ", width);
  const Json summary = solve(blocks + line("Interfaces/Contact distance = ", 1.1 * width));
  check_relative(name + " closes by half",
                 number(summary, "steps/0/interfaces/lower:upper/max_opening"), width / 2, 1e-6);
  check_relative(name + " carries load once shut", triple(summary, "boundaries/bottom/reaction"),
                 Triple(0, 2 / (1 - width), 0), 1e-6);
  const Json rough =
      solve(blocks + coulomb(0.3) + line("Interfaces/Contact distance = ", 1.1 * width));
  check_relative(name + " leaves the stress uniform with friction",
                 number(rough, "bodies/upper/max_von_mises"), 2 / (1 - width), 1e-5);
  if (dim == 2 && degree == 1)
    check(name + " stays open beyond the Contact distance",
          solve(blocks + line("Interfaces/Contact distance = ", 0.9 * width))
              .at("interfaces")
              .empty());
}

/// A curved punch is pressed onto a slanted beam, in the box [0, 2] x [0, 1]. Each support acts
/// along its own face, so that its lever arm about the origin is known.
void balance(const unsigned int dim, const unsigned int degree, const std::string &law,
             const Settings &keys)
{
  const auto along = [dim](const std::string &x, const std::string &y)
  { return "Displacement = " + components(dim, x, y, "free"); };
  const Json summary = solve(
      grid(dim, Triple(dim == 2 ? 30 : 14, dim == 2 ? 15 : 7, 1), {2, 1, 0.2}) +
      level_set("beam", "y - 0.4 - 0.1*(x - 0.7)") +
      level_set("punch", "0.41 + 0.1*(x - 0.7) + 0.05*(x - 0.9)^2 - y") + body("beam", 100, 0.3) +
      body("punch", 300, 0.3) + "Interfaces/Contact distance = 0.05\n" +
      condition("left", "x min", along("free", "0")) + "Boundary conditions/left/Bodies = beam\n" +
      condition("right", "x max", along("free", "0")) +
      "Boundary conditions/right/Bodies = beam\n" +
      condition("bottom", "y min", along("0", "free")) +
      condition("guide", "y max", along("0", "free")) + condition("load", "y max", "Pressure = 1") +
      degree_of(degree) + tolerance(1e-8) + keys);
  const auto reaction = [&](const std::string &name)
  { return triple(summary, "boundaries/" + name + "/reaction"); };
  const std::string name = variant(dim, degree) + law + ", ";
  const Tensor<1, 3> force = triple(summary, "interfaces/beam:punch/force");
  check_relative(name + "forces on the punch balance", reaction("guide") + reaction("load"), force,
                 1e-6);
  check_relative(name + "forces on the beam balance",
                 reaction("left") + reaction("right") + reaction("bottom"), -force, 1e-6);
  // The load acts at x = 1.
  check_relative(name + "moments balance", 2 * reaction("right")[1] - reaction("guide")[0],
                 -reaction("load")[1], 1e-6);
}

/// A rigid rotation strains no bond across a void.
void turn_across_a_void(const unsigned int dim)
{
  const std::string turn =
      affine(dim, Tensor<2, 3>({{0, -0.01, 0}, {0.01, 0, 0.02}, {0, -0.02, 0}}));
  const Json summary =
      solve(grid(dim, {3, 9, 3}) + level_set("upper", "0.53 - y") + level_set("lower", "y - 0.47") +
            body("lower", 1000, 0.3) + body("upper", 1000, 0.3) +
            condition("ends", "y min, y max", "Displacement = " + turn) +
            "Interfaces/Law = bonded\nInterfaces/Contact distance = 0.1\n" + tolerance(1e-9));
  check_near(text(dim, "D: a bond across a void turns freely"),
             number(summary, "bodies/upper/max_von_mises"), 0, 1e-5);
}

/// Two pieces of one region, parted by a void of a tenth of a cell.
void split_pieces()
{
  const Json summary = solve(grid(2, {10, 10, 0}) + level_set("block", "0.005 - abs(y - 0.5)") +
                             body("block", 1000, 0) +
                             "Bodies/block/Split = true\nInterfaces/Contact distance = 0.02\n" +
                             tolerance(1e-9) + condition("bottom", "y min", "Displacement = 0, 0") +
                             condition("top", "y max", "Displacement = 0, -0.03"));
  check_relative("split pieces touch across a thin void",
                 number(summary, "boundaries/bottom/reaction/1"), 20 / 0.99, 1e-6);
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               for (const unsigned int dim : {2, 3})
                 for (const unsigned int degree : {1, 2})
                 {
                   flat_void(dim, degree, 0.004);
                   flat_void(dim, degree, 0.2);
                   balance(dim, degree, "frictionless", "");
                   balance(dim, degree, "coulomb", coulomb(0.3));
                 }
               turn_across_a_void(2);
               turn_across_a_void(3);
               split_pieces();
             });
}
