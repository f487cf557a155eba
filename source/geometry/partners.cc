#include <latincut/geometry/normals.h>
#include <latincut/geometry/partners.h>

#include <map>

namespace latincut
{
namespace
{
/// In cells: the widest gap at a point of two curved surfaces that touch within half a cell of it.
constexpr double widest_unseen_gap = 1. / 3;

/// Finds the partners of the points of one free surface.
template <int dim>
class PartnerSearch
{
public:
  PartnerSearch(const CutMesh<dim> &cut_mesh, const typename CutMesh<dim>::Surface &surface)
      : regions(cut_mesh.regions), surface(surface), cell(cut_mesh.parts()[surface.inner_part].box),
        tolerance(regions.touching_tolerance(surface.inner, surface.inner)),
        reach(std::max(cut_mesh.settings.contact_distance,
                       tolerance + widest_unseen_gap * regions.lattice.shortest_edge(cell))),
        first_look(regions.drawing(surface.inner).is_cad
                       ? tolerance + 2 * regions.drawing(surface.inner).bulge
                       : INFINITY)
  {
  }

  /// Looks along the point's own normal, and then turns to the normal that it has in common with
  /// what it finds.
  std::optional<Pairing<dim>> find(const SurfacePoint<dim> &own, const std::uint32_t source)
  {
    // Each turn shrinks the error of the direction by the gap over the radius.
    constexpr unsigned int most_turns = 3;
    // In cells: how far the partner moves before it needs a new normal, or a new look.
    constexpr double least_shift = 1e-7;
    constexpr double longest_plane_shift = 0.05;
    const double width = regions.lattice.width_along(cell, own.normal);
    SurfacePoint<dim> point = own;
    std::optional<Opposite> opposite = look(point, width);
    std::optional<Side> side = side_of(point, opposite, width);
    bool is_facing = false;
    double growth = 0;
    for (unsigned int turn = 0; opposite && side && turn < most_turns; ++turn)
    {
      const Point<dim> partner =
          regions.periodicity.wrapped(point.position + opposite->distance * point.normal);
      const LocalShape<dim> other = opposite_shape(*side, partner, -point.normal);
      const Tensor<1, dim> normal = common_normal(own_shape(own), other, width);
      constexpr double grazing = -0.1;
      if (!(normal * own.normal > 0 && normal * other.normal < grazing))
        return std::nullopt;
      constexpr double opposed = -0.9;
      is_facing =
          own.normal * other.normal < opposed && regions.level_set(side->region).is_smooth();
      growth = std::max(0., own_shape(own).curvature + other.curvature) * width * width / 8;
      const double stretch = (point.normal * other.normal) / (normal * other.normal);
      const double shift = opposite->distance * (stretch * normal - point.normal).norm() / width;
      // Both surfaces have the same area when they are seen along the normal.
      point = {own.position, normal, own.weight * (normal * own.normal)};
      if (std::abs(shift) > longest_plane_shift)
      {
        opposite = look(point, width);
        side = side_of(point, opposite, width);
        continue;
      }
      opposite->gap *= stretch;
      opposite->distance *= stretch;
      if (std::abs(shift) <= least_shift || !regions.level_set(side->region).is_smooth())
        break;
    }
    if (!opposite)
      return std::nullopt;
    if (side && regions.has_faces(side->region))
      opposite->distance += depth_to_facets(*side, point, opposite->distance, width);
    return Pairing<dim>{point, source, *opposite, side.value_or(Side{}), is_facing, growth};
  }

  /// The same for a point of a periodic face, which is flat and keeps its normal.
  std::optional<Pairing<dim>> find_from_face(const SurfacePoint<dim> &own,
                                             const std::uint32_t source) const
  {
    constexpr double depth_in_cells = 1e-7;
    const double width = regions.lattice.width_along(cell, own.normal);
    if (regions.phase_at(regions.in_box(own.position + depth_in_cells * width * own.normal))
            .is_body())
      return std::nullopt;
    const std::optional<Opposite> opposite = look(own, width);
    if (!opposite)
      return std::nullopt;
    return Pairing<dim>{own, source, *opposite, side_of(own, opposite, width).value_or(Side{})};
  }

private:
  std::optional<Opposite> look(const SurfacePoint<dim> &point, const double width) const
  {
    const auto opposite = look_across(regions, surface.inner, point, width, reach, first_look);
    // A body does not touch itself.
    if (opposite && opposite->phase == surface.inner && !splits_into_pieces(regions, surface.inner))
      return std::nullopt;
    return opposite;
  }

  /// The gap ends at a smooth face, but the body has its cells behind the facets. On a fine mesh
  /// the partner must follow them.
  double depth_to_facets(const Side &side, const SurfacePoint<dim> &point, const double distance,
                         const double width) const
  {
    constexpr double within_reach_in_cells = 0.1;
    const Polyhedron<dim> &solid = *regions.polyhedron(side.region, side.part).value().shape;
    if (solid.largest_bulge() <= within_reach_in_cells * width)
      return 0;
    const Point<dim> partner =
        regions.periodicity.wrapped(point.position + distance * point.normal);
    const auto foot = solid.nearest(partner, 2 * solid.largest_bulge());
    const double depth = foot ? (foot->position - partner) * point.normal : 0;
    return std::max(0., depth - within_reach_in_cells * width);
  }

  /// The side that bounds what a point has found.
  std::optional<Side> side_of(const SurfacePoint<dim> &point,
                              const std::optional<Opposite> &opposite, const double width) const
  {
    if (!opposite)
      return std::nullopt;
    constexpr double bracket = 1e-6;
    const auto at = [&](const double offset)
    { return regions.in_box(point.position + (opposite->distance + offset) * point.normal); };
    const Point<dim> before = at(-bracket * width);
    // A body that ends on a periodic face has no side there.
    if (before.distance(at(bracket * width)) > width)
      return std::nullopt;
    const auto side = regions.side_between(before, at(bracket * width));
    // The rim of a face may reach a little into the smooth surface of the part that cuts it off.
    return side ? side : regions.side_around(at(bracket * width));
  }

  LocalShape<dim> own_shape(const SurfacePoint<dim> &own)
  {
    if (!own_curvature)
      own_curvature = level_set_curvature(regions, surface.side, cell, own.position, own.normal);
    return {own.normal, *own_curvature};
  }

  LocalShape<dim> opposite_shape(const Side &side, const Point<dim> &point,
                                 const Tensor<1, dim> &outwards)
  {
    const Tensor<1, dim> normal = level_set_normal(regions, side, cell, point, outwards);
    const auto [known, is_new] =
        opposite_curvatures.try_emplace({side.region, side.part, side.side});
    if (is_new)
      known->second = level_set_curvature(regions, side, cell, point, normal);
    return {normal, known->second};
  }

  const Regions<dim> &regions;
  const typename CutMesh<dim>::Surface &surface;
  const CellBox cell;
  const double tolerance;
  const double reach;
  /// CAD parts may be far thinner than a cell, and their facets lie near their faces.
  const double first_look;
  /// One curvature of each side serves the whole cell.
  std::optional<double> own_curvature;
  std::map<std::array<std::uint32_t, 3>, double> opposite_curvatures;
};

/// A cheap test that spares most free surfaces the search.
template <int dim>
bool may_touch_another(const CutMesh<dim> &cut_mesh, const typename CutMesh<dim>::Surface &surface)
{
  const Regions<dim> &regions = cut_mesh.regions;
  if (!regions.level_set(surface.side.region).is_smooth())
    return false;
  const auto is_other = [&](const Phase &phase)
  { return phase.is_body() && (phase != surface.inner || splits_into_pieces(regions, phase)); };
  const Part &part = cut_mesh.parts()[surface.inner_part];
  const CellContent &content = cut_mesh.content(part.cell);
  const auto bounds_other = [&](const Side &side)
  {
    const Phase phase = regions.phase(side.region, side.part);
    return phase.is_body() && phase != surface.inner;
  };
  if (part.is_divided || std::any_of(content.sides.begin(), content.sides.end(), bounds_other))
    return true;
  const SurfacePoint<dim> &point = surface.points[surface.points.size() / 2];
  const Tensor<1, dim> step = regions.lattice.width_along(part.box, point.normal) * point.normal;
  return is_other(regions.phase_at(regions.in_box(point.position + step / 3))) ||
         is_other(regions.phase_at(regions.in_box(point.position + step)));
}
} // namespace

template <int dim>
std::vector<Pairing<dim>> find_partners(const CutMesh<dim> &cut_mesh,
                                        const typename CutMesh<dim>::Surface &surface)
{
  std::vector<Pairing<dim>> pairings;
  const bool is_face = surface.outer.kind == Phase::box_face;
  if (cut_mesh.settings.contact_distance == 0 && (is_face || !may_touch_another(cut_mesh, surface)))
    return pairings;
  const std::vector<SurfacePoint<dim>> points = with_true_normals(cut_mesh, surface);
  PartnerSearch<dim> search(cut_mesh, surface);
  for (std::uint32_t point = 0; point < points.size(); ++point)
    if (const auto pairing = is_face ? search.find_from_face(points[point], point)
                                     : search.find(points[point], point))
      pairings.push_back(*pairing);
  return pairings;
}

/// Between the two surfaces, the sum of the distances to them is the gap, and the sum of their
/// outward normals its gradient. Newton's steps along that gradient find the least gap.
template <int dim>
double closest_approach(const CutMesh<dim> &cut_mesh, const typename CutMesh<dim>::Surface &surface,
                        const Pairing<dim> &pairing)
{
  const Regions<dim> &regions = cut_mesh.regions;
  const CellBox &cell = cut_mesh.parts()[surface.inner_part].box;
  const double width = regions.lattice.shortest_edge(cell);
  const std::array sides = {surface.side, pairing.side};
  std::array normals = {pairing.point.normal, -pairing.point.normal};
  // The second side may lie beyond a periodic face.
  const Point<dim> partner =
      pairing.point.position + pairing.opposite.distance * pairing.point.normal;
  const Tensor<1, dim> period = partner - regions.periodicity.wrapped(partner);
  const auto normals_at = [&](const Point<dim> &point)
  {
    return std::array{level_set_normal(regions, sides[0], cell, point, normals[0]),
                      level_set_normal(regions, sides[1], cell, point - period, normals[1])};
  };
  constexpr unsigned int n_steps = 6;
  constexpr double probe_in_cells = 0.05;
  constexpr double depth_in_cells = 1e-3;
  Point<dim> point = pairing.point.position;
  double least = pairing.opposite.gap;
  for (unsigned int step = 0; step < n_steps; ++step)
  {
    normals = normals_at(point);
    const std::array distances = {
        distance_to_side(regions, sides[0], cell, point, normals[0]),
        distance_to_side(regions, sides[1], cell, point - period, normals[1])};
    // A side goes on beyond the edges of its body.
    const auto phase_behind = [&](const unsigned int side)
    {
      const double depth = std::max(distances[side], -distances[1 - side]) + depth_in_cells * width;
      return regions.phase_at(regions.in_box(point - depth * normals[side]));
    };
    if (phase_behind(0) == surface.inner && phase_behind(1) == pairing.opposite.phase)
      least = std::min(least, distances[0] + distances[1]);

    point += (distances[1] - distances[0]) / 2 * normals[0];
    normals = normals_at(point);
    const Tensor<1, dim> slope = normals[0] + normals[1];
    if (!std::isnormal(slope.norm_square()))
      break;
    const Tensor<1, dim> downhill = -slope / slope.norm();
    const auto ahead = normals_at(point + probe_in_cells * width * downhill);
    const double bend = (ahead[0] + ahead[1] - slope) * downhill / (probe_in_cells * width);
    if (!(bend > 0))
      break;
    point = regions.lattice.clamped(point + std::min(slope.norm() / bend, width) * downhill);
  }
  return least;
}

template std::vector<Pairing<2>> find_partners(const CutMesh<2> &, const CutMesh<2>::Surface &);
template std::vector<Pairing<3>> find_partners(const CutMesh<3> &, const CutMesh<3>::Surface &);
template double closest_approach(const CutMesh<2> &, const CutMesh<2>::Surface &,
                                 const Pairing<2> &);
template double closest_approach(const CutMesh<3> &, const CutMesh<3>::Surface &,
                                 const Pairing<3> &);
} // namespace latincut
