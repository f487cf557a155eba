#include <latincut/body/node_copies.h>
#include <latincut/geometry/lagrange.h>

#include <boost/pending/disjoint_sets.hpp>

#include <map>
#include <numeric>

namespace latincut
{
namespace
{
/// A slot is one part's use of one node. Gives for each slot the first of those to which this
/// rank's joints connect it.
template <int dim>
std::vector<std::uint32_t> group_slots(const CutMesh<dim> &cut_mesh,
                                       const std::vector<std::uint32_t> &part_nodes)
{
  const unsigned int degree = cut_mesh.settings.degree;
  const unsigned int n_shapes = power(degree + 1, dim);
  std::vector<std::uint32_t> parents(part_nodes.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&parents](std::uint32_t slot)
  {
    while (parents[slot] != slot)
      slot = parents[slot] = parents[parents[slot]];
    return slot;
  };
  const auto join = [&](const typename CutMesh<dim>::Joint &joint)
  {
    const auto others = part_nodes.begin() + std::ptrdiff_t{joint.other} * n_shapes;
    for (std::uint32_t slot = joint.part * n_shapes; slot < (joint.part + 1) * n_shapes; ++slot)
      if (const auto same = std::find(others, others + n_shapes, part_nodes[slot]);
          same != others + n_shapes)
      {
        const std::uint32_t first = root(slot);
        const std::uint32_t second = root(same - part_nodes.begin());
        parents[std::max(first, second)] = std::min(first, second);
      }
  };
  for (std::uint32_t part = 0; part < cut_mesh.n_owned_parts(); ++part)
    cut_mesh.for_each_joint(part, join);
  for (std::uint32_t &parent : parents)
    parent = parents[parent];
  return parents;
}

/// The nodes that have several groups here, or that other ranks use too.
std::vector<bool> doubtful_nodes(const NodeSet &nodes, const std::vector<std::uint32_t> &part_nodes,
                                 const std::vector<std::uint32_t> &groups)
{
  Vector counts(nodes.nodes.size());
  for (std::size_t slot = 0; slot < groups.size(); ++slot)
    counts[part_nodes[slot]] += groups[slot] == slot ? 1 : 0;
  SharedNodes(nodes.nodes, MPI_COMM_WORLD).make_consistent(counts.data(), 1);
  std::vector<bool> doubtful(counts.size());
  for (std::size_t node = 0; node < counts.size(); ++node)
    doubtful[node] = counts[node] > 1;
  return doubtful;
}

/// Names a part of a piece alike on every rank: its cell's key and its component.
using PartName = std::pair<std::uint64_t, std::uint32_t>;

/// That two parts share a node.
struct NodeLink
{
  std::uint32_t piece;
  std::array<PartName, 2> parts;
};

/// The number of each part's group among all that use a node.
template <typename Entries>
std::map<PartName, std::uint32_t> number_groups(const Entries &links, const std::uint32_t piece)
{
  std::map<PartName, std::uint32_t> places;
  for (const auto &entry : links)
    if (entry.record.piece == piece)
      places[entry.record.parts[0]];
  std::uint32_t count = 0;
  for (auto &entry : places)
    entry.second = count++;
  boost::disjoint_sets_with_storage<> sets(count);
  for (const auto &entry : links)
    if (entry.record.piece == piece)
      sets.union_set(std::size_t{places[entry.record.parts[0]]},
                     std::size_t{places[entry.record.parts[1]]});
  std::map<std::size_t, std::uint32_t> numbers;
  for (auto &entry : places)
    entry.second = numbers.try_emplace(sets.find_set(entry.second), numbers.size()).first->second;
  return places;
}
} // namespace

template <int dim>
void copy_parted_nodes(const CutMesh<dim> &cut_mesh, NodeSet &nodes,
                       std::vector<std::uint32_t> &part_nodes)
{
  const std::vector<std::uint32_t> groups = group_slots(cut_mesh, part_nodes);
  const std::vector<bool> doubtful = doubtful_nodes(nodes, part_nodes, groups);
  const unsigned int n_shapes = power(cut_mesh.settings.degree + 1, dim);
  const auto name_of = [&](const std::size_t slot)
  {
    const Part &part = cut_mesh.parts()[slot / n_shapes];
    return PartName(Lattice<dim>::key(part.box), part.component);
  };
  std::vector<Directory<NodeLink>::Entry> links;
  std::vector<std::uint64_t> keys;
  for (std::size_t slot = 0; slot < groups.size(); ++slot)
    if (const Node &node = nodes.nodes[part_nodes[slot]]; doubtful[part_nodes[slot]])
    {
      links.push_back({node.key, {node.system, {name_of(slot), name_of(groups[slot])}}});
      keys.push_back(node.key);
    }
  const auto found = Directory<NodeLink>(links).look_up(keys);

  std::vector<std::uint16_t> copies(groups.size());
  for (std::size_t slot = 0; slot < groups.size(); ++slot)
    if (const Node &node = nodes.nodes[part_nodes[slot]]; doubtful[part_nodes[slot]])
      copies[slot] = groups[slot] == slot
                         ? number_groups(found[node.key], node.system).at(name_of(slot))
                         : copies[groups[slot]];
  if (std::all_of(copies.begin(), copies.end(), [](const std::uint16_t copy) { return copy == 0; }))
    return;
  NodeCollector collector;
  for (std::size_t slot = 0; slot < groups.size(); ++slot)
  {
    Node node = nodes.nodes[part_nodes[slot]];
    node.key |= std::uint64_t{copies[slot]} << background_key_bits;
    part_nodes[slot] = collector.add(node);
  }
  nodes = collector.finish(nodes.n_systems(), part_nodes);
}

template void copy_parted_nodes(const CutMesh<2> &, NodeSet &, std::vector<std::uint32_t> &);
template void copy_parted_nodes(const CutMesh<3> &, NodeSet &, std::vector<std::uint32_t> &);
} // namespace latincut
