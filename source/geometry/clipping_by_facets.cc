#include <latincut/geometry/clipping.h>
#include <latincut/geometry/cut_cell.h>
#include <latincut/geometry/partition.h>

namespace latincut
{
namespace
{
/// The walls of the solids in a cell, for telling on which side a polygon lies.
template <int dim>
class SideFinder
{
public:
  SideFinder(const std::vector<Wall<dim>> &all_walls, const std::size_t n_solids) : walls(n_solids)
  {
    for (const Wall<dim> &wall : all_walls)
      walls[wall.solid].emplace_back(wall.plane, wall.side);
    for (auto &own : walls)
      if (std::all_of(own.begin(), own.end(),
                      [&](const auto &wall) { return wall.second.side == own[0].second.side; }))
        own.resize(std::min<std::size_t>(1, own.size()));
  }

  /// The side of the solid's wall that fits best.
  Side side_of(const Polygon<dim> &polygon, const std::uint32_t solid) const
  {
    Side best{};
    double least_misfit = INFINITY;
    for (const auto &[plane, side] : walls[solid])
      if (const auto [least, greatest] = height_range(polygon, plane);
          std::max(-least, greatest) < least_misfit)
      {
        least_misfit = std::max(-least, greatest);
        best = side;
      }
    return best;
  }

private:
  std::vector<std::vector<std::pair<Plane<dim>, Side>>> walls;
};

/// Takes out the walls that only touch the cell, and notes the sides of those that lie along a
/// face.
template <int dim>
void sort_out_walls_on_faces(std::vector<Wall<dim>> &walls, const double tolerance,
                             std::array<std::vector<Side>, 2 * std::size_t{dim}> &sides_on_faces)
{
  constexpr double parallel = 0.9;
  for (unsigned int face = 0; face < 2 * dim; ++face)
  {
    const Plane<dim> plane{point_on_face<dim>(face, {}), face_normal<dim>(face)};
    for (const Wall<dim> &wall : walls)
      if (std::abs(wall.plane.normal * plane.normal) > parallel &&
          height_range(wall.polygon, plane).first >= -wall_margin * tolerance)
        sides_on_faces[face].push_back(wall.side);
  }
  const auto only_touches = [&](const Wall<dim> &wall)
  {
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if (height_range(wall.polygon, {point_on_face<dim>(face, {}), face_normal<dim>(face)})
              .first >= -tolerance)
        return true;
    return false;
  };
  walls.erase(std::remove_if(walls.begin(), walls.end(), only_touches), walls.end());
}
} // namespace

template <int dim>
Polygon<dim> Clipping<dim>::polygon_of(const Facet &facet) const
{
  Polygon<dim> polygon;
  for (const std::uint32_t vertex : facet.vertices)
    polygon.push_back(vertices[vertex].unit);
  return polygon;
}

template <int dim>
void Clipping<dim>::add_fan(const Polygon<dim> &polygon, Facet facet, std::vector<Facet> &list)
{
  const auto first = static_cast<std::uint32_t>(vertices.size());
  for (const Point<dim> &corner : polygon)
    vertices.push_back({corner, 0, 0});
  for (std::uint32_t last = dim - 1; last < polygon.size(); ++last)
  {
    facet.vertices[dim - 2] = first + last - 1;
    facet.vertices[dim - 1] = first + last;
    facet.vertices[0] = first;
    list.push_back(facet);
  }
}

template <int dim>
void Clipping<dim>::add_simplices(const Polytope<dim> &polytope, Simplex simplex)
{
  const Point<dim> apex = polytope.faces[0].polygon[0];
  simplex.vertices[0] = vertices.size();
  vertices.push_back({apex, 0, 0});
  std::vector<Facet> bases;
  for (const auto &face : polytope.faces)
    if (std::find(face.polygon.begin(), face.polygon.end(), apex) == face.polygon.end())
      add_fan(face.polygon, {}, bases);
  for (const Facet &base : bases)
  {
    std::copy(base.vertices.begin(), base.vertices.end(), simplex.vertices.begin() + 1);
    simplices.push_back(simplex);
  }
}

/// The flat pieces of the level sets' surfaces become walls like the polyhedra's facets.
template <int dim>
std::vector<Wall<dim>> Clipping<dim>::walls_of_level_sets()
{
  std::vector<Wall<dim>> walls;
  for (const Facet &facet : facets)
  {
    if (facet.face != no_index)
    {
      if (facet.zeros != 0)
        sides_on_faces[facet.face].push_back(facet.side);
      continue;
    }
    const Polygon<dim> polygon = polygon_of(facet);
    const Tensor<1, dim> area = polygon_area_vector(polygon);
    for (unsigned int beyond = 0; beyond < 2 && !is_narrow(polygon, tolerance()); ++beyond)
      if (const std::uint32_t owner = simplices[facet.components[beyond]].owner;
          owner < content.sides.size())
        walls.push_back({polygon,
                         {polygon[0], (beyond == 0 ? area : -area) / area.norm()},
                         facet.side,
                         false,
                         owner});
  }
  return walls;
}

template <int dim>
void Clipping<dim>::cut_by_facets(const double flatness)
{
  const auto n_solids = static_cast<std::uint32_t>(content.sides.size());
  const double tolerance = this->tolerance();
  std::vector<Wall<dim>> walls = walls_of_level_sets();
  std::vector<std::uint32_t> solids;
  std::vector<std::optional<PolyhedronInCell<dim>>> polyhedra(n_solids);
  for (std::uint32_t solid = 0; solid < n_solids; ++solid)
  {
    const Side &side = content.sides[solid];
    if (solid == 0 || !side.same_part(content.sides[solid - 1]))
      solids.push_back(solid);
    if (side.is_polyhedron())
      polyhedra[solid].emplace(regions, side, cell).add_walls(solid, walls);
  }
  const SideFinder<dim> finder(walls, n_solids);
  sort_out_walls_on_faces<dim>(walls, tolerance, sides_on_faces);
  const auto holds = [&](const std::uint32_t solid, const Point<dim> &unit)
  { return polyhedra[solid] ? polyhedra[solid]->contains(unit) : simplex_at(unit).owner == solid; };
  // A few walls cost little, and look better as they are.
  constexpr std::size_t many_walls = 24;
  const double merged = walls.size() > many_walls ? flatness : 0;
  const Partition<dim> partition(std::move(walls), solids, n_solids, holds, tolerance, merged);

  vertices.clear();
  simplices.clear();
  facets.clear();
  const auto phase_of_leaf = [&](const std::uint32_t leaf)
  { return phase_of_owner(partition.leaves[leaf].owner); };
  whole = true;
  for (std::uint32_t leaf = 0; leaf < partition.leaves.size(); ++leaf)
  {
    const auto &[polytope, owner] = partition.leaves[leaf];
    const Phase phase = phase_of_leaf(leaf);
    whole = whole && phase == phase_of_leaf(0);
    if (phase.is_body())
      add_simplices(polytope, {{}, phase, owner, leaf});
    for (const auto &[polygon, plane, face] : polytope.faces)
      if (face < 2 * dim)
        add_fan(polygon,
                {{}, phase, phase, face, 0, side_on_face(face, phase, phase), {leaf, leaf}},
                facets);
  }

  boost::disjoint_sets_with_storage<> groups(partition.leaves.size());
  for (auto [polygon, leaves] : partition.portals)
  {
    // So narrow a strip is an edge, or the rim of a wall that the tolerance has moved.
    if (is_narrow(polygon, tolerance))
      continue;
    if (phase_of_leaf(leaves[0]) == phase_of_leaf(leaves[1]))
    {
      groups.union_set(std::size_t{leaves[0]}, std::size_t{leaves[1]});
      continue;
    }
    if (phase_of_leaf(leaves[1]) < phase_of_leaf(leaves[0]))
    {
      std::swap(leaves[0], leaves[1]);
      std::reverse(polygon.begin(), polygon.end());
    }
    const Side side = finder.side_of(
        polygon, std::min(partition.leaves[leaves[0]].owner, partition.leaves[leaves[1]].owner));
    add_fan(polygon,
            {{}, phase_of_leaf(leaves[0]), phase_of_leaf(leaves[1]), no_index, 0, side, leaves},
            facets);
  }
  number_components(groups, partition.leaves.size());
}

template <int dim>
Side Clipping<dim>::side_on_face(const unsigned int face, const Phase &inner,
                                 const Phase &outer) const
{
  const auto rank = [&](const Side &side)
  {
    const Phase phase = regions.phase(side.region, side.part);
    return std::tuple(phase == inner || phase == outer, side.region, side.part);
  };
  const auto best = std::max_element(sides_on_faces[face].begin(), sides_on_faces[face].end(),
                                     [&](const Side &first, const Side &second)
                                     { return rank(first) < rank(second); });
  return best == sides_on_faces[face].end() ? Side{} : *best;
}

template Polygon<2> Clipping<2>::polygon_of(const Facet &) const;
template Polygon<3> Clipping<3>::polygon_of(const Facet &) const;
template void Clipping<2>::add_fan(const Polygon<2> &, Facet, std::vector<Facet> &);
template void Clipping<3>::add_fan(const Polygon<3> &, Facet, std::vector<Facet> &);
template void Clipping<2>::cut_by_facets(double);
template void Clipping<3>::cut_by_facets(double);
template Side Clipping<2>::side_on_face(unsigned int, const Phase &, const Phase &) const;
template Side Clipping<3>::side_on_face(unsigned int, const Phase &, const Phase &) const;
} // namespace latincut
