#pragma once

#include <latincut/geometry/walls.h>

namespace latincut
{
/// The unit cell divided into convex leaves through which no wall passes: a binary space partition
/// along the walls' own planes. It is exact for any polyhedra, however thin.
template <int dim>
class Partition
{
public:
  struct Leaf
  {
    /// Faces on those of the cell are tagged with their numbers.
    Polytope<dim> polytope;
    /// The lowest solid that holds the leaf, or the number of solids if none does.
    std::uint32_t owner;
  };

  /// Where two leaves meet.
  struct Portal
  {
    /// Its normal points from the first leaf to the second.
    Polygon<dim> polygon;
    std::array<std::uint32_t, 2> leaves;
  };

  /// Whether a solid holds a point.
  using Holds = std::function<bool(std::uint32_t solid, const Point<dim> &unit)>;

  /// `solids` are in ascending order, and below `n_solids`. Walls within `tolerance` of a plane lie
  /// in it, and no leaf is thinner than that. Walls of one curved face that are within `flatness`
  /// of each other are taken as one, which is not exact but gives fewer leaves.
  Partition(std::vector<Wall<dim>> walls, const std::vector<std::uint32_t> &solids,
            std::uint32_t n_solids, Holds holds, double tolerance, double flatness = 0);

  std::vector<Leaf> leaves;
  std::vector<Portal> portals;

private:
  struct Node
  {
    Plane<dim> plane;
    /// Below the plane and above it.
    std::array<std::uint32_t, 2> children;
    /// no_index unless the node is a leaf.
    std::uint32_t leaf;
  };

  /// A convex region that is still to be divided.
  struct Region
  {
    Polytope<dim> polytope;
    std::vector<Wall<dim>> walls;
    /// Bit s: it is still open whether solid s holds the region.
    std::uint64_t undecided;
    std::uint32_t owner;
    /// The plane by which it last lost walls, with the normal towards the region.
    std::optional<Plane<dim>> last_plane;
    /// A solid whose surface bounds the region in that plane, and whether it lies on this side.
    std::optional<std::pair<std::uint32_t, bool>> bounding_solid = std::nullopt;
  };

  std::uint32_t divide(Region region);
  void decide_solids(Region &region) const;
  Wall<dim> choose_divider(const std::vector<Wall<dim>> &walls) const;
  struct Shares
  {
    /// Below the divider and above it.
    std::array<std::vector<Wall<dim>>, 2> walls;
    /// Whether the divider's solid also has a wall in it that faces the other way.
    bool is_two_sided = false;
  };
  Shares share_walls(std::vector<Wall<dim>> walls, const Wall<dim> &divider) const;
  std::uint32_t add_leaf(Region region);
  void add_portals(std::uint32_t leaf, const Polygon<dim> &polygon, std::uint32_t node);

  Holds holds;
  double tolerance;
  double flatness;
  std::vector<Node> nodes;
};
} // namespace latincut
