#include <latincut/base/threads.h>
#include <latincut/geometry/contacts.h>
#include <latincut/geometry/normals.h>
#include <latincut/geometry/opposite.h>

#include <map>

namespace latincut
{
namespace
{
/// A point of a free surface, with the direction in which it meets another body.
template <int dim>
struct Pairing
{
  SurfacePoint<dim> point;
  /// Its place among the surface's points.
  std::uint32_t source;
  Opposite opposite;
};

/// Finds the partners of the points of one free surface.
template <int dim>
class PartnerSearch
{
public:
  PartnerSearch(const CutMesh<dim> &cut_mesh, const typename CutMesh<dim>::Surface &surface)
      : regions(cut_mesh.regions), surface(surface), cell(cut_mesh.parts()[surface.inner_part].box),
        reach(cut_mesh.settings.contact_distance)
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
    for (unsigned int turn = 0; opposite && side && turn < most_turns; ++turn)
    {
      const Point<dim> partner = point.position + opposite->distance * point.normal;
      const LocalShape<dim> other = opposite_shape(*side, partner, -point.normal);
      const Tensor<1, dim> normal = common_normal(own_shape(own), other, width);
      if (!(normal * own.normal > 0 && normal * other.normal < 0))
        return std::nullopt;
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
    return Pairing<dim>{point, source, *opposite};
  }

private:
  std::optional<Opposite> look(const SurfacePoint<dim> &point, const double width) const
  {
    const auto opposite = look_across(regions, surface.inner, point, width, reach);
    // A body does not touch itself.
    if (opposite && opposite->phase == surface.inner && !splits_into_pieces(regions, surface.inner))
      return std::nullopt;
    return opposite;
  }

  /// The side that bounds what a point has found.
  std::optional<Side> side_of(const SurfacePoint<dim> &point,
                              const std::optional<Opposite> &opposite, const double width) const
  {
    if (!opposite)
      return std::nullopt;
    constexpr double bracket = 1e-6;
    const auto at = [&](const double offset) {
      return regions.lattice.clamped(point.position + (opposite->distance + offset) * point.normal);
    };
    return regions.side_between(at(-bracket * width), at(bracket * width));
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
  const double reach;
  /// One curvature of each side serves the whole cell.
  std::optional<double> own_curvature;
  std::map<std::array<std::uint32_t, 3>, double> opposite_curvatures;
};

/// The keys of the cells, of any size, that hold the opposite point or lie just behind it.
template <int dim>
std::vector<std::uint64_t> candidate_cells(const Mesh<dim> &mesh, const SurfacePoint<dim> &point,
                                           const double distance)
{
  std::vector<std::uint64_t> keys;
  for (const double depth : {1e-4, 0.1, 0.5})
    for (std::uint32_t size = mesh.smallest_size(); size <= mesh.largest_size(); size *= 2)
    {
      const double behind = distance + depth * mesh.lattice.width_along({{}, size}, point.normal);
      keys.push_back(
          mesh.lattice.key(mesh.lattice.cell_at(point.position + behind * point.normal, size)));
    }
  return keys;
}

template <int dim>
void add_contacts_across_voids(CutMesh<dim> &cut_mesh, std::vector<Contact<dim>> &contacts)
{
  const auto &surfaces = cut_mesh.surfaces();
  std::vector<std::vector<Pairing<dim>>> pairings(surfaces.size());
  const auto pair_points = [&](const std::size_t index)
  {
    const auto &surface = surfaces[index];
    if (surface.outer.kind != Phase::void_region)
      return;
    const std::vector<SurfacePoint<dim>> points = with_true_normals(cut_mesh, surface);
    PartnerSearch<dim> search(cut_mesh, surface);
    for (std::uint32_t point = 0; point < points.size(); ++point)
      if (const auto pairing = search.find(points[point], point))
        pairings[index].push_back(*pairing);
  };
  mpi::together([&] { parallel_for(surfaces.size(), 32, pair_points); });
  std::vector<std::uint64_t> keys;
  for (const auto &on_surface : pairings)
    for (const Pairing<dim> &pairing : on_surface)
      for (const std::uint64_t key :
           candidate_cells(cut_mesh.mesh, pairing.point, pairing.opposite.distance))
        keys.push_back(key);
  const auto found = cut_mesh.look_up(keys);

  std::map<std::pair<std::uint64_t, Phase>, std::uint32_t> copies;
  const auto opposite_part = [&](const SurfacePoint<dim> &point, const Opposite &opposite)
  {
    for (const std::uint64_t key : candidate_cells(cut_mesh.mesh, point, opposite.distance))
      for (const auto &entry : found[key])
        if (entry.record.phase == opposite.phase)
        {
          const auto [copy, is_new] = copies.try_emplace({key, opposite.phase}, 0);
          return copy->second = is_new ? cut_mesh.add_copy(entry.record) : copy->second;
        }
    return no_index;
  };
  for (std::uint32_t index = 0; index < surfaces.size(); ++index)
  {
    std::map<std::uint32_t, std::vector<ContactPoint<dim>>> by_part;
    const std::uint32_t own = surfaces[index].inner_part;
    const auto is_later = [&](const std::uint32_t part)
    { return cut_mesh.body_of(own) < cut_mesh.body_of(part); };
    for (const auto &[point, source, opposite] : pairings[index])
    {
      const std::uint32_t part = opposite_part(point, opposite);
      if (part == no_index)
        continue;
      if (is_later(part))
        by_part[part].push_back({point, opposite.gap, opposite.distance, source, 0});
      // Two pieces of one phase each find the other, and the earlier one keeps the points.
      else if (opposite.phase != surfaces[index].inner)
        by_part[part].push_back(
            {{point.position + opposite.distance * point.normal, -point.normal, point.weight},
             opposite.gap,
             opposite.distance,
             source,
             1});
    }
    for (auto &[part, points] : by_part)
      contacts.push_back({is_later(part) ? std::array{own, part} : std::array{part, own}, index,
                          std::move(points)});
  }
}

/// Fills in the points of bodies that share a surface.
template <int dim>
void add_shared_points(const CutMesh<dim> &cut_mesh, Contact<dim> &contact)
{
  const auto &surface = cut_mesh.surfaces()[contact.surface];
  const bool reversed = cut_mesh.body_of(surface.outer_part) < cut_mesh.body_of(surface.inner_part);
  if (reversed)
    std::swap(contact.parts[0], contact.parts[1]);
  contact.points.reserve(surface.points.size());
  for (const SurfacePoint<dim> &point :
       cut_mesh.settings.true_normals ? with_true_normals(cut_mesh, surface) : surface.points)
    contact.points.push_back(
        {{point.position, reversed ? -point.normal : point.normal, point.weight},
         0,
         0,
         static_cast<std::uint32_t>(contact.points.size())});
}
} // namespace

template <int dim>
std::vector<Contact<dim>> find_contacts(CutMesh<dim> &cut_mesh)
{
  std::vector<Contact<dim>> contacts;
  for (std::uint32_t index = 0; index < cut_mesh.surfaces().size(); ++index)
    if (const auto &surface = cut_mesh.surfaces()[index]; surface.outer_part != no_index)
      contacts.push_back({{surface.inner_part, surface.outer_part}, index, {}});
  mpi::together(
      [&]
      {
        parallel_for(contacts.size(), 64,
                     [&](const std::size_t index)
                     { add_shared_points(cut_mesh, contacts[index]); });
      });
  if (cut_mesh.settings.contact_distance > 0)
    add_contacts_across_voids(cut_mesh, contacts);
  return contacts;
}

template std::vector<Contact<2>> find_contacts(CutMesh<2> &);
template std::vector<Contact<3>> find_contacts(CutMesh<3> &);
} // namespace latincut
