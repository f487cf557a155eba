// The estimated error against the true one.

#include "problems.h"

#include <latincut/driver/simulation.h>
#include <latincut/output/estimate/errors.h>

using namespace latincut;
using namespace latincut::tests;

namespace
{
/// A problem of one step, whose solution stays readable.
struct Solved
{
  explicit Solved(const Settings &settings)
      : problem(parameters(settings), log), simulation(problem, log), results(simulation.advance(1))
  {
    if (results.at("converged") != true)
      throw std::runtime_error("no convergence for\n" + settings);
  }

  Log log{true};
  const Problem<2> problem;
  Simulation<2> simulation;
  const Json results;
};

void check_estimate(const std::string &what, const Json &results, const double error)
{
  check_between(what, number(results, "estimated_error") / error, 0.8, 2);
}

/// With no closed form, the truth is an adaptive solution that is nowhere coarser.
void against_reference(const std::string &name, const Settings &settings)
{
  const Solved reference(settings + degree_of(2) + tolerance(1e-5) +
                         "Mesh/Refinements = 1\nMesh/Adaptive cycles = 5\n");
  const Solution<2> truth = reference.simulation.solution();
  for (const unsigned int degree : {1, 2})
    for (const unsigned int refinements : {0, 1})
    {
      const Solved coarse(settings + degree_of(degree) + line("Mesh/Refinements = ", refinements));
      const Solution<2> solution = coarse.simulation.solution();
      const double error = errors_against_reference(solution.bulk.space, solution.displacement,
                                                    truth.bulk, truth.displacement)
                               .energy;
      check_estimate(text(name, ", degree ", degree, ", refinements ", refinements), coarse.results,
                     error / std::sqrt(2 * number(reference.results, "strain_energy")));
    }
}

void against_closed_form()
{
  for (const unsigned int degree : {1, 2})
  {
    const std::string name = text("disc in its ring, degree ", degree, ", ");
    std::vector<Json> parts;
    for (const unsigned int cells : {24 / degree, 96 / degree})
    {
      const Json results =
          Solved(disc_in_ring(cells) + degree_of(degree) + tolerance(1e-7)).results;
      check_estimate(text(name, cells, " cells"), results, relative_error(results));
      parts.push_back(results.at("estimated_error_parts"));
    }
    // A part that fell more slowly than the error would spoil the estimate on finer meshes.
    for (const std::string part : {"bulk", "boundary", "contact"})
      check_between(text(name, "the ", part, " part falls as fast as the error"),
                    std::log2(number(parts[0], part) / number(parts[1], part)) / 2, degree - 0.25,
                    HUGE_VAL);
  }
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               against_closed_form();
               against_reference("ellipse", ellipse(12));
               against_reference("two inclusions", two_inclusions(20));
             });
}
