// The estimated condition number against dense eigenvalues, and what the ghost penalty does for it.

#include "problems.h"

#include <latincut/driver/discretization.h>

#include <deal.II/lac/lapack_full_matrix.h>

using namespace latincut;
using namespace latincut::tests;

namespace
{
const Settings with_estimate = "Output/Condition number = true\n";

double dense_condition_number(const BlockMatrix &matrix)
{
  const std::size_t size = matrix.size();
  dealii::LAPACKFullMatrix<double> dense(size);
  Vector unit(size);
  for (std::size_t column = 0; column < size; ++column)
  {
    unit[column] = 1;
    matrix.multiply(&dense(0, column), unit.data());
    unit[column] = 0;
  }
  // The singular values of a positive definite matrix are its eigenvalues.
  dense.compute_svd();
  return dense.singular_value(0) / dense.singular_value(size - 1);
}

/// For bodies of one piece each.
template <int dim>
void against_dense(const std::string &what, const Settings &settings)
{
  Log log(true);
  const Problem<dim> problem(parameters(settings), log);
  const auto mesh = make_mesh(problem);
  const Discretization<dim> discretization(problem, *mesh, log);
  const LinearStage<dim> stage(discretization.bulk, discretization.boundary,
                               discretization.interfaces.springs(), LinearSolverChoice::direct,
                               false, log);
  double worst = 0;
  for (std::size_t piece = 0; piece < discretization.cut_mesh.pieces().size(); ++piece)
    worst = std::max(worst, dense_condition_number(stage.matrix(piece)));
  check_relative(what, number(solve(settings + with_estimate), "condition_number"), worst, 0.01);
}

/// A cut at `share` of a cell above a row of nodes.
Settings sliver(const double share, const double ghost_penalty)
{
  return two_layers(2, {8, 8, 0}) + level_set("upper", exactly(0.5 + share / 8, " - y")) +
         condition("top", "y max", "Displacement = 0, -0.01") + with_estimate +
         line("Discretization/Ghost penalty = ", ghost_penalty);
}

void slivers()
{
  const auto estimate = [](const Settings &settings)
  { return number(solve(settings), "condition_number"); };
  check_between("the ghost penalty makes a sliver harmless",
                estimate(sliver(1e-8, 0.1)) / estimate(sliver(0.5, 0.1)), 0.2, 5);
  check_between("without it the condition number grows as the sliver thins",
                estimate(sliver(1e-4, 0)) / estimate(sliver(1e-2, 0)), 90, HUGE_VAL);
  check_near(
      "it grows as 1 / h^2",
      number(solve(ellipse(20) + with_estimate + "Study/Type = refinement\nStudy/Levels = 3\n"),
             "study/rates/condition_number"),
      -2, 0.25);
  check("a sliver at degree 2 with no ghost penalty is singular",
        solve(sliver(1e-7, 0) + degree_of(2)).at("condition_number") == "singular");
  check("a body that nothing holds is singular",
        solve(grid(2, {4, 4, 0}) + body("plate", 100, 0.3, "background") +
              condition("all", "box", "Pressure = 1") + with_estimate)
                .at("condition_number") == "singular");
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               against_dense<2>("ellipse", ellipse(10));
               against_dense<2>("ellipse, with multigrid",
                                ellipse(14) + "Solver/Linear solver = multigrid\n");
               against_dense<2>("cut boundary, degree 2", disc_in_ring(6) + degree_of(2));
               against_dense<2>("a sliver with no ghost penalty", sliver(1e-3, 0));
               against_dense<3>("3D", two_layers(3, {3, 5, 3}) +
                                          condition("top", "y max", "Pressure = 1"));
               slivers();
             });
}
