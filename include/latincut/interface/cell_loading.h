#pragma once

#include <latincut/body/boundary_condition.h>

namespace latincut
{
/// A strain or a stress as a list: xx, yy, xy in 2D, and xx, yy, zz, yz, xz, xy in 3D. Shear
/// strains are engineering ones.
template <int dim>
constexpr unsigned int voigt_size = dim *(dim + 1) / 2;
template <int dim>
using VoigtList = Tensor<1, voigt_size<dim>>;

/// The two axes of a component of such a list.
template <int dim>
std::array<unsigned int, 2> voigt_axes(const unsigned int component)
{
  if (component < dim)
    return {component, component};
  const unsigned int left_out = dim == 2 ? 2 : component - dim;
  return {left_out == 0 ? 1U : 0U, left_out == 2 ? 1U : 2U};
}

/// As in "xy".
template <int dim>
std::string voigt_name(const unsigned int component)
{
  const auto [first, second] = voigt_axes<dim>(component);
  return {"xyz"[first], "xyz"[second]};
}

/// What a unit of one component of the strain adds to the displacement over a period.
template <int dim>
Tensor<1, dim> stretch_over(const Tensor<1, dim> &period, const unsigned int component)
{
  const auto [first, second] = voigt_axes<dim>(component);
  Tensor<1, dim> result;
  result[first] += period[second] / 2;
  result[second] += period[first] / 2;
  return result;
}

/// What "Unit cell" asks of a periodic box.
template <int dim>
struct CellLoading
{
  /// Refuses the conditions that do not go with it.
  CellLoading(const Section &top, const Regions<dim> &regions,
              const std::vector<BoundaryCondition<dim>> &conditions);

  /// Whether both axes of the component are periodic. Only then can it be prescribed.
  std::array<bool, voigt_size<dim>> is_periodic = {};
  /// A component that is free has no field.
  std::vector<std::optional<Field>> strain;
  std::vector<Field> stress;
  bool wants_stiffness = false;
  /// Those in the void that crosses the periodic faces, which are a part of the mean stress.
  std::vector<Field> pore_pressures;
};
} // namespace latincut
