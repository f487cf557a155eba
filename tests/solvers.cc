// The answer depends neither on the linear solver, nor on the coarse problem, nor on the units.

#include "problems.h"

#include <latincut/linear_algebra/solver_set.h>

using namespace latincut;
using namespace latincut::tests;

namespace
{
/// An eighth of a ball in a cube, which is pressed from above.
Settings ball_in_cube(const unsigned int cells)
{
  return grid(3, Triple(1, 1, 1) * cells) + level_set("ball", "sqrt(x^2 + y^2 + z^2) - 0.7") +
         body("matrix", 1, 0.3, "background") + body("ball", 4, 0.3) + rollers(3) +
         condition("top", "y max", "Displacement = free, -0.001, free");
}

void compare_solvers(const std::string &name, const Settings &settings)
{
  const auto solve_with = [&](const std::string &solver)
  { return solve(settings + tolerance(1e-7) + line("Solver/Linear solver = ", solver)); };
  const Json direct = solve_with("direct");
  for (const std::string solver : {"amg", "multigrid"})
  {
    const Json iterative = solve_with(solver);
    const std::string what = text(name, ", ", solver);
    check(what + " iterates",
          number(iterative, "linear_iterations") > number(direct, "linear_iterations"));
    check_relative(what + ": energy", number(iterative, "strain_energy"),
                   number(direct, "strain_energy"), 1e-5);
    check_relative(what + ": reaction", triple(iterative, "boundaries/bottom/reaction"),
                   triple(direct, "boundaries/bottom/reaction"), 1e-5);
  }
}

/// The systems of two squares, of which each rank has some rows of cells. Their matrix is that of
/// springs along the cells' edges plus `mass` times a lumped mass.
class SpringNet
{
public:
  SpringNet(const unsigned int width, const double mass) : width(width), mass(mass)
  {
    // Tacho turns from dense to sparse matrices between these sizes.
    NodeCollector collector;
    for (const auto &[system, cells] : {std::pair(0U, 3U), std::pair(1U, 48U)})
      for (std::uint32_t row = cells * mpi::rank() / mpi::size();
           row < cells * (mpi::rank() + 1) / mpi::size(); ++row)
        for (std::uint32_t column = 0; column < cells; ++column)
          for (std::uint32_t corner = 0; corner < 4; ++corner)
          {
            const LatticePoint position = {column + corner % 2, row + corner / 2, 0};
            corners.push_back(collector.add({lattice_key(position, 2), system, position}));
          }
    nodes = collector.finish(2, corners);
  }

  BlockMatrix assemble(const std::size_t system) const
  {
    std::vector<BlockMatrix::Entry> entries;
    for (std::size_t first = 0; first < corners.size(); first += 4)
      for (unsigned int i = 0; i < 4 && nodes.nodes[corners[first]].system == system; ++i)
        for (const unsigned int j : {i, i ^ 1, i ^ 2})
        {
          const auto start = static_cast<std::uint32_t>(nodes.start[system]);
          entries.push_back({corners[first + i] - start, corners[first + j] - start, {}});
          for (unsigned int a = 0; a < width; ++a)
            for (unsigned int b = 0; b < width; ++b)
              entries.back().block[a * width + b] = (i == j ? 2 + mass : -1) * (a == b ? 1 : 0.3);
        }
    return {width, nodes.count(system), entries};
  }

  /// The largest error in a known solution.
  double error_of(const SolverKind kind, const std::optional<CholeskyLibrary> library) const
  {
    SolverSet solvers(
        nodes, {kind, kind}, width, [this](const std::size_t system) { return assemble(system); },
        {2, {1, 1, 1}, true}, library);
    Vector exact;
    for (const Node &node : nodes.nodes)
      for (unsigned int component = 0; component < width; ++component)
        exact.push_back(std::sin(node.position[0] + 0.1 * node.position[1] + component));
    Vector right_side(exact.size());
    for (std::size_t system = 0; system < 2; ++system)
      assemble(system).multiply(&right_side[nodes.start[system] * width],
                                &exact[nodes.start[system] * width]);
    Vector solution(exact.size());
    solvers.solve(solution, right_side);
    scale_and_add(solution, 1, -1, exact);
    return std::sqrt(mpi::sum(local_dot(solution, solution)));
  }

private:
  unsigned int width;
  double mass;
  std::vector<std::uint32_t> corners;
  NodeSet nodes;
};

void check_solver(const std::string &name, const SolverKind kind,
                  const std::optional<CholeskyLibrary> library = {})
{
  // The filter's systems are scalar, and are always factorised.
  const bool factorises = kind == SolverKind::cholesky || kind == SolverKind::mumps;
  for (unsigned int width = factorises ? 1 : 2; width <= 2; ++width)
    check_near(text(name, " finds a known solution of width ", width),
               SpringNet(width, 0.01).error_of(kind, library), 0, 1e-8);
  if (!factorises)
    return;
  bool notices = false;
  try
  {
    SpringNet(2, -0.3).error_of(kind, library);
  }
  catch (const NotPositiveDefinite &)
  {
    notices = true;
  }
  check(name + " notices an indefinite matrix", notices);
}

void each_solver()
{
  for (const auto library :
       {CholeskyLibrary::tacho, CholeskyLibrary::cholmod, CholeskyLibrary::mumps})
    check_solver(name_of(library), SolverKind::cholesky, library);
  check_solver("MUMPS on all ranks", SolverKind::mumps);
  check_solver("Belos with ML", SolverKind::amg);
  check_solver("Belos with multigrid", SolverKind::multigrid);
}

/// The larger bodies have over 2,000 unknowns, below which amg only factorises.
void linear_solvers()
{
  check_relative("the ellipse has its known reaction",
                 number(solve(ellipse(40)), "boundaries/top/reaction/1"), ellipse_reaction, 0.005);
  compare_solvers("ellipse", ellipse(48));
  compare_solvers("disc, degree 2, hanging nodes",
                  disc_in_ring(24) + degree_of(2) + "Mesh/Interface refinements = 1\n");
  compare_solvers("ball", ball_in_cube(9));
}

/// Unit cubes "b0", "b1", ... in a row along x, the first of them clamped.
Settings chain(const unsigned int count, const Triple &cells)
{
  Settings settings = grid(2, cells, Triple(count, 1, 0)) + body("b0", 1e6, 0, "background") +
                      condition("root", "x min", "Displacement = 0, 0");
  for (unsigned int index = 1; index < count; ++index)
    settings += level_set(text("b", index), text(index, " - x")) + body(text("b", index), 1e6, 0);
  return settings;
}

void coarse_problem()
{
  const Settings on = "Solver/Coarse problem = true\n";
  const Settings off = "Solver/Coarse problem = false\n";
  const Json with = solve(ellipse(20) + tolerance(1e-8) + on);
  const Json without = solve(ellipse(20) + tolerance(1e-8) + off);
  for (const std::string key : {"strain_energy", "interfaces/matrix:inclusion/max_opening",
                                "interfaces/matrix:inclusion/max_pressure"})
    check_relative("the coarse problem keeps " + key, number(with, key), number(without, key),
                   1e-5);

  const Json pulled = solve(two_layers(2) + condition("top", "y max", "Displacement = 0, 0.01") +
                            tolerance(1e-8) + on);
  check_relative("an open contact opens fully",
                 number(pulled, "interfaces/lower:upper/max_opening"), 0.01, 1e-6);
  // Glued, it would carry 10.
  check_near("an open contact carries nothing", number(pulled, "boundaries/top/reaction/1"), 0,
             1e-6);

  const auto pressed = [&](const unsigned int count)
  {
    return solve(chain(count, Triple(3 * count + 1, 3, 0)) + tolerance(1e-6) + on +
                 condition("tip", "x max", "Pressure = 1"));
  };
  const Json long_chain = pressed(32);
  check_relative("a chain of 32 shortens by F L / E A",
                 number(long_chain, "boundaries/tip/mean_displacement/0"), -32e-6, 1e-5);
  check_between("it takes at most twice the iterations of a chain of 4",
                number(long_chain, "iterations") / number(pressed(4), "iterations"), 0, 2);
}

/// Timoshenko: the tip deflects by P L^3 / (3 E I) + 6 P L / (5 G A).
void cantilever()
{
  const double length = 30;
  const Json beam = solve(chain(length, {67, 2, 0}) + degree_of(2) + "Interfaces/Law = bonded\n" +
                          condition("tip", "x max", "Traction = 0, 1"));
  check_relative("a cantilever of 30 bonded bodies bends as a beam",
                 number(beam, "boundaries/tip/mean_displacement/1"),
                 (4 * std::pow(length, 3) + 2.4 * length) / 1e6, 0.002);
  check_relative("its root carries the load", number(beam, "boundaries/root/reaction/1"), -1,
                 0.002);
}

/// A ball or disc in a block, with lengths and stresses in the given units. It lies off the
/// diagonal, where rounding would choose between equally good quadrature rules.
Json in_units(const unsigned int dim, const std::string &law, const double length,
              const double stress)
{
  const double cells = dim == 2 ? 12 : 4;
  return solve(
      grid(dim, Triple(1, 1, 1) * cells, Triple(1, 1, 1) * length) + rollers(dim) +
      line("Level sets/ball/Shape = ball") +
      line("Level sets/ball/Center = ", components(dim, Triple(0.03, 0.02, 0.05) * length)) +
      line("Level sets/ball/Radius = ", 0.7 * length) + body("matrix", stress, 0.3, "background") +
      body("ball", 4 * stress, 0.3) +
      condition("top", "y max",
                "Displacement = " + components(dim, "free", -0.001 * length, "free")) +
      (law == "coulomb" ? coulomb(0.3) : cohesive(2e-4 * stress, 3e-7 * stress * length)));
}

void units(const unsigned int dim, const std::string &law)
{
  const Json plain = in_units(dim, law, 1, 1);
  for (const auto &[length, stress] : {std::pair(1e3, 1e9), std::pair(1e-6, 1e-3)})
  {
    const Json scaled = in_units(dim, law, length, stress);
    const std::string name =
        text(dim, "D, ", law, ", lengths x ", length, ", moduli x ", stress, ": ");
    const double energy = stress * std::pow(length, dim);
    for (const auto &[key, unit] :
         std::map<std::string, double>{{"strain_energy", energy},
                                       {"interfaces/matrix:ball/dissipated_energy", energy},
                                       {"interfaces/matrix:ball/max_pressure", stress},
                                       {"estimated_error", 1},
                                       {"iterations", 1}})
      check_relative(name + key, number(scaled, key) / unit, number(plain, key), 1e-6);
  }
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               each_solver();
               linear_solvers();
               coarse_problem();
               cantilever();
               units(2, "cohesive");
               units(3, "coulomb");
             });
}
