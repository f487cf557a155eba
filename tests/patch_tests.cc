// Displacements that the elements hold come back exactly, however the mesh is cut and refined.

#include "problems.h"

#include <latincut/driver/simulation.h>

using namespace latincut;
using namespace latincut::tests;

namespace
{
const Triple middle(0.47, 0.52, 0.45);

Tensor<1, 3> unit(const unsigned int dim, Triple direction)
{
  direction[2] *= dim - 2;
  return direction / direction.norm();
}

/// A uniaxial pressure across a slanted plane. The bodies spread unequally, so they slide.
Settings sliding(const unsigned int dim)
{
  const Tensor<1, 3> normal = unit(dim, {0.3, 1, -0.2});
  const auto side = [&](const std::string &name, const std::string &region, const double modulus,
                        const double ratio)
  {
    const Tensor<2, 3> strain =
        (ratio * diagonal(1, 1, 1) - (1 + ratio) * outer_product(normal, normal)) / modulus;
    return body(name, modulus, ratio, region) +
           held_exactly(name, "box", affine(dim, strain, middle));
  };
  return level_set("b", linear(dim, normal, middle)) + side("a", "background", 100, 0.3) +
         side("b", "b", 700, 0.1) + (dim == 2 ? line("Plane assumption = plane stress") : "");
}

/// Three bodies of one material that meet at a point or along a line.
Settings junction(const unsigned int dim, const std::string &boundary, const Tensor<2, 3> &gradient)
{
  Settings settings = level_set("b", linear(dim, Triple(0.2, 1, 0.1), middle)) +
                      level_set("c", linear(dim, Triple(1, -0.15, 0.3), middle));
  for (const std::string name : {"a", "b", "c"})
    settings += body(name, 100, 0.3, name == "a" ? "background" : name) +
                held_exactly(name, boundary, affine(dim, gradient, {}, Triple(0.01, -0.02, 0.03)));
  return settings;
}

/// A void cuts all three bodies, and Nitsche's terms hold them there.
Settings bonded_junction(const unsigned int dim)
{
  const Tensor<2, 3> gradient({{0.01, 0.02, -0.01}, {0.005, -0.03, 0.01}, {0.015, 0, 0.02}});
  Settings settings = junction(dim, "box, outside", gradient) + line("Interfaces/Law = bonded");
  return settings + level_set("outside", linear(dim, Triple(-1, -0.8, -0.2), {0.8, 0.7, 0.5}));
}

/// The stress diag(-1, -2, -3) from rollers, pressures and tractions. On a part of the cut surface
/// one component of the displacement stands in for that of the traction.
Settings loads(const unsigned int dim)
{
  const double ratio = 0.25;
  const Tensor<2, 3> stress = diagonal(-1, -2, dim == 3 ? -3 : -3 * ratio);
  const Tensor<2, 3> strain =
      ((1 + ratio) * stress - ratio * trace(stress) * diagonal(1, 1, 1)) / 100;
  const Tensor<1, 3> normal = unit(dim, {1, 0.8, 0.3});
  return level_set("b", linear(dim, Triple(0.2, 1, 0.1), middle)) +
         level_set("outside", linear(dim, -normal, {0.8, 0.6, 0.5})) +
         body("a", 100, ratio, "background") + body("b", 100, ratio) +
         line("Bodies/a/Exact displacement = ", affine(dim, strain)) +
         line("Bodies/b/Exact displacement = ", affine(dim, strain)) +
         line("Interfaces/Law = bonded") + rollers(dim) +
         condition("right", "x max", "Pressure = 1") +
         condition("top", "y max", "Traction = " + components(dim, 0, -2, 0)) +
         (dim == 3 ? condition("front", "z max", "Pressure = 3") : "") +
         condition("squeeze", "outside", "Pressure = 2") +
         condition("rest", "outside",
                   "Traction = " + components(dim, stress * normal + 2 * normal)) +
         condition("guide", "outside",
                   "Displacement = " +
                       components(dim, linear(dim, strain[0], {}), "free", "free")) +
         line("Boundary conditions/guide/Bodies = a");
}

/// A thin block rests on a thick one, and is held by contact alone.
Settings resting(const unsigned int dim)
{
  return level_set("block", "0.9 - y") + body("base", 100, 0, "background") +
         body("block", 300, 0) +
         condition("bottom", "y min", "Displacement = " + components(dim, Triple())) +
         condition("top", "y max", "Pressure = 1") +
         line("Bodies/base/Exact displacement = ", components(dim, 0, "-y/100", 0)) +
         line("Bodies/block/Exact displacement = ",
              components(dim, 0, "-0.009 - (y - 0.9)/300", 0));
}

/// The same under its own weight, for which the displacement is quadratic.
Settings weight(const unsigned int dim)
{
  return resting(dim) + condition("top", "y max", "Pressure = 0") +
         line("Bodies/base/Body force = ", components(dim, 0, -1, 0)) +
         line("Bodies/block/Body force = ", components(dim, 0, -1, 0)) +
         line("Bodies/base/Exact displacement = ", components(dim, 0, "(y^2/2 - y)/100", 0)) +
         line("Bodies/block/Exact displacement = ",
              components(dim, 0, "-0.495/100 + (y^2/2 - y + 0.495)/300", 0));
}

Settings mesh(const unsigned int dim, const unsigned int degree)
{
  return grid(dim, dim == 2 ? Triple(5, 6, 0) : Triple(2, 3, 2)) + degree_of(degree) +
         tolerance(1e-10);
}

void check_exact(const std::string &what, const Json &summary)
{
  check_near(what, relative_error(summary), 0, 1e-7);
}

void on_given_meshes(const unsigned int dim, const unsigned int degree)
{
  const std::string name = variant(dim, degree);
  const Settings common = mesh(dim, degree);
  const Settings refined = line("Mesh/Interface refinements = ", dim == 2 ? 2 : 1);
  check_exact(name + "sliding", solve(common + sliding(dim)));
  check_exact(name + "frictionless junction",
              solve(common + junction(dim, "box", diagonal(-0.01, -0.01, -0.01))));
  check_exact(name + "bonded junction", solve(common + bonded_junction(dim)));
  check_exact(name + "loads and single components", solve(common + loads(dim)));
  check_exact(name + "held by contact, with interface refinements",
              solve(common + resting(dim) + refined));
  if (dim == 2)
  {
    check_exact(name + "sliding, with interface refinements",
                solve(common + sliding(dim) + refined));
    check_exact(name + "loads, with interface refinements", solve(common + loads(dim) + refined));
    check_exact(name + "bonded junction, clipped, with interface refinements",
                solve(common + bonded_junction(dim) + refined +
                      line("Discretization/Cut quadrature = simplex")));
  }

  const Json heavy = solve(common + weight(dim));
  check_relative(name + "the support carries the weight",
                 triple(heavy, "boundaries/bottom/reaction"), Triple(0, 1, 0), 1e-7);
  check_relative(name + "the contact carries the block",
                 triple(heavy, "interfaces/base:block/force"), Triple(0, -0.1, 0), 1e-7);
  if (degree == 2)
    check_exact(name + "a body force", heavy);
}

/// A local force in the first step draws the refinement to one spot, and is gone in the second.
template <int dim>
void with_hanging_nodes(const std::string &name, const Settings &settings)
{
  Log log(true);
  const Problem<dim> problem(
      parameters(settings + line("Mesh/Adaptive cycles = ", dim == 2 ? 3 : 1) +
                 line("Mesh/Target error = 1e-7") +
                 line("Bodies/b/Body force = ",
                      components(dim, "(2 - t)*max(0, 0.3 - abs(x - 0.2) - abs(y - 0.5))", 0, 0))),
      log);
  Simulation<dim> simulation(problem, log);
  simulation.advance(1);
  simulation.accept_step();
  check_exact(name, simulation.advance(2));

  const CutMesh<dim> &cut_mesh = simulation.discretization().cut_mesh;
  const auto hangs = [&](const Part &part)
  { return part.is_cut() && cut_mesh.mesh.cells()[part.cell].touches_larger != 0; };
  check(name + " has some",
        mpi::any(std::any_of(cut_mesh.parts().begin(),
                             cut_mesh.parts().begin() + cut_mesh.n_owned_parts(), hangs)));
}

/// The mesh is so tall that the block lies far from the first rank's cells.
void with_a_body_on_one_rank()
{
  Log log(true);
  const Problem<2> problem(parameters(grid(2, {2, 32, 0}) + tolerance(1e-10) + resting(2)), log);
  Simulation<2> simulation(problem, log);
  check_exact("a small body", simulation.advance(1));
  const std::vector<Part> &parts = simulation.discretization().cut_mesh.parts();
  if (mpi::size() > 1)
    check("some rank has no cell of it",
          mpi::any(std::none_of(parts.begin(), parts.end(),
                                [](const Part &part) { return part.phase.index == 1; })));
}

template <int dim>
void both_degrees()
{
  for (const unsigned int degree : {1, 2})
  {
    on_given_meshes(dim, degree);
    const std::string name = variant(dim, degree) + "hanging nodes in cut cells, ";
    with_hanging_nodes<dim>(name + "sliding", mesh(dim, degree) + sliding(dim));
    with_hanging_nodes<dim>(name + "bonded junction", mesh(dim, degree) + bonded_junction(dim));
  }
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               both_degrees<2>();
               both_degrees<3>();
               with_a_body_on_one_rank();
             });
}
