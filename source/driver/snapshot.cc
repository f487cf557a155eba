#include <latincut/driver/snapshot.h>
#include <latincut/geometry/nearby.h>

namespace latincut
{
namespace
{
template <int dim>
std::array<Phase, 2> phases_of(const Interfaces<dim> &interfaces,
                               const typename Interfaces<dim>::Patch &patch)
{
  const std::vector<Part> &parts = interfaces.bulk.space.cut_mesh.parts();
  return {parts[patch.parts[0]].phase, parts[patch.parts[1]].phase};
}
} // namespace

template <int dim>
Snapshot take_snapshot(const LocalStage<dim> &local, const LatinState &state)
{
  const Interfaces<dim> &interfaces = local.interfaces;
  const CutMesh<dim> &cut_mesh = interfaces.bulk.space.cut_mesh;
  const Lattice<dim> &lattice = cut_mesh.mesh.lattice;
  const std::size_t n_points = interfaces.points().size();
  Snapshot snapshot{
      {}, cut_mesh.mesh.smallest_size(), cut_mesh.mesh.largest_size(), state.largest_norm};
  snapshot.points.reserve(n_points);
  for (const auto &patch : interfaces.patches())
    for (std::size_t point = patch.begin; point < patch.end; ++point)
    {
      const Point<dim> &position = interfaces.points()[point].position;
      snapshot.points.push_back(
          {lattice.key(lattice.cell_at(
               position, cut_mesh.parts()[cut_mesh.surfaces()[patch.surface].inner_part].box.size)),
           phases_of(interfaces, patch),
           Point<3>(resized<3, dim>(position)),
           {resized<3>(tensor_at<dim>(state.z, point)),
            resized<3>(tensor_at<dim>(state.z, n_points + point))},
           resized<3>(local.traction(point)),
           patch.k,
           local.history.empty() ? History() : local.history[point]});
    }
  return snapshot;
}

template <int dim>
void restore_snapshot(const Snapshot &snapshot, LocalStage<dim> &local, LatinState &state)
{
  const Interfaces<dim> &interfaces = local.interfaces;
  const std::size_t n_points = interfaces.points().size();
  std::vector<const typename Interfaces<dim>::Patch *> patch_of;
  for (const auto &patch : interfaces.patches())
    patch_of.resize(patch.end, &patch);
  std::vector<Directory<PointState>::Entry> entries;
  entries.reserve(snapshot.points.size());
  for (const PointState &point : snapshot.points)
    entries.push_back({point.cell, point});

  state.z.assign(local.size(), 0);
  state.largest_norm = snapshot.largest_norm;
  const auto position = [&](const std::size_t point)
  { return interfaces.points()[point].position; };
  const auto distance = [&](const std::size_t point, const PointState &old)
  {
    return old.phases == phases_of(interfaces, *patch_of[point])
               ? (resized<dim, 3>(old.position) - position(point)).norm_square()
               : INFINITY;
  };
  const auto take = [&](const std::size_t point, const PointState &old)
  {
    // z = F + k W, where F and W stay and k may change with the mesh.
    const double growth = patch_of[point]->k / old.k - 1;
    add_at(state.z, point, resized<dim>(old.z[0] + growth * (old.z[0] - old.traction)));
    add_at(state.z, n_points + point, resized<dim>(old.z[1] + growth * (old.z[1] + old.traction)));
    if (local.history.empty())
      return;
    local.history[point] = old.history;
    const Tensor<1, 3> normal = resized<3>(interfaces.points()[point].normal);
    if (distance(point, old) > 0)
      local.history[point].slip -= (old.history.slip * normal) * normal;
  };
  find_nearby(Directory<PointState>(entries), interfaces.bulk.space.lattice, snapshot.smallest_cell,
              snapshot.largest_cell, n_points, position, distance, take);
}

template Snapshot take_snapshot(const LocalStage<2> &, const LatinState &);
template Snapshot take_snapshot(const LocalStage<3> &, const LatinState &);
template void restore_snapshot(const Snapshot &, LocalStage<2> &, LatinState &);
template void restore_snapshot(const Snapshot &, LocalStage<3> &, LatinState &);
} // namespace latincut
