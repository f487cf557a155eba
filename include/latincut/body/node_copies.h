#pragma once

#include <latincut/geometry/cut_mesh.h>
#include <latincut/linear_algebra/nodes.h>

namespace latincut
{
/// A node's key has the number of its copy above this many bits.
constexpr unsigned int background_key_bits = 48;

/// The key that all copies of a node have in common.
inline std::uint64_t background_key(const Node &node)
{
  return node.key & ((std::uint64_t{1} << background_key_bits) - 1);
}

/// Collective. The parts around a node share it only if joints connect them there. Each other group
/// gets a copy, so that the two sides of a slit move on their own. `part_nodes` has the places in
/// `nodes` of the nodes of one part after the other.
template <int dim>
void copy_parted_nodes(const CutMesh<dim> &cut_mesh, NodeSet &nodes,
                       std::vector<std::uint32_t> &part_nodes);
} // namespace latincut
