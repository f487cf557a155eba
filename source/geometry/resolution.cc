#include <latincut/base/threads.h>
#include <latincut/geometry/lagrange.h>
#include <latincut/geometry/resolution.h>

#include <boost/math/tools/minima.hpp>

#include <map>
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

/// A point of another phase in a cell that the mesh takes to be filled by one. It is sought where a
/// level set has a valley or a ridge along a line through the cell's centre.
template <int dim>
std::optional<Point<dim>> hidden_point(const Regions<dim> &regions, const unsigned int region,
                                       const CellBox &cell, const Phase &phase)
{
  Point<dim> centre;
  for (unsigned int axis = 0; axis < dim; ++axis)
    centre[axis] = 0.5;
  const auto value = [&](const Point<dim> &unit)
  { return regions.level_set(region).value(regions.lattice.point(cell, unit)); };
  // Most cells are too far from the surface, by the slope between their centre and a corner.
  const double middle = value(centre);
  if (std::abs(middle) > 8 * std::abs(value(Point<dim>()) - middle))
    return std::nullopt;
  const double sign = middle < 0 ? -1 : 1;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    const auto at = [&](const double coordinate)
    { return centre + (coordinate - 0.5) * Point<dim>::unit_vector(axis); };
    const auto along = [&](const double coordinate) { return sign * value(at(coordinate)); };
    const double low = along(0);
    const double high = along(1);
    double deepest = 0.5;
    if (low > 0 && high > 0)
    {
      if (std::min({low, high, sign * middle}) > std::max(low, high) - sign * middle)
        continue;
      boost::uintmax_t most_steps = 20;
      deepest = boost::math::tools::brent_find_minima(along, 0., 1., 10, most_steps).first;
    }
    else if (low > 0 || high > 0)
      continue;
    if (const Point<dim> point = regions.lattice.point(cell, at(deepest));
        (low <= 0 || along(deepest) < 0) && regions.phase_at(point) != phase)
      return point;
  }
  return std::nullopt;
}

/// The phase of a cell in which the quadrature has found no surface.
template <int dim>
std::optional<Phase> sole_phase(const CutMesh<dim> &cut_mesh, const std::size_t cell)
{
  const CellContent &content = cut_mesh.content(cell);
  if (content.sides.empty())
    return content.base;
  // At degree 2, clipping in 3D starts from the corners and so sees less than the nodes do.
  const std::uint32_t part = cut_mesh.first_part(cell);
  if (dim == 2 || cut_mesh.settings.degree == 1 || cut_mesh.first_part(cell + 1) > part + 1)
    return std::nullopt;
  const CellBox &box = cut_mesh.mesh.cells()[cell].box;
  const Phase phase = cut_mesh.regions.phase_at(cut_mesh.mesh.lattice.point(box.corner));
  const bool empty = cut_mesh.first_part(cell + 1) == part;
  return (empty ? !phase.is_body()
                : !cut_mesh.parts()[part].is_cut() && cut_mesh.parts()[part].phase == phase) &&
                 cut_mesh.regions.phase_at(cut_mesh.mesh.lattice.centre(box)) != phase
             ? std::optional(phase)
             : std::nullopt;
}

template <int dim>
void warn_of_missed_features(const CutMesh<dim> &cut_mesh, Log &log)
{
  const Regions<dim> &regions = cut_mesh.regions;
  FindingsTable<dim> missed(regions.names().size());
  mpi::together(
      [&]
      {
        parallel_for(
            cut_mesh.mesh.n_owned(), 1024,
            [&](const std::size_t cell)
            {
              const std::optional<Phase> phase = sole_phase(cut_mesh, cell);
              for (unsigned int region = 1; phase && region < regions.names().size(); ++region)
                if (const auto point =
                        hidden_point(regions, region, cut_mesh.mesh.cells()[cell].box, *phase))
                  if (phase->is_body() || regions.phase_at(*point).is_body())
                    missed.note(region, *point);
            });
      });
  missed.for_each(
      [&](const std::size_t region, const double count, const std::string &place)
      {
        log.warn(text("level set '", regions.names()[region],
                      "' has features thinner than the mesh resolves, which are lost in ", count,
                      " cells, as at ", place, "; use more cells"));
      });
}

/// The point of a cell that lies deepest in a round particle.
template <int dim>
Point<dim> deepest_point(const Regions<dim> &regions, const Side &side, const CellBox &cell)
{
  Point<dim> unit;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    const auto along = [&](const double coordinate)
    {
      unit[axis] = coordinate;
      return regions.value(side, regions.lattice.point(cell, unit));
    };
    boost::uintmax_t most_steps = 30;
    unit[axis] = boost::math::tools::brent_find_minima(along, 0., 1., 20, most_steps).first;
  }
  return regions.lattice.point(cell, unit);
}

/// A particle of a table may lie between the nodes altogether.
template <int dim>
void warn_of_lost_particles(const CutMesh<dim> &cut_mesh, const std::uint32_t region, Log &log)
{
  const Regions<dim> &regions = cut_mesh.regions;
  const LevelSet<dim> &level_set = regions.level_set(region);
  std::vector<double> seen(level_set.n_parts());
  for (const auto &surface : cut_mesh.surfaces())
    if (surface.side.region == region)
      seen[surface.side.part] = 1;
  mpi::max(seen);
  if (std::count(seen.begin(), seen.end(), 0.) == 0)
    return;

  // The others may lie outside the box, or be covered.
  FindingsTable<dim> lost(seen.size());
  std::vector<unsigned int> near;
  for (std::size_t cell = 0; cell < cut_mesh.mesh.n_owned(); ++cell)
  {
    const CellBox &box = cut_mesh.mesh.cells()[cell].box;
    near.clear();
    level_set.parts_near(
        BoundingBox<dim>({regions.lattice.point(box.corner),
                          regions.lattice.point(box, grid_node<dim>((1U << dim) - 1, 1))}),
        near);
    for (const unsigned int particle : near)
    {
      const Phase phase = regions.phase(region, particle);
      if (seen[particle] != 0 || phase == cut_mesh.content(cell).base ||
          cut_mesh.find_part(cell, phase) != no_index)
        continue;
      const Side side{region, particle, 0};
      if (const Point<dim> point = deepest_point(regions, side, box);
          regions.value(side, point) < 0 && regions.phase_at(point) == phase)
        lost.note(particle, point);
    }
  }
  unsigned int count = 0;
  std::string first;
  lost.for_each([&](const std::size_t particle, double /*cells*/, const std::string &place)
                { first = count++ == 0 ? text("number ", particle + 1, " at ", place) : first; });
  if (count > 0)
    log.warn(text("level set '", regions.names()[region], "' loses ",
                  counted(count, "particle", "particles"), " between the nodes, such as ", first,
                  "; use more cells"));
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
    const SurfacePoint<dim> &point = surface.points[surface.points.size() / 2];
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
               lattice.clamped(beyond) == beyond && regions.phase_at(beyond) == phase)
        slits.note(phase.index, point.position);
    }
  };
  mpi::together([&] { parallel_for(cut_mesh.surfaces().size(), 256, probe); });

  // Every acute corner is thin at its tip, so a few findings mean nothing.
  const double few = dim == 2 ? 8 : 200;
  walls.for_each(
      [&](const std::size_t claim, const double count, const std::string &place)
      {
        if (count > few)
          log.warn(
              text("body '", regions.claim_names()[claim], "' is thinner than a cell in ", count,
                   " places, as at ", place,
                   "; the mesh does not resolve its stress and bending there, so use more cells"));
      });
  slits.for_each(
      [&](const std::size_t claim, const double count, const std::string &place)
      {
        if (count > few)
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
  for (std::uint32_t region = 1; region < cut_mesh.regions.names().size(); ++region)
    if (cut_mesh.regions.level_set(region).n_parts() > 1)
      warn_of_lost_particles(cut_mesh, region, log);
  warn_of_thin_walls(cut_mesh, log);
}

template void warn_of_thin_features(const CutMesh<2> &, Log &);
template void warn_of_thin_features(const CutMesh<3> &, Log &);
} // namespace latincut
