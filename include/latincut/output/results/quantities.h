#pragma once

#include <latincut/output/results/solution.h>
#include <latincut/output/results/table.h>

namespace latincut
{
using Cautions = std::map<std::string, std::string>;

/// Collective. The keys of summary.json that need no solution: cells, dofs, the bodies' volumes and
/// the interfaces' areas.
template <int dim>
Json measure_geometry(const Interfaces<dim> &interfaces);

/// Collective. Those, and the energies, means, extremes and forces of bodies, interfaces and
/// boundaries. `cautions` gets a warning, by topic, where the motion is too large for the model, or
/// the mesh too coarse for a contact. A strain energy below `least_energy` is no scale for that.
template <int dim>
Json measure(const Solution<dim> &solution, double least_energy, Cautions &cautions);

template <int dim>
Json to_json(const Tensor<1, dim> &vector)
{
  Json result = Json::array();
  for (unsigned int axis = 0; axis < dim; ++axis)
    result.push_back(vector[axis]);
  return result;
}

template <int dim>
Json to_json(const Tensor<2, dim> &matrix)
{
  Json result = Json::array();
  for (unsigned int row = 0; row < dim; ++row)
    result.push_back(to_json(matrix[row]));
  return result;
}
} // namespace latincut
