// A frictionless round inclusion may spin freely. The problem is its own mirror image, so it must
// not, however lopsidedly the mesh cuts it.

#include "problems.h"

using namespace latincut;
using namespace latincut::tests;

namespace
{
void check_spin(const unsigned int degree, const std::string &quadrature)
{
  // A void trims the box to the square, so the grid is not symmetric about the disc.
  const Json summary = solve(
      pressed_square(48 / degree) + degree_of(degree) + tolerance(1e-6) +
      line("Mesh/Upper corner = 1.237, 1.2") + level_set("outside", "1.2 - x") +
      level_set("disc", "sqrt(x^2 + (y - 0.113)^2) - 0.5") + body("disc", 5, 0.3) +
      line("Discretization/Cut quadrature = ", quadrature) +
      line("Output/Probes/above/Point = 0, 0.413") + line("Output/Probes/below/Point = 0, -0.187"));
  const double turn = (number(summary, "probes/above/displacement/0") -
                       number(summary, "probes/below/displacement/0")) /
                      0.6;
  const double strain = 0.001 / 2.4;
  check_near(variant(2, degree) + quadrature + ": the disc does not turn", turn / strain, 0, 0.02);
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               for (const unsigned int degree : {1, 2})
                 for (const std::string quadrature : {"auto", "simplex"})
                   check_spin(degree, quadrature);
             });
}
