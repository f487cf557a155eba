#pragma once

#include <latincut/base/log.h>
#include <latincut/geometry/lattice.h>
#include <latincut/geometry/level_set.h>
#include <latincut/input/section.h>

namespace latincut
{
/// The box and its cells before any refinement.
template <int dim>
struct Grid
{
  Lattice<dim> lattice;
  /// Given if the box was taken from them.
  std::optional<std::vector<std::shared_ptr<const LevelSet<dim>>>> level_sets;
};

struct MeshSettings
{
  unsigned int refinements;
  unsigned int interface_refinements;
  unsigned int adaptive_cycles;
  std::optional<double> target_error;
  std::optional<Field> refine_where = std::nullopt;
  /// 0 without a condition.
  unsigned int local_refinements = 0;
};

/// Collective, like read_mesh_settings().
template <int dim>
Grid<dim> read_grid(const Section &top, Log &log);

template <int dim>
MeshSettings read_mesh_settings(const Section &mesh, const Lattice<dim> &lattice);
} // namespace latincut
