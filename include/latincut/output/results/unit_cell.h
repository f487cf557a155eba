#pragma once

#include <latincut/output/results/solution.h>
#include <latincut/output/results/table.h>

namespace latincut
{
template <int dim>
using VoigtMatrix = Tensor<2, voigt_size<dim>>;

/// Collective. The key unit_cell of summary.json: the mean strain and stress of a periodic box and
/// of each of its phases. `bodies` is the key of that name, with their volumes and mean stresses.
template <int dim>
Json measure_unit_cell(const Solution<dim> &solution, const CellLoading<dim> &loading,
                       const Json &bodies);

/// Collective. What that key gains from the effective stiffness: the matrix, its engineering
/// constants and bounds, and with the mean stress of one degree at no strain the thermal expansion.
template <int dim>
Json describe_stiffness(const Bulk<dim> &bulk, double volume, const VoigtMatrix<dim> &stiffness,
                        const std::optional<VoigtList<dim>> &thermal_stress);

/// The mean strain and stress of that key by the names of their components, for a row of a table.
Json unit_cell_columns(const Json &unit_cell);

/// That key for the terminal.
std::string unit_cell_text(const Json &unit_cell);
} // namespace latincut
