// Orthotropic, anisotropic and graded materials, against closed forms.

#include "problems.h"

using namespace latincut;
using namespace latincut::tests;

namespace
{
const Settings carbon = "Bodies/solid/Regions = background\n"
                        "Bodies/solid/Material = orthotropic\n"
                        "Bodies/solid/Young moduli = 140, 10, 8\n"
                        "Bodies/solid/Shear moduli = 5, 4, 3\n"
                        "Bodies/solid/Poisson ratios = 0.3, 0.25, 0.4\n";

/// The strain of that material, in its own frame.
Tensor<2, 3> carbon_strain(const Tensor<2, 3> &stress)
{
  const Tensor<2, 3> normal({{1 / 140., -0.3 / 140, -0.25 / 140},
                             {-0.3 / 140, 1 / 10., -0.4 / 10},
                             {-0.25 / 140, -0.4 / 10, 1 / 8.}});
  Tensor<2, 3> strain;
  for (unsigned int row = 0; row < 3; ++row)
    for (unsigned int column = 0; column < 3; ++column)
    {
      strain[row][row] += normal[row][column] * stress[column][column];
      if (row != column)
        strain[row][column] = stress[row][column] / (2 * (6 - row - column));
    }
  return strain;
}

/// Prescribes a uniform strain on the box, and compares the mean stress.
void check_stress(const std::string &what, const unsigned int dim, const Settings &material,
                  const Tensor<2, 3> &strain, const Tensor<2, 3> &stress)
{
  const Json summary =
      solve(grid(dim, {2, 2, 2}) + material + held_exactly("solid", "box", affine(dim, strain)));
  double error = 0;
  for (unsigned int row = 0; row < dim; ++row)
    for (unsigned int column = 0; column < dim; ++column)
      error += std::abs(number(summary, text("bodies/solid/mean_stress/", row, "/", column)) -
                        stress[row][column]);
  check_near(what, error / stress.norm(), 0, 1e-9);
}

/// Turns the material's frame, the strain and the stress alike.
void check_turned(const std::string &what, const unsigned int dim, const Settings &material,
                  const Tensor<2, 3> &strain, const Tensor<2, 3> &stress)
{
  const Tensor<2, 3> turn = rotation(dim == 2 ? Triple(0, 0, 1) : Triple(1, -2, 3), 0.6);
  // The axes need be neither of unit length nor perpendicular.
  check_stress(
      what, dim,
      material + line("Bodies/solid/First axis = ", components(dim, turn * Triple(2, 0, 0))) +
          (dim == 3 ? line("Bodies/solid/Second axis = ", components(dim, turn * Triple(1, 3, 0)))
                    : ""),
      turn * strain * transpose(turn), turn * stress * transpose(turn));
}

void orthotropic()
{
  const Tensor<2, 3> full({{0.07, 0.02, -0.03}, {0.02, -0.04, 0.01}, {-0.03, 0.01, 0.05}});
  check_turned("orthotropic, off its axes, 3D", 3, carbon, carbon_strain(full), full);
  Tensor<2, 3> plane({{0.07, 0.02, 0}, {0.02, -0.04, 0}, {0, 0, 0}});
  check_turned("orthotropic, off its axes, plane stress", 2,
               carbon + "Plane assumption = plane stress\n", carbon_strain(plane), plane);
  plane[2][2] = -8 * carbon_strain(plane)[2][2];
  check_turned("orthotropic, off its axes, plane strain", 2, carbon, carbon_strain(plane), plane);
}

/// A Voigt matrix with no zero and no two entries alike but for its symmetry.
void anisotropic(const unsigned int dim)
{
  using Indices = std::vector<std::pair<unsigned int, unsigned int>>;
  const Indices voigt = dim == 2 ? Indices{{0, 0}, {1, 1}, {0, 1}}
                                 : Indices{{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}};
  const Tensor<2, 3> strain(
      {{0.007, 0.002, -0.003}, {0.002, -0.004, 0.001}, {-0.003, 0.001, 0.005}});
  Tensor<2, 3> stress;
  std::string matrix;
  for (unsigned int row = 0; row < voigt.size(); ++row)
    for (unsigned int column = 0; column < voigt.size(); ++column)
    {
      const double entry = (row == column ? 20 + row : 0) + std::sin((row + 1.5) * (column + 1.5));
      matrix += exactly(column > 0 ? ", " : row > 0 ? "; " : "", entry);
      const auto [i, j] = voigt[row];
      const auto [k, l] = voigt[column];
      stress[j][i] = stress[i][j] += entry * strain[k][l] * (k == l ? 1 : 2);
    }
  check_turned(text("anisotropic, off its axes, ", dim, "D"), dim,
               "Bodies/solid/Regions = background\nBodies/solid/Material = anisotropic\n" +
                   line("Bodies/solid/Stiffness matrix = ", matrix),
               strain, stress);
}

/// Checks that the energy error of a problem with an exact displacement falls at its full rate.
void check_convergence(const std::string &what, const Settings &settings)
{
  for (const unsigned int degree : {1, 2})
    check_between(variant(2, degree) + what + text(" converges at rate ", degree),
                  number(solve(settings + degree_of(degree) + tolerance(1e-8) +
                               "Study/Type = refinement\nStudy/Levels = 2\n"),
                         "study/rates/energy"),
                  degree - 0.15, degree + 0.6);
}

/// Under a unit pressure, with E = 1000 (1 + y) and nu = 0, u = -log(1 + y) / 1000.
void graded()
{
  Settings settings = two_layers(2, {2, 11, 0}) + level_set("upper", "0.43 - y") +
                      condition("top", "y max", "Pressure = 1");
  for (const char *name : {"lower", "upper"})
    settings += line("Bodies/", name, "/Young modulus = 1000*(1 + y)") +
                line("Bodies/", name, "/Exact displacement = 0, -log(1 + y)/1000");
  check_convergence("a graded bar", settings);
}

/// A ring that is four times as stiff around as across, with no Poisson effect, has the radial
/// displacement r^2 + 1 / r^2 where the radial stress is 2 E (r - 1 / r^3).
void wound_ring()
{
  check_convergence(
      "a ring wound with fibres",
      quarter_circles(16) + carbon +
          "Plane assumption = plane stress\n"
          "Bodies/solid/Young moduli = 4000, 1000, 1000\n"
          "Bodies/solid/Shear moduli = 700, 700, 500\n"
          "Bodies/solid/Poisson ratios = 0, 0, 0\n"
          "Bodies/solid/First axis = -y, x\n"
          "Bodies/solid/Exact displacement = x*(sqrt(x^2 + y^2) + (x^2 + y^2)^(-1.5))/1000, "
          "y*(sqrt(x^2 + y^2) + (x^2 + y^2)^(-1.5))/1000\n" +
          condition("bore", "disc", "Pressure = 2*(1/0.6^3 - 0.6)"));
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               orthotropic();
               anisotropic(2);
               anisotropic(3);
               graded();
               wound_ring();
             });
}
