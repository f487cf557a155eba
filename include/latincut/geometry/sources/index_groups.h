#pragma once

#include <boost/range/iterator_range_core.hpp>

#include <numeric>
#include <vector>

namespace latincut
{
/// Many short lists of indices in one array.
class IndexGroups
{
public:
  IndexGroups() = default;

  /// `list(add)` is run twice, and calls `add(group, index)` for each entry.
  template <typename List>
  IndexGroups(const std::size_t n_groups, const List &list) : starts(n_groups + 2, 0)
  {
    list([&](const std::size_t group, std::size_t /*index*/) { ++starts[group + 2]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    indices.resize(starts.back());
    list([&](const std::size_t group, const std::size_t index)
         { indices[starts[group + 1]++] = static_cast<unsigned int>(index); });
  }

  /// The places in `group_of_index` at which each group stands.
  static IndexGroups members(const std::size_t n_groups,
                             const std::vector<unsigned int> &group_of_index)
  {
    return {n_groups, [&](const auto &add)
            {
              for (std::size_t index = 0; index < group_of_index.size(); ++index)
                add(group_of_index[index], index);
            }};
  }

  /// For each vertex, the places of the items that have it among their `corners`.
  template <typename Item>
  static IndexGroups at_corners(const std::size_t n_vertices, const std::vector<Item> &items)
  {
    return {n_vertices, [&](const auto &add)
            {
              for (std::size_t place = 0; place < items.size(); ++place)
                for (const std::size_t vertex : items[place].corners)
                  add(vertex, place);
            }};
  }

  boost::iterator_range<const unsigned int *> operator[](const std::size_t group) const
  {
    return {indices.data() + starts[group], indices.data() + starts[group + 1]};
  }

private:
  std::vector<unsigned int> starts;
  std::vector<unsigned int> indices;
};
} // namespace latincut
