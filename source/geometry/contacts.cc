#include <latincut/base/threads.h>
#include <latincut/geometry/contacts.h>

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include <map>

namespace latincut
{
namespace
{
/// What the normal of a body's free surface meets beyond the void.
struct Opposite
{
  std::uint32_t source;
  Phase phase;
  double gap;
  double distance;
};

/// Follows the normal through the level sets themselves, which gives the gap far more exactly than
/// the mesh resolves the surfaces.
template <int dim>
std::optional<Opposite> look_across(const Regions<dim> &regions, const Phase &own,
                                    const SurfacePoint<dim> &point, const double cell_width,
                                    const double reach)
{
  const auto along = [&](const double distance)
  { return regions.lattice.clamped(point.position + distance * point.normal); };
  // Where the normal passes between a place in the phase and one outside it, if it does.
  const auto crossing =
      [&](const Phase &phase, const double before, const double after, const double otherwise)
  {
    const auto level = [&](const double distance)
    { return regions.level_of(phase, along(distance)); };
    const double first = level(before);
    const double second = level(after);
    if ((first < 0) == (second < 0) || !(before < after))
      return otherwise;
    boost::uintmax_t most_steps = 100;
    const auto close = [cell_width](const double low, const double high)
    { return high - low < 1e-9 * cell_width; };
    const auto [low, high] =
        boost::math::tools::toms748_solve(level, before, after, first, second, close, most_steps);
    return (low + high) / 2;
  };

  // The point lies on the discrete surface, a little off the true one.
  const double margin = cell_width / 4;
  const auto n_steps = static_cast<unsigned int>(std::ceil((reach + margin) / (cell_width / 2)));
  const bool may_be_own = regions.claims()[own.index].split && own.particle == 0;
  std::optional<double> last_void;
  for (unsigned int step = 1; step <= n_steps; ++step)
  {
    const double distance = (reach + margin) * step / n_steps;
    const Phase phase = regions.phase_at(along(distance));
    if (!phase.is_body())
    {
      last_void = distance;
      continue;
    }
    // The void between two pieces of one region may be thinner than a step.
    if (phase == own && !last_void && may_be_own)
    {
      boost::uintmax_t most_steps = 40;
      const auto depth = [&](const double share)
      { return -regions.level_of(own, along(share * cell_width)); };
      const auto [share, least] = boost::math::tools::brent_find_minima(
          depth, -margin / cell_width, distance / cell_width, 20, most_steps);
      if (least < 0)
        last_void = share * cell_width;
    }
    if (phase == own && !last_void)
      continue;
    if (phase < own || (phase == own && !may_be_own))
      return std::nullopt;
    const double exit = crossing(own, -margin, last_void.value_or(distance), 0);
    const double start = std::max(exit, last_void.value_or(exit));
    const double entry = crossing(phase, start, distance, start);
    const Point<dim> end = point.position + entry * point.normal;
    if (entry - exit > reach || regions.lattice.clamped(end).distance(end) > margin)
      return std::nullopt;
    return Opposite{0, phase, entry - exit < 2e-9 * cell_width ? 0 : entry - exit, entry};
  }
  return std::nullopt;
}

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
  std::vector<std::vector<Opposite>> opposites(surfaces.size());
  mpi::together(
      [&]
      {
        parallel_for(
            surfaces.size(), 32,
            [&](const std::size_t index)
            {
              const auto &surface = surfaces[index];
              for (std::uint32_t point = 0;
                   surface.outer.kind == Phase::void_region && point < surface.points.size();
                   ++point)
              {
                const double width = cut_mesh.mesh.lattice.width_along(
                    cut_mesh.parts()[surface.inner_part].box, surface.points[point].normal);
                if (const auto opposite =
                        look_across(cut_mesh.regions, surface.inner, surface.points[point], width,
                                    cut_mesh.settings.contact_distance))
                  opposites[index].emplace_back(*opposite).source = point;
              }
            });
      });
  std::vector<std::uint64_t> keys;
  for (std::size_t index = 0; index < surfaces.size(); ++index)
    for (const Opposite &opposite : opposites[index])
      for (const std::uint64_t key : candidate_cells(
               cut_mesh.mesh, surfaces[index].points[opposite.source], opposite.distance))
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
    for (const Opposite &opposite : opposites[index])
    {
      const SurfacePoint<dim> &point = surfaces[index].points[opposite.source];
      const std::uint32_t part = opposite_part(point, opposite);
      if (part != no_index && cut_mesh.body_of(surfaces[index].inner_part) < cut_mesh.body_of(part))
        by_part[part].push_back({point, opposite.gap, opposite.distance, opposite.source});
    }
    for (auto &[part, points] : by_part)
      contacts.push_back({{surfaces[index].inner_part, part}, index, std::move(points)});
  }
}
} // namespace

template <int dim>
std::vector<Contact<dim>> find_contacts(CutMesh<dim> &cut_mesh)
{
  std::vector<Contact<dim>> contacts;
  for (std::uint32_t index = 0; index < cut_mesh.surfaces().size(); ++index)
  {
    const auto &surface = cut_mesh.surfaces()[index];
    if (surface.outer_part == no_index)
      continue;
    Contact<dim> &contact =
        contacts.emplace_back(Contact<dim>{{surface.inner_part, surface.outer_part}, index, {}});
    const bool reversed =
        cut_mesh.body_of(surface.outer_part) < cut_mesh.body_of(surface.inner_part);
    if (reversed)
      std::swap(contact.parts[0], contact.parts[1]);
    contact.points.reserve(surface.points.size());
    for (const SurfacePoint<dim> &point : surface.points)
      contact.points.push_back(
          {{point.position, reversed ? -point.normal : point.normal, point.weight},
           0,
           0,
           static_cast<std::uint32_t>(contact.points.size())});
  }
  if (cut_mesh.settings.contact_distance > 0)
    add_contacts_across_voids(cut_mesh, contacts);
  return contacts;
}

template std::vector<Contact<2>> find_contacts(CutMesh<2> &);
template std::vector<Contact<3>> find_contacts(CutMesh<3> &);
} // namespace latincut
