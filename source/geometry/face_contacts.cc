#include <latincut/base/threads.h>
#include <latincut/geometry/face_contacts.h>
#include <latincut/geometry/lagrange.h>

#include <map>

namespace latincut
{
namespace
{
/// What a part has of a periodic face.
template <int dim>
struct FaceShare
{
  Part part;
  std::uint32_t face;
  /// The rank that owns the part, and its place there.
  std::uint32_t rank;
  std::uint32_t place;
  /// Whether it is all of the cell's face.
  bool is_whole;
  Point<dim> centroid;
};

/// Pairs the points of the periodic faces.
///
/// Of two opposite cells, one gives the points: the smaller, else the one whose face is cut, else
/// the upper. Its rule then integrates the shape functions of both, over the right area.
template <int dim>
class FaceContacts
{
public:
  /// Collective.
  explicit FaceContacts(CutMesh<dim> &cut_mesh)
      : cut_mesh(cut_mesh), regions(cut_mesh.regions), lattice(cut_mesh.mesh.lattice),
        found(std::vector<typename Directory<Share>::Entry>())
  {
    std::vector<typename Directory<Share>::Entry> entries;
    std::vector<std::uint64_t> keys;
    for (std::uint32_t index = 0; index < cut_mesh.surfaces().size(); ++index)
      if (const Surface &surface = cut_mesh.surfaces()[index];
          regions.is_periodic_face(surface.outer) && !surface.points.empty())
      {
        const Share share = share_of(surface);
        own_shares.emplace_back(index, share);
        entries.push_back({lattice.key(share.part.box), share});
        keys.push_back(entries.back().key);
        for (std::uint32_t size = share.part.box.size; size <= cut_mesh.mesh.largest_size();
             size *= 2)
          keys.push_back(opposite_key(share, size));
      }
    found = Directory<Share>(entries).look_up(keys);
  }

  /// Collective.
  std::vector<Contact<dim>> contacts()
  {
    std::vector<std::vector<Match>> matches(own_shares.size());
    const auto match_surface = [&](const std::size_t index) {
      matches[index] =
          match(cut_mesh.surfaces()[own_shares[index].first], own_shares[index].second);
    };
    constexpr std::size_t surfaces_per_task = 64;
    mpi::together([&] { parallel_for(matches.size(), surfaces_per_task, match_surface); });

    std::vector<std::array<std::uint32_t, 2>> seams;
    for (std::size_t index = 0; index < matches.size(); ++index)
      for (const Match &match : matches[index])
        if (const Part &own = own_shares[index].second.part; own.phase == match.partner->part.phase)
          seams.push_back({own.piece, match.partner->part.piece});
    cut_mesh.join_pieces(mpi::all_gather_unique(seams));

    std::vector<Contact<dim>> result;
    for (std::size_t index = 0; index < matches.size(); ++index)
      for (const Match &match : matches[index])
        result.push_back(contact_of(own_shares[index].first, own_shares[index].second, match));
    mark_plain_seams(result);
    std::stable_partition(result.begin(), result.end(),
                          [](const Contact<dim> &contact) { return !contact.is_plain_seam; });
    return result;
  }

private:
  using Surface = typename CutMesh<dim>::Surface;
  using Share = FaceShare<dim>;
  /// A point, and the place of the nearest one among its surface's own.
  using Sample = std::pair<SurfacePoint<dim>, std::uint32_t>;

  struct Match
  {
    const Share *partner;
    std::vector<Sample> samples;
  };

  static double area_of(const std::vector<Sample> &samples)
  {
    double area = 0;
    for (const Sample &sample : samples)
      area += sample.first.weight;
    return area;
  }

  double area_of_face(const CellBox &cell, const std::uint32_t face) const
  {
    return lattice.volume(cell) / lattice.width(cell, face / 2);
  }

  Share share_of(const Surface &surface) const
  {
    const Part &part = cut_mesh.parts()[surface.inner_part];
    double area = 0;
    Point<dim> moment;
    for (const SurfacePoint<dim> &point : surface.points)
    {
      area += point.weight;
      moment += point.weight * point.position;
    }
    constexpr double all_but_rounding = 1 - 1e-9;
    return {part,
            surface.outer.index,
            mpi::rank(),
            surface.inner_part,
            area > all_but_rounding * area_of_face(part.box, surface.outer.index),
            area > 0 ? moment / area : surface.points[0].position};
  }

  std::uint64_t opposite_key(const Share &share, const std::uint32_t size) const
  {
    CellBox cell = share.part.box;
    const unsigned int axis = share.face / 2;
    cell.corner[axis] = share.face % 2 == 0 ? lattice.end[axis] - 1 : 0;
    return lattice.key(cell.ancestor(size));
  }

  /// The shares of the opposite cell, if it is this one that gives the points.
  std::vector<const Share *> partners_of(const Share &own) const
  {
    std::vector<const Share *> partners;
    for (std::uint32_t size = own.part.box.size; size <= cut_mesh.mesh.largest_size(); size *= 2)
      for (const auto &entry : found[opposite_key(own, size)])
        if (entry.record.face == (own.face ^ 1))
          partners.push_back(&entry.record);
    if (partners.empty() || partners[0]->part.box.size > own.part.box.size)
      return partners;
    const bool faces_whole = has_whole_face(partners[0]->part.box, own.face ^ 1);
    const bool is_whole = has_whole_face(own.part.box, own.face);
    if (is_whole == faces_whole ? own.face % 2 == 0 : is_whole)
      partners.clear();
    return partners;
  }

  /// Of a cell that is an own one, or was looked up.
  bool has_whole_face(const CellBox &cell, const std::uint32_t face) const
  {
    const auto shares = found[lattice.key(cell)];
    return std::any_of(shares.begin(), shares.end(),
                       [face](const auto &entry)
                       { return entry.record.face == face && entry.record.is_whole; });
  }

  /// What lies just within a face of the box, at a point of it or of the opposite one.
  Phase phase_behind(Point<dim> point, const std::uint32_t face, const CellBox &cell) const
  {
    constexpr double depth_in_cells = 1e-7;
    const unsigned int axis = face / 2;
    const double depth = depth_in_cells * lattice.width(cell, axis);
    point[axis] = face % 2 == 0 ? lattice.lower[axis] + depth : lattice.upper[axis] - depth;
    return regions.phase_at(point);
  }

  /// Where the geometry is not periodic, an outline of the opposite face may cross the surface, and
  /// its own few points would share the area out badly. This gives a fine grid of points then.
  std::vector<Sample> fine_samples(const Surface &surface, const Share &own) const
  {
    constexpr unsigned int divisions = dim == 2 ? 32 : 8;
    std::vector<Sample> samples;
    bool is_periodic = true;
    for (unsigned int index = 0; index < power(divisions, dim - 1); ++index)
    {
      Point<dim - 1> on_face;
      for (unsigned int axis = 0, rest = index; axis + 1 < dim; ++axis, rest /= divisions)
        on_face[axis] = (rest % divisions + 0.5) / divisions;
      const Point<dim> position =
          lattice.point(own.part.box, point_on_face<dim>(own.face, on_face));
      if (!own.is_whole && phase_behind(position, own.face, own.part.box) != surface.inner)
        continue;
      is_periodic =
          is_periodic && phase_behind(position, own.face ^ 1, own.part.box) == surface.inner;
      const auto nearest = std::min_element(surface.points.begin(), surface.points.end(),
                                            [&](const auto &first, const auto &second) {
                                              return position.distance_square(first.position) <
                                                     position.distance_square(second.position);
                                            });
      samples.emplace_back(SurfacePoint<dim>{position, {}, 0}, nearest - surface.points.begin());
    }
    // Fewer would not span the shape functions, as the surface's own points do.
    if (is_periodic || samples.size() < power(divisions, dim - 1) / 4)
      return {};
    double area = 0;
    for (const SurfacePoint<dim> &point : surface.points)
      area += point.weight;
    for (Sample &sample : samples)
      sample.first.weight = area / static_cast<double>(samples.size());
    return samples;
  }

  /// Null opposite a void.
  const Share *partner_at(const Point<dim> &position, const Share &own,
                          const std::vector<const Share *> &partners) const
  {
    const bool faces_whole = partners[0]->is_whole;
    if (faces_whole && (own.is_whole || partners[0]->part.phase == own.part.phase))
      return partners[0];
    // The mesh's outlines lie a little off the true ones. Where the geometry itself goes on through
    // the face, that must not make an interface.
    Phase phase = phase_behind(position, own.face ^ 1, own.part.box);
    const bool goes_on = phase == phase_behind(position, own.face, own.part.box);
    if (faces_whole)
      return goes_on && phase.is_body() ? nullptr : partners[0];
    if (goes_on)
      phase = own.part.phase;
    const Share *best = nullptr;
    for (const Share *partner : partners)
      if (partner->part.phase == phase &&
          (best == nullptr ||
           position.distance_square(partner->centroid) < position.distance_square(best->centroid)))
        best = partner;
    return best;
  }

  std::vector<Match> match(const Surface &surface, const Share &own) const
  {
    const std::vector<const Share *> partners = partners_of(own);
    if (partners.empty())
      return {};
    std::vector<Sample> samples;
    if (!partners[0]->is_whole && !own.part.is_divided)
      samples = fine_samples(surface, own);
    if (samples.empty())
      for (std::uint32_t source = 0; source < surface.points.size(); ++source)
        samples.emplace_back(surface.points[source], source);
    std::map<const Share *, std::vector<Sample>> by_partner;
    for (const Sample &sample : samples)
      if (const Share *partner = partner_at(sample.first.position, own, partners))
        by_partner[partner].push_back(sample);
    std::vector<Match> matches;
    matches.reserve(by_partner.size());
    // Where two outlines all but meet, different bodies share a speck, whose traction is only
    // noise.
    constexpr double least_share_of_face = 0.005;
    for (auto &[partner, points] : by_partner)
      if (partner->part.phase == own.part.phase ||
          area_of(points) > least_share_of_face * area_of_face(own.part.box, own.face))
        matches.push_back({partner, std::move(points)});
    return matches;
  }

  std::uint32_t part_of(const Share &share)
  {
    if (share.rank == mpi::rank())
      return share.place;
    const auto [copy, is_new] = copies.try_emplace({share.rank, share.place}, 0);
    return copy->second = is_new ? cut_mesh.add_copy(share.part) : copy->second;
  }

  /// The earlier body comes first, and in a seam the upper face.
  Contact<dim> contact_of(const std::uint32_t surface, const Share &own, const Match &match)
  {
    const std::uint32_t other = part_of(*match.partner);
    const std::uint32_t own_body = cut_mesh.body_of(own.place);
    const std::uint32_t other_body = cut_mesh.body_of(other);
    const bool is_first = own_body == other_body ? own.face % 2 == 1 : own_body < other_body;
    const std::uint32_t first_face = is_first ? own.face : own.face ^ 1;
    const unsigned int axis = own.face / 2;
    const Tensor<1, dim> normal = face_normal<dim>(first_face);
    Contact<dim> contact{
        is_first ? std::array{own.place, other} : std::array{other, own.place}, surface, {}};
    for (auto [point, source] : match.samples)
    {
      point.position[axis] = first_face % 2 == 0 ? lattice.lower[axis] : lattice.upper[axis];
      contact.points.push_back({{point.position, normal, point.weight},
                                0,
                                0,
                                source,
                                is_first ? 0U : 1U,
                                lattice.box.side_length(axis) * normal});
    }
    return contact;
  }

  /// Collective.
  void mark_plain_seams(std::vector<Contact<dim>> &contacts) const
  {
    const auto axis_of = [this](const Contact<dim> &contact)
    { return cut_mesh.surfaces()[contact.surface].outer.index / 2; };
    std::vector<double> is_mixed(dim);
    for (const auto &[surface, share] : own_shares)
      if (!share.is_whole)
        is_mixed[share.face / 2] = 1;
    for (const Contact<dim> &contact : contacts)
      if (const Part &first = cut_mesh.parts()[contact.parts[0]],
          &second = cut_mesh.parts()[contact.parts[1]];
          first.piece != second.piece || first.box.size != second.box.size)
        is_mixed[axis_of(contact)] = 1;
    mpi::max(is_mixed);
    for (Contact<dim> &contact : contacts)
      contact.is_plain_seam = is_mixed[axis_of(contact)] == 0;
  }

  CutMesh<dim> &cut_mesh;
  const Regions<dim> &regions;
  const Lattice<dim> &lattice;
  /// With their places in CutMesh::surfaces().
  std::vector<std::pair<std::uint32_t, Share>> own_shares;
  typename Directory<Share>::Found found;
  std::map<std::array<std::uint32_t, 2>, std::uint32_t> copies;
};
} // namespace

template <int dim>
std::vector<Contact<dim>> find_face_contacts(CutMesh<dim> &cut_mesh)
{
  if (!cut_mesh.regions.periodicity.any())
    return {};
  return FaceContacts<dim>(cut_mesh).contacts();
}

template std::vector<Contact<2>> find_face_contacts(CutMesh<2> &);
template std::vector<Contact<3>> find_face_contacts(CutMesh<3> &);
} // namespace latincut
