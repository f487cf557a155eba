#include <latincut/base/threads.h>
#include <latincut/geometry/contacts.h>
#include <latincut/geometry/face_contacts.h>
#include <latincut/geometry/normals.h>
#include <latincut/geometry/partners.h>

#include <map>
#include <set>

namespace latincut
{
namespace
{
/// The keys of the cells, of any size, that hold the opposite point or lie just behind it.
template <int dim>
std::vector<std::uint64_t> candidate_cells(const CutMesh<dim> &cut_mesh,
                                           const SurfacePoint<dim> &point, const double distance)
{
  const Mesh<dim> &mesh = cut_mesh.mesh;
  std::vector<std::uint64_t> keys;
  for (const double depth : {1e-4, 0.1, 0.5})
    for (std::uint32_t size = mesh.smallest_size(); size <= mesh.largest_size(); size *= 2)
    {
      const double behind = distance + depth * mesh.lattice.width_along({{}, size}, point.normal);
      keys.push_back(mesh.lattice.key(mesh.lattice.cell_at(
          cut_mesh.regions.in_box(point.position + behind * point.normal), size)));
    }
  return keys;
}

/// The periods from a part to its image that a point finds across the void.
template <int dim>
Wraps wraps_to(const CutMesh<dim> &cut_mesh, const Pairing<dim> &pairing, const Part &part)
{
  return cut_mesh.regions.periodicity.wraps_of(pairing.point.position +
                                               pairing.opposite.distance * pairing.point.normal -
                                               cut_mesh.mesh.lattice.centre(part.box));
}

/// The part that a point finds across the void. Of the components of a cell, that is the first
/// whose middle lies beyond the partner.
template <int dim>
const Part *opposite_part(const CutMesh<dim> &cut_mesh,
                          const typename Directory<Part>::Found &found, const Pairing<dim> &pairing)
{
  const SurfacePoint<dim> &point = pairing.point;
  const auto rank = [&](const Part &part)
  {
    const Point<dim> middle = cut_mesh.mesh.lattice.point(part.box, part.middle_as<dim>()) +
                              cut_mesh.regions.periodicity.shift(wraps_to(cut_mesh, pairing, part));
    const double beyond = (middle - point.position) * point.normal - pairing.opposite.distance;
    return std::pair(beyond < 0, std::abs(beyond));
  };
  const Part *best = nullptr;
  for (const std::uint64_t key : candidate_cells(cut_mesh, point, pairing.opposite.distance))
  {
    for (const auto &entry : found[key])
      if (entry.record.phase == pairing.opposite.phase &&
          (best == nullptr || rank(entry.record) < rank(*best)))
        best = &entry.record;
    if (best != nullptr)
      break;
  }
  return best;
}

/// Pairs the points of free surfaces with the bodies that they face.
template <int dim>
class VoidContacts
{
public:
  /// Collective.
  explicit VoidContacts(CutMesh<dim> &cut_mesh)
      : cut_mesh(cut_mesh), surfaces(cut_mesh.surfaces()), pairings(surfaces.size()),
        found(std::vector<typename Directory<Part>::Entry>()), partners(surfaces.size())
  {
    const auto pair_points = [&](const std::size_t index)
    {
      if (const Phase &outer = surfaces[index].outer;
          outer.kind == Phase::void_region || cut_mesh.regions.is_periodic_face(outer))
        pairings[index] = find_partners(cut_mesh, surfaces[index]);
    };
    mpi::together([&] { parallel_for(surfaces.size(), 32, pair_points); });
    std::vector<std::uint64_t> keys;
    for (const auto &on_surface : pairings)
      for (const Pairing<dim> &pairing : on_surface)
        for (const std::uint64_t key :
             candidate_cells(cut_mesh, pairing.point, pairing.opposite.distance))
          keys.push_back(key);
    if (!mpi::any(!keys.empty()))
      return;
    found = cut_mesh.look_up(keys);
    for (std::size_t index = 0; index < surfaces.size(); ++index)
      for (const Pairing<dim> &pairing : pairings[index])
        partners[index].push_back(opposite_part(cut_mesh, found, pairing));
    find_touching_pairs();
  }

  void add_to(std::vector<Contact<dim>> &contacts)
  {
    for (std::uint32_t index = 0; index < surfaces.size(); ++index)
    {
      const std::uint32_t own = surfaces[index].inner_part;
      std::map<std::tuple<std::uint32_t, Side, Wraps>, Contact<dim>> by_partner;
      for (std::size_t place = 0; place < pairings[index].size(); ++place)
      {
        const Pairing<dim> &pairing = pairings[index][place];
        const Part *partner = partners[index][place];
        if (partner == nullptr || !counts(index, pairing, *partner))
          continue;
        const bool is_later = cut_mesh.body_of(own) < body_of(*partner);
        // Two pieces of one phase each find the other, and the earlier one keeps the points.
        if (!is_later && partner->phase == surfaces[index].inner)
          continue;
        const std::uint32_t part = copy_of(*partner);
        const Side side = std::max(surfaces[index].side, pairing.side);
        const Wraps wraps = wraps_to(cut_mesh, pairing, *partner);
        const Tensor<1, dim> period = cut_mesh.regions.periodicity.shift(wraps);
        Contact<dim> &contact =
            by_partner
                .try_emplace(
                    {part, side, wraps},
                    Contact<dim>{
                        is_later ? std::array{own, part} : std::array{part, own}, index, {}, side})
                .first->second;
        const SurfacePoint<dim> &point = pairing.point;
        const Opposite &opposite = pairing.opposite;
        contact.points.push_back(
            {is_later
                 ? point
                 : SurfacePoint<dim>{point.position + opposite.distance * point.normal - period,
                                     -point.normal, point.weight},
             opposite.gap, opposite.distance, pairing.source, is_later ? 0U : 1U,
             is_later ? period : -period});
      }
      for (auto &entry : by_partner)
        contacts.push_back(std::move(entry.second));
    }
  }

private:
  using BodyPair = std::array<std::uint32_t, 2>;

  std::uint32_t body_of(const Part &part) const { return cut_mesh.pieces()[part.piece].body; }

  BodyPair bodies_of(const std::size_t surface, const Part &partner) const
  {
    const std::uint32_t own = cut_mesh.body_of(surfaces[surface].inner_part);
    return {std::min(own, body_of(partner)), std::max(own, body_of(partner))};
  }

  static bool holds(const std::vector<BodyPair> &sorted, const BodyPair &pair)
  {
    return std::binary_search(sorted.begin(), sorted.end(), pair);
  }

  /// Collective.
  void find_touching_pairs()
  {
    std::set<BodyPair> own_sharing;
    for (std::size_t index = 0; index < surfaces.size(); ++index)
      if (surfaces[index].outer_part != no_index)
        own_sharing.insert(bodies_of(index, cut_mesh.parts()[surfaces[index].outer_part]));
    sharing = mpi::all_gather_unique(std::vector(own_sharing.begin(), own_sharing.end()));

    std::vector<std::vector<BodyPair>> on_surface(surfaces.size());
    const auto examine = [&](const std::size_t index)
    {
      // Each partner is sought from the point that is nearest to it.
      std::map<BodyPair, const Pairing<dim> *> nearest;
      for (std::size_t place = 0; place < pairings[index].size(); ++place)
        if (const Pairing<dim> &pairing = pairings[index][place];
            partners[index][place] != nullptr && pairing.is_facing &&
            pairing.opposite.gap <= tolerance(index, pairing) + pairing.growth)
        {
          const Pairing<dim> *&best = nearest[bodies_of(index, *partners[index][place])];
          best = best == nullptr || pairing.opposite.gap < best->opposite.gap ? &pairing : best;
        }
      for (const auto &[bodies, pairing] : nearest)
        if (!holds(sharing, bodies) &&
            closest_approach(cut_mesh, surfaces[index], *pairing) <= tolerance(index, *pairing))
          on_surface[index].push_back(bodies);
    };
    mpi::together([&] { parallel_for(surfaces.size(), 32, examine); });
    touching = mpi::all_gather_unique(mpi::joined(on_surface));
  }

  double tolerance(const std::size_t surface, const Pairing<dim> &pairing) const
  {
    return cut_mesh.regions.touching_tolerance(surfaces[surface].inner, pairing.opposite.phase);
  }

  bool is_flat_face(const Side &side) const
  {
    const Regions<dim> &regions = cut_mesh.regions;
    return side.region != 0 && regions.level_set(side.region).label(side.part) != nullptr &&
           regions.polyhedron(side.region, side.part).value().shape->flat(side.side);
  }

  /// Beside the points within the Contact distance, those count at which the bodies touch though
  /// the mesh parts them: around a place of contact between the nodes, or between the facets of a
  /// CAD part and the surface that it shares with another body.
  bool counts(const std::size_t surface, const Pairing<dim> &pairing, const Part &partner) const
  {
    const double distance = cut_mesh.settings.contact_distance;
    const double gap = pairing.opposite.gap;
    // Flat CAD faces share all that they have in common. Only their faceted rims leave such points.
    if (is_flat_face(surfaces[surface].side) && is_flat_face(pairing.side) &&
        holds(sharing, bodies_of(surface, partner)) &&
        gap <= cut_mesh.regions.drawing(partner.phase).uncertainty)
      return false;
    if (distance > 0 && gap <= distance)
      return true;
    if (!pairing.is_facing)
      return false;
    if (holds(touching, bodies_of(surface, partner)))
      return gap <= tolerance(surface, pairing) + pairing.growth;
    const Regions<dim> &regions = cut_mesh.regions;
    return gap <= tolerance(surface, pairing) && (regions.drawing(surfaces[surface].inner).is_cad ||
                                                  regions.drawing(partner.phase).is_cad);
  }

  std::uint32_t copy_of(const Part &part)
  {
    const auto [copy, is_new] = copies.try_emplace(&part, 0);
    return copy->second = is_new ? cut_mesh.add_copy(part) : copy->second;
  }

  CutMesh<dim> &cut_mesh;
  const std::vector<typename CutMesh<dim>::Surface> &surfaces;
  /// [surface][point], as `partners`, which point into `found` or are null.
  std::vector<std::vector<Pairing<dim>>> pairings;
  typename Directory<Part>::Found found;
  std::vector<std::vector<const Part *>> partners;
  /// The pairs of bodies that share a surface, and those that touch without one.
  std::vector<BodyPair> sharing;
  std::vector<BodyPair> touching;
  std::map<const Part *, std::uint32_t> copies;
};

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
  // They come first, since they settle which pieces are one body.
  std::vector<Contact<dim>> on_faces = find_face_contacts(cut_mesh);
  std::vector<Contact<dim>> contacts;
  for (std::uint32_t index = 0; index < cut_mesh.surfaces().size(); ++index)
    if (const auto &surface = cut_mesh.surfaces()[index]; surface.outer_part != no_index)
      contacts.push_back({{surface.inner_part, surface.outer_part}, index, {}, surface.side});
  mpi::together(
      [&]
      {
        parallel_for(contacts.size(), 64,
                     [&](const std::size_t index)
                     { add_shared_points(cut_mesh, contacts[index]); });
      });
  if (cut_mesh.bodies().size() > 1)
    VoidContacts<dim>(cut_mesh).add_to(contacts);
  std::move(on_faces.begin(), on_faces.end(), std::back_inserter(contacts));
  return contacts;
}

template std::vector<Contact<2>> find_contacts(CutMesh<2> &);
template std::vector<Contact<3>> find_contacts(CutMesh<3> &);
} // namespace latincut
