#include <latincut/base/threads.h>
#include <latincut/geometry/hidden_features.h>
#include <latincut/geometry/resolution.h>

#include <mutex>

namespace latincut
{
namespace
{
/// The places at which one kind of trouble was found for one body or region.
struct Findings
{
  double count = 0;
  /// The first place by z, y and x, which is the same on any number of ranks.
  std::array<double, 3> place = {INFINITY, INFINITY, INFINITY};

  void add(const Findings &other)
  {
    count += other.count;
    place = std::min(place, other.place);
  }
};

template <int dim>
class FindingsTable
{
public:
  explicit FindingsTable(const std::size_t size) : table(size) {}

  void note(const std::size_t subject, const Point<dim> &point)
  {
    const std::lock_guard lock(mutex);
    table[subject].add({1, {dim == 3 ? point[dim - 1] : 0, point[1], point[0]}});
  }

  /// Collective. Calls `report(subject, count, place)` for each subject with a finding.
  template <typename Report>
  void for_each(const Report &report) const
  {
    const std::vector<Findings> all = mpi::all_gather(table);
    for (std::size_t subject = 0; subject < table.size(); ++subject)
    {
      Findings total;
      for (std::size_t entry = subject; entry < all.size(); entry += table.size())
        total.add(all[entry]);
      Point<dim> place;
      for (unsigned int axis = 0; axis < dim; ++axis)
        place[axis] = total.place[2 - axis];
      if (total.count > 0)
        report(subject, total.count, coordinates(place));
    }
  }

private:
  std::vector<Findings> table;
  std::mutex mutex;
};

template <int dim>
void warn_of_missed_features(const CutMesh<dim> &cut_mesh, Log &log)
{
  const Regions<dim> &regions = cut_mesh.regions;
  FindingsTable<dim> missed(regions.names().size());
  for (std::size_t cell = 0; cell < cut_mesh.mesh.n_owned(); ++cell)
    if (const std::uint32_t region = cut_mesh.content(cell).hiding_region; region != 0)
    {
      const CellBox &box = cut_mesh.mesh.cells()[cell].box;
      const Phase phase = regions.phase_at(regions.lattice.point(box.corner));
      missed.note(region,
                  hidden_point(regions, region, box, phase).value_or(regions.lattice.centre(box)));
    }
  missed.for_each(
      [&](const std::size_t region, const double count, const std::string &place)
      {
        log.warn(text("level set '", regions.names()[region],
                      "' has features thinner than the mesh resolves, which are lost in ", count,
                      " cells, as at ", place, "; use more cells, or Mesh/Interface refinements"));
      });
}

template <int dim>
void warn_of_thin_walls(const CutMesh<dim> &cut_mesh, Log &log)
{
  const Regions<dim> &regions = cut_mesh.regions;
  const Lattice<dim> &lattice = regions.lattice;
  FindingsTable<dim> walls(regions.claims().size());
  FindingsTable<dim> slits(regions.claims().size());
  const auto probe = [&](const std::size_t index)
  {
    const auto &surface = cut_mesh.surfaces()[index];
    if (surface.outer.kind == Phase::box_face)
      return;
    const SurfacePoint<dim> &point = *std::max_element(surface.points.begin(), surface.points.end(),
                                                       [](const auto &first, const auto &second)
                                                       { return first.weight < second.weight; });
    const double width =
        lattice.width_along(cut_mesh.parts()[surface.inner_part].box, point.normal);
    for (const auto &[phase, inwards] :
         {std::pair(surface.inner, -1.), std::pair(surface.outer, 1.)})
    {
      const Tensor<1, dim> step = 0.9 * inwards * width * point.normal;
      if (!phase.is_body())
        continue;
      if (regions.phase_at(lattice.clamped(point.position + step)) != phase)
        walls.note(phase.index, point.position);
      else if (const Point<dim> beyond = point.position - step;
               // A body has one part in a cell that an image cuts.
               !regions.level_set(surface.side.region).is_smooth() &&
               lattice.clamped(beyond) == beyond && regions.phase_at(beyond) == phase)
        slits.note(phase.index, point.position);
    }
  };
  mpi::together([&] { parallel_for(cut_mesh.surfaces().size(), 256, probe); });

  // Every acute corner is thin at its tip, so a few findings for each piece mean nothing.
  std::vector<double> n_pieces(regions.claims().size());
  for (const Piece &piece : cut_mesh.pieces())
    ++n_pieces[cut_mesh.bodies()[piece.body].claim];
  const auto few = [&](const std::size_t claim)
  { return (dim == 2 ? 8 : 200) * std::max(1., n_pieces[claim] / 2); };
  walls.for_each(
      [&](const std::size_t claim, const double count, const std::string &place)
      {
        if (count > few(claim))
          log.warn(
              text("body '", regions.claim_names()[claim], "' is thinner than a cell in ", count,
                   " places, as at ", place,
                   "; the mesh does not resolve its stress and bending there, so use more cells"));
      });
  slits.for_each(
      [&](const std::size_t claim, const double count, const std::string &place)
      {
        if (count > few(claim))
          log.warn(text("body '", regions.claim_names()[claim],
                        "' has a slit thinner than a cell in ", count, " places, as at ", place,
                        "; its two sides may move as one, so use more cells"));
      });
}
} // namespace

template <int dim>
void warn_of_thin_features(const CutMesh<dim> &cut_mesh, Log &log)
{
  warn_of_missed_features(cut_mesh, log);
  warn_of_thin_walls(cut_mesh, log);
}

template void warn_of_thin_features(const CutMesh<2> &, Log &);
template void warn_of_thin_features(const CutMesh<3> &, Log &);
} // namespace latincut
