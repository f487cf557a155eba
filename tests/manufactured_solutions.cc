// The rates of convergence of the studies in prm/verification, on their coarser meshes.

#include "solve.h"

using namespace latincut;
using namespace latincut::tests;

namespace
{
void check_rates(const unsigned int dim, const unsigned int degree, const Settings &meshes)
{
  const Json summary = solve(degree_of(degree) + meshes,
                             text(SOURCE_DIR, "/../prm/verification/manufactured_", dim, "d.prm"));
  for (const std::string norm : {"l2", "h1", "energy"})
  {
    // Coarse meshes overshoot the rate, as the share of cut cells falls.
    const double order = degree + (norm == "l2" ? 1 : 0);
    check_between(variant(dim, degree) + text(norm, " rate ", order),
                  number(summary, "study/rates/" + norm), order - 0.15, order + 0.6);
  }
  check_between(variant(dim, degree) + "the estimate is near the error",
                number(summary, "estimated_error") / relative_error(summary), 0.8, 2);
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               check_rates(2, 1, "Mesh/Refinements = 1\nStudy/Levels = 3\n");
               check_rates(2, 2, "Mesh/Refinements = 1\nStudy/Levels = 2\n");
               check_rates(3, 1, "Mesh/Refinements = 1\nStudy/Levels = 2\n");
               check_rates(3, 2, "Mesh/Cells = 6, 6, 6\nStudy/Levels = 2\n");
             });
}
