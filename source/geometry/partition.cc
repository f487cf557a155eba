#include <latincut/geometry/partition.h>

#include <cassert>

namespace latincut
{
namespace
{
/// Tags of faces: those of the cell come first, and then, for each node, that of the face which it
/// gives to the region below it. The region above gets this one.
constexpr std::uint32_t upper_face_tag = no_index;

/// The plane that stands upright on a wall's longest edge, or in 2D on its end.
template <int dim>
Plane<dim> upright_plane(const Wall<dim> &wall)
{
  const Polygon<dim> &polygon = wall.polygon;
  const auto edge = [&](const std::size_t corner)
  { return polygon[(corner + 1) % polygon.size()] - polygon[corner]; };
  std::size_t longest = 0;
  for (std::size_t corner = 1; corner < polygon.size(); ++corner)
    longest = edge(corner).norm_square() > edge(longest).norm_square() ? corner : longest;
  Tensor<1, dim> normal = edge(longest);
  if constexpr (dim == 3)
    normal = cross_product_3d(normal, wall.plane.normal);
  return {polygon[longest], normal / normal.norm()};
}
} // namespace

template <int dim>
Partition<dim>::Partition(std::vector<Wall<dim>> walls, const std::vector<std::uint32_t> &solids,
                          const std::uint32_t n_solids, Holds holds, const double tolerance,
                          const double flatness)
    : holds(std::move(holds)), tolerance(tolerance), flatness(flatness)
{
  assert(n_solids <= 64 && "each solid needs a bit");
  std::uint64_t undecided = 0;
  for (const std::uint32_t solid : solids)
    undecided |= std::uint64_t{1} << solid;
  // The solids that cover others cut first, so that the walls which they hide never do.
  std::stable_sort(walls.begin(), walls.end(),
                   [](const Wall<dim> &first, const Wall<dim> &second)
                   { return first.solid < second.solid; });
  divide({Polytope<dim>::unit_cell(), std::move(walls), undecided, n_solids, std::nullopt});
  for (std::uint32_t leaf = 0; leaf < leaves.size(); ++leaf)
    for (const auto &face : leaves[leaf].polytope.faces)
      if (face.tag >= 2 * dim && face.tag != upper_face_tag)
        add_portals(leaf, face.polygon, nodes[face.tag - 2 * dim].children[1]);
}

/// A solid that has no wall in a region holds all of it or none.
template <int dim>
void Partition<dim>::decide_solids(Region &region) const
{
  std::uint64_t decidable = region.undecided;
  for (const Wall<dim> &wall : region.walls)
    decidable &= ~(std::uint64_t{1} << wall.solid);
  if (decidable == 0)
    return;
  region.undecided &= ~decidable;
  const auto holds_region = [&](const std::uint32_t solid)
  {
    if (region.bounding_solid && region.bounding_solid->first == solid)
      return region.bounding_solid->second;
    // The walls that were taken to lie in the last plane may be a little off it.
    Point<dim> sample = region.polytope.middle();
    if (const auto &plane = region.last_plane)
      sample += std::max(0., 2 * (tolerance + flatness) - plane->height(sample)) * plane->normal;
    return holds(solid, sample);
  };
  for (std::uint32_t solid = 0; solid < region.owner; ++solid)
    if ((decidable >> solid & 1) != 0 && holds_region(solid))
      region.owner = solid;
  while (!region.walls.empty() && region.walls.back().solid > region.owner)
    region.walls.pop_back();
}

/// A wall's own plane takes that wall off the list. On a curved face it leaves all others to one
/// side, so many walls are first halved by planes between them, which keeps the cost near linear.
template <int dim>
Wall<dim> Partition<dim>::choose_divider(const std::vector<Wall<dim>> &walls) const
{
  constexpr std::size_t few_walls = 8;
  constexpr std::size_t n_tries = 4;
  Wall<dim> best = walls.front();
  if (walls.size() <= few_walls)
    return best;
  const auto larger_share = [&](const Plane<dim> &plane)
  {
    std::array<std::size_t, 2> counts{};
    for (const Wall<dim> &wall : walls)
    {
      const auto [least, greatest] = height_range(wall.polygon, plane);
      counts[0] += least < -tolerance ? 1 : 0;
      counts[1] += greatest > tolerance ? 1 : 0;
    }
    return std::max(counts[0], counts[1]);
  };
  std::size_t least = std::min(larger_share(best.plane), walls.size() * 4 / 5);
  for (std::size_t attempt = 1; attempt <= n_tries; ++attempt)
  {
    const Plane<dim> plane = upright_plane(walls[attempt * walls.size() / (n_tries + 1)]);
    if (const std::size_t share = larger_share(plane); share > 0 && share < least)
    {
      least = share;
      best = {{}, plane, {}, false, no_index};
    }
  }
  return best;
}

template <int dim>
typename Partition<dim>::Shares Partition<dim>::share_walls(std::vector<Wall<dim>> walls,
                                                            const Wall<dim> &divider) const
{
  Shares shares;
  // A divider that is a wall is the first.
  for (std::size_t index = divider.polygon.empty() ? 0 : 1; index < walls.size(); ++index)
  {
    Wall<dim> &wall = walls[index];
    if (divider.is_flat && wall.side.tied() == divider.side.tied())
      continue;
    const auto [least, greatest] = height_range(wall.polygon, divider.plane);
    const bool faces_alike = wall.plane.normal * divider.plane.normal > 0;
    const bool is_same_face = faces_alike && wall.side.tied() == divider.side.tied();
    if (std::max(-least, greatest) <= tolerance + (is_same_face ? flatness : 0))
      shares.is_two_sided = shares.is_two_sided || (wall.solid == divider.solid && !faces_alike);
    else if (least < -tolerance && greatest > tolerance)
    {
      std::array<Polygon<dim>, 2> parts = split_polygon(wall.polygon, divider.plane);
      for (unsigned int half = 0; half < 2; ++half)
        shares.walls[half].push_back({std::move(parts[half]), wall.plane, wall.side, wall.is_flat,
                                      wall.solid, wall.may_be_folded});
    }
    else
      shares.walls[greatest > tolerance ? 1 : 0].push_back(std::move(wall));
  }
  return shares;
}

template <int dim>
std::uint32_t Partition<dim>::add_leaf(Region region)
{
  leaves.push_back({std::move(region.polytope), region.owner});
  nodes.push_back({{}, {}, static_cast<std::uint32_t>(leaves.size() - 1)});
  return nodes.size() - 1;
}

template <int dim>
std::uint32_t Partition<dim>::divide(Region region)
{
  for (decide_solids(region); !region.walls.empty(); decide_solids(region))
  {
    const Wall<dim> divider = choose_divider(region.walls);
    const Plane<dim> &plane = divider.plane;
    const std::array<Plane<dim>, 2> towards = {{{plane.origin, -plane.normal}, plane}};
    auto [walls, is_two_sided] = share_walls(std::move(region.walls), divider);
    if (const auto [least, greatest] = region.polytope.height_range(plane);
        least >= -tolerance || greatest <= tolerance)
    {
      const unsigned int half = greatest > -least ? 1 : 0;
      region.walls = std::move(walls[half]);
      region.last_plane = towards[half];
      region.bounding_solid.reset();
      continue;
    }

    const auto node = static_cast<std::uint32_t>(nodes.size());
    nodes.push_back({plane, {}, no_index});
    std::array<Polytope<dim>, 2> halves =
        region.polytope.split(plane, {2 * dim + node, upper_face_tag});
    // A wall that surely passes through the region tells what lies on its two sides.
    const bool tells = !divider.polygon.empty() && !is_two_sided && !divider.may_be_folded &&
                       region.polytope.depth_of(polygon_middle(divider.polygon)) > 2 * tolerance;
    const std::size_t first_leaf = leaves.size();
    for (unsigned int half = 0; half < 2; ++half)
    {
      const std::uint32_t child =
          divide({std::move(halves[half]), std::move(walls[half]), region.undecided, region.owner,
                  towards[half],
                  tells ? std::optional(std::pair(divider.solid, half == 0)) : std::nullopt});
      nodes[node].children[half] = child;
    }
    if (leaves.size() > first_leaf + 2 || leaves[first_leaf].owner != leaves.back().owner)
      return node;
    // The plane has parted nothing.
    region.owner = leaves.back().owner;
    leaves.resize(first_leaf);
    nodes.resize(node);
    break;
  }
  return add_leaf(std::move(region));
}

template <int dim>
void Partition<dim>::add_portals(const std::uint32_t leaf, const Polygon<dim> &polygon,
                                 const std::uint32_t node)
{
  if (nodes[node].leaf != no_index)
  {
    portals.push_back({polygon, {leaf, nodes[node].leaf}});
    return;
  }
  const std::array<Polygon<dim>, 2> parts = split_polygon(polygon, nodes[node].plane);
  for (unsigned int half = 0; half < 2; ++half)
    if (parts[half].size() >= dim)
      add_portals(leaf, parts[half], nodes[node].children[half]);
}

template class Partition<2>;
template class Partition<3>;
} // namespace latincut
