// The shape functions that cut cells evaluate directly, against deal.II's FE_Q.

#include "solve.h"

#include <latincut/geometry/lagrange.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_tools.h>

#include <random>

using namespace latincut;
using namespace latincut::tests;

namespace
{
template <int dim>
void compare(const unsigned int degree)
{
  const Lagrange<dim> basis(degree);
  const dealii::FE_Q<dim> element(degree);
  const auto hierarchic = dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(degree);
  std::mt19937 generator(1);
  std::array<double, 3> differences{};
  for (unsigned int sample = 0; sample < 20; ++sample)
  {
    Point<dim> unit;
    for (unsigned int axis = 0; axis < dim; ++axis)
      unit[axis] = std::ldexp(generator(), -32);
    const auto factors = basis.factors(unit);
    for (unsigned int node = 0; node < basis.size; ++node)
    {
      std::array<double, max_nodes<dim>> nodal{};
      nodal[node] = 1;
      const auto add = [&](const double expected, const auto... axes)
      {
        differences[sizeof...(axes)] +=
            std::abs(basis.evaluate(nodal.data(), factors, basis.along(axes...)) - expected);
      };
      add(element.shape_value(hierarchic[node], unit));
      for (unsigned int first = 0; first < dim; ++first)
      {
        add(element.shape_grad(hierarchic[node], unit)[first], first);
        for (unsigned int second = 0; second < dim; ++second)
          add(element.shape_grad_grad(hierarchic[node], unit)[first][second], first, second);
      }
    }
  }
  for (unsigned int order = 0; order < differences.size(); ++order)
    check_near(variant(dim, degree) + text("derivatives of order ", order), differences[order], 0,
               1e-10);
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               for (const unsigned int degree : {1, 2})
               {
                 compare<2>(degree);
                 compare<3>(degree);
               }
             });
}
