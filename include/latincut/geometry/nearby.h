#pragma once

#include <latincut/base/directory.h>
#include <latincut/geometry/lagrange.h>
#include <latincut/geometry/lattice.h>

#include <numeric>

namespace latincut
{
/// Collective. Relates two meshes of one box. For each of `count` questions, looks in a directory
/// keyed by the other mesh's cells, whose sizes run from `smallest` to `largest`, for the record of
/// least `distance(question, record)`; an infinite distance rules a record out. The cells that hold
/// `point(question)` are tried first, and those around them if that finds nothing, since a surface
/// lies a little differently in each mesh. Calls `use(question, record)` for what is found.
template <int dim, typename Record, typename PointOf, typename Distance, typename Use>
void find_nearby(const Directory<Record> &directory, const Lattice<dim> &lattice,
                 const std::uint32_t smallest, const std::uint32_t largest, const std::size_t count,
                 const PointOf &point, const Distance &distance, const Use &use)
{
  std::vector<std::size_t> open(count);
  std::iota(open.begin(), open.end(), 0);
  for (const unsigned int n_cells : {1U, max_nodes<dim>})
  {
    const auto for_each_key = [&](const std::size_t question, const auto &visit)
    {
      for (std::uint32_t size = smallest; size <= largest; size *= 2)
        for (unsigned int cell = 0; cell < n_cells; ++cell)
        {
          Point<dim> beside = point(question);
          for (unsigned int axis = 0; n_cells > 1 && axis < dim; ++axis)
            beside[axis] +=
                (2 * grid_node<dim>(cell, 2)[axis] - 1) * lattice.width({{}, size}, axis);
          visit(lattice.key(lattice.cell_at(beside, size)));
        }
    };
    std::vector<std::uint64_t> keys;
    for (const std::size_t question : open)
      for_each_key(question,
                   [&keys](const std::uint64_t key)
                   {
                     if (std::find(keys.end() - std::min<std::ptrdiff_t>(8, keys.size()),
                                   keys.end(), key) == keys.end())
                       keys.push_back(key);
                   });
    const auto found = directory.look_up(keys);
    const auto answer = [&](const std::size_t question)
    {
      const Record *best = nullptr;
      double least = std::numeric_limits<double>::infinity();
      for_each_key(question,
                   [&](const std::uint64_t key)
                   {
                     for (const auto &entry : found[key])
                       if (const double away = distance(question, entry.record); away < least)
                       {
                         least = away;
                         best = &entry.record;
                       }
                   });
      if (best != nullptr)
        use(question, *best);
      return best != nullptr;
    };
    open.erase(std::remove_if(open.begin(), open.end(), answer), open.end());
  }
}
} // namespace latincut
