#pragma once

#include <latincut/geometry/mesh.h>
#include <latincut/output/estimate/error_estimate.h>

namespace latincut
{
/// Collective. Marks the fewest cells that hold a share of the squared error: a large share while
/// `target` is far, and then just enough to reach it. The target is absolute; 0 means none.
std::vector<bool> mark_for_refinement(const ErrorEstimate &estimate, double target);

/// The keys of the cells of at most the given size that have been halved to give this rank's.
template <int dim>
std::vector<std::uint64_t> refined_cells(const Mesh<dim> &mesh, std::uint32_t largest_size);

/// Collective. Halves the cells with the given sorted keys, and their children that have such keys.
template <int dim>
void repeat_refinement(Mesh<dim> &mesh, const std::vector<std::uint64_t> &keys);
} // namespace latincut
