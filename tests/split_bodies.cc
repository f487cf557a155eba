// `Split` gives what the same bodies give when they are declared one by one.

#include "problems.h"

#include <latincut/base/mpi.h>

using namespace latincut;
using namespace latincut::tests;

namespace
{
/// Three discs, of which the first two overlap and so touch each other.
void particles()
{
  const std::vector<Triple> discs = {{-0.5, -0.3, 0.4}, {-0.4, 0.3, 0.35}, {0.55, 0.1, 0.3}};
  const Settings common = pressed_square(24) + coulomb(0.2) + tolerance(1e-7);
  Settings one_by_one = common;
  std::string table = "x,y,radius\n";
  for (std::size_t index = 0; index < discs.size(); ++index)
  {
    const std::string name = text("disc", index + 1);
    table += line(components(3, discs[index]));
    one_by_one += line("Level sets/", name, "/Shape = ball") +
                  line("Level sets/", name, "/Center = ", components(2, discs[index])) +
                  line("Level sets/", name, "/Radius = ", discs[index][2]) + body(name, 5, 0.2);
  }
  mpi::on_root([&] { std::ofstream("discs.csv") << table; });
  const Json split = solve(common + "Level sets/disc/File = discs.csv\n" + body("disc", 5, 0.2) +
                           "Bodies/disc/Split = true\n");
  const Json declared = solve(one_by_one);
  check("each particle is a body", split.at("bodies").size() == 4);
  check("overlapping particles touch", split.at("interfaces").contains("disc.1:disc.2"));
  for (unsigned int index = 1; index <= 3; ++index)
    for (const std::string key : {"volume", "strain_energy"})
      check_relative(text("particle ", index, ": ", key),
                     number(split, text("bodies/disc.", index, "/", key)),
                     number(declared, text("bodies/disc", index, "/", key)), 1e-4);
}

/// Three stiff layers of thickness 1/6 lie in a bar under a unit pressure. Each touches the rest
/// on both faces, and stores p^2 V / (2 E).
void connected_pieces(const unsigned int dim)
{
  const Json summary = solve(
      grid(dim, {2, 27, 2}) + level_set("layer", "abs(3*y - floor(3*y) - 0.5) - 0.25") +
      body("rest", 100, 0, "background") + body("layer", 400, 0) + "Bodies/layer/Split = true\n" +
      rollers(dim) + condition("top", "y max", "Pressure = 1") + tolerance(1e-9));
  check(text(dim, "D: each piece is a body"), summary.at("bodies").size() == 4);
  for (unsigned int index = 1; index <= 3; ++index)
  {
    const std::string name = text("layer.", index);
    check_relative(text(dim, "D: ", name, " has its energy"),
                   number(summary, "bodies/" + name + "/strain_energy"), 1. / 6 / 800, 1e-6);
    check_relative(text(dim, "D: ", name, " has its interface"),
                   number(summary, "interfaces/rest:" + name + "/area"), 2, 1e-9);
  }
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               particles();
               connected_pieces(2);
               connected_pieces(3);
             });
}
