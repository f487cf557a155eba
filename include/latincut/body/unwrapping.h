#pragma once

#include <latincut/body/trace.h>
#include <latincut/linear_algebra/nodes.h>

#include <set>

namespace latincut
{
/// Sets of pieces that hang together, each laid out in one piece across the periodic faces.
struct Unwrapping
{
  /// The number of each piece's set. The sets are in the order of their first pieces.
  std::vector<std::size_t> of_piece;
  /// For each piece, the periods by which it must be shifted to join its set.
  std::vector<Wraps> wraps;
  /// For each set, periods after which it meets its own image. With any, it is endless.
  std::vector<std::set<Wraps>> cycles;
};

enum class Joining
{
  by_seams,
  by_all_springs
};

/// Collective.
Unwrapping unwrap_pieces(const NodeSet &nodes, const Springs &springs, Joining joining);
} // namespace latincut
