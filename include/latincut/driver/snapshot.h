#pragma once

#include <latincut/body/inelastic_strains.h>
#include <latincut/interface/local_stage.h>
#include <latincut/latin/loop.h>

namespace latincut
{
/// The state of one interface point, named by where it is and not by its number, so that it can
/// pass to another partition or a finer mesh. It has the same size in 2D and 3D.
struct PointState
{
  /// The key of the cell of the mesh that holds `position`.
  std::uint64_t cell;
  std::array<Phase, 2> phases;
  Point<3> position;
  std::array<Tensor<1, 3>, 2> z;
  Tensor<1, 3> traction;
  double k;
  History history;
};

/// The state of the interfaces and the bodies. The ranks may hold the points in any shares.
struct Snapshot
{
  std::vector<PointState> points;
  /// The sizes of the mesh's cells.
  std::uint32_t smallest_cell;
  std::uint32_t largest_cell;
  double largest_norm;
  /// Those of the cells that have flowed.
  std::vector<MaterialPointState> material_points = {};
};

template <int dim>
Snapshot take_snapshot(const LocalStage<dim> &local, const LatinState &state);

/// Collective. Gives each point the z and the history of the snapshot's nearest point between the
/// same bodies, which on the same mesh is the point itself.
template <int dim>
void restore_snapshot(const Snapshot &snapshot, LocalStage<dim> &local, LatinState &state);
} // namespace latincut
