#include <latincut/base/lattice_point.h>
#include <latincut/base/mpi.h>
#include <latincut/body/unwrapping.h>

namespace latincut
{
namespace
{
/// A piece touches the image of another.
struct PieceLink
{
  std::uint32_t from;
  std::uint32_t to;
  Wraps wraps;

  auto tied() const { return std::tie(from, to, wraps); }
  bool operator<(const PieceLink &other) const { return tied() < other.tied(); }
  bool operator==(const PieceLink &other) const { return tied() == other.tied(); }
};

Wraps add_wraps(const Wraps &first, const std::int32_t sign, const Wraps &second)
{
  return {first[0] + sign * second[0], first[1] + sign * second[1], first[2] + sign * second[2]};
}

/// Collective. In both directions, and in the order of `from`.
std::vector<PieceLink> find_links(const NodeSet &nodes, const Springs &springs,
                                  const Joining joining)
{
  std::set<PieceLink> links;
  for (std::size_t group = 0; group < springs.stiffness.size(); ++group)
  {
    const Springs::Reach reach =
        springs.reaches.empty() ? Springs::Reach() : springs.reaches[group];
    if (joining == Joining::by_seams && !reach.is_seam)
      continue;
    const std::uint32_t first = nodes.nodes[springs.sides[0].nodes_of(group)[0]].system;
    const std::uint32_t second = nodes.nodes[springs.sides[1].nodes_of(group)[0]].system;
    links.insert({first, second, reach.wraps});
    links.insert({second, first, add_wraps({}, -1, reach.wraps)});
  }
  return mpi::all_gather_unique(std::vector(links.begin(), links.end()));
}
} // namespace

Unwrapping unwrap_pieces(const NodeSet &nodes, const Springs &springs, const Joining joining)
{
  const std::vector<PieceLink> links = find_links(nodes, springs, joining);
  Unwrapping result{std::vector<std::size_t>(nodes.n_systems(), no_index),
                    std::vector<Wraps>(nodes.n_systems()),
                    {}};
  for (std::uint32_t start = 0; start < nodes.n_systems(); ++start)
  {
    if (result.of_piece[start] != no_index)
      continue;
    result.of_piece[start] = result.cycles.size();
    std::set<Wraps> &cycles = result.cycles.emplace_back();
    for (std::vector<std::uint32_t> open = {start}; !open.empty();)
    {
      const std::uint32_t piece = open.back();
      open.pop_back();
      for (auto link =
               std::partition_point(links.begin(), links.end(),
                                    [piece](const auto &other) { return other.from < piece; });
           link != links.end() && link->from == piece; ++link)
      {
        const Wraps reached = add_wraps(result.wraps[piece], 1, link->wraps);
        if (result.of_piece[link->to] == no_index)
        {
          result.of_piece[link->to] = result.of_piece[start];
          result.wraps[link->to] = reached;
          open.push_back(link->to);
        }
        else if (reached != result.wraps[link->to])
          cycles.insert(add_wraps(reached, -1, result.wraps[link->to]));
      }
    }
  }
  return result;
}
} // namespace latincut
