#include <latincut/interface/crumbs.h>

#include <map>

namespace latincut
{
namespace
{
/// Of the face of a cell, or of a pixel.
constexpr double joining_share_of_cell = 0.1;
constexpr double dropped_share_of_cell = 0.005;
constexpr double dropped_share_of_pixel = 0.5;

/// All that two pieces have in common on one side.
struct Stretch
{
  using Name = std::array<std::uint32_t, 5>;

  Name name = {};
  double area = 0;
  double area_in_cells = 0;
};

/// Collective. For each contact, the stretch to which it belongs under its entry of `sides`.
template <int dim>
std::vector<Stretch> stretches_of(const CutMesh<dim> &cut_mesh,
                                  const std::vector<Contact<dim>> &contacts,
                                  const std::vector<Side> &sides)
{
  std::vector<Stretch> result(contacts.size());
  std::map<Stretch::Name, Stretch> sums;
  const auto add = [&sums](const Stretch &share)
  {
    Stretch &sum = sums[share.name];
    sum = {share.name, sum.area + share.area, sum.area_in_cells + share.area_in_cells};
  };
  for (std::size_t index = 0; index < contacts.size(); ++index)
  {
    const Part &first = cut_mesh.parts()[contacts[index].parts[0]];
    const Side &side = sides[index];
    Stretch &own = result[index];
    own.name = {first.piece, cut_mesh.parts()[contacts[index].parts[1]].piece, side.region,
                side.part, side.side};
    for (const ContactPoint<dim> &point : contacts[index].points)
      own.area += std::abs(point.weight);
    own.area_in_cells =
        own.area / std::pow(cut_mesh.mesh.lattice.shortest_edge(first.box), dim - 1);
    add(own);
  }
  std::vector<Stretch> on_rank;
  for (const auto &entry : std::exchange(sums, {}))
    on_rank.push_back(entry.second);
  for (const Stretch &share : mpi::all_gather(on_rank))
    add(share);
  for (Stretch &stretch : result)
    stretch = sums.at(stretch.name);
  return result;
}
} // namespace

template <int dim>
std::vector<std::optional<Side>> sides_without_crumbs(const CutMesh<dim> &cut_mesh,
                                                      const std::vector<Contact<dim>> &contacts)
{
  std::vector<double> pixel_areas(cut_mesh.regions.names().size());
  for (unsigned int region = 1; region < pixel_areas.size(); ++region)
    pixel_areas[region] = std::pow(cut_mesh.regions.level_set(region).pixel_size(), dim - 1);
  std::vector<Side> sides(contacts.size());
  std::transform(contacts.begin(), contacts.end(), sides.begin(), std::mem_fn(&Contact<dim>::side));
  if (*std::max_element(pixel_areas.begin(), pixel_areas.end()) == 0)
    return {sides.begin(), sides.end()};

  std::vector<Stretch> stretches = stretches_of(cut_mesh, contacts, sides);
  // Single precision breaks ties alike on any number of ranks.
  const auto rank_of = [&](const std::size_t index)
  { return std::pair(static_cast<float>(stretches[index].area), stretches[index].name); };
  const auto place_of = [&](const std::size_t index)
  {
    const Part &host = cut_mesh.parts()[cut_mesh.surfaces()[contacts[index].surface].inner_part];
    return std::array{host.cell, stretches[index].name[0], stretches[index].name[1]};
  };
  std::map<std::array<std::uint32_t, 3>, std::size_t> largest;
  for (std::size_t index = 0; index < contacts.size(); ++index)
    if (std::size_t &best = largest.try_emplace(place_of(index), index).first->second;
        rank_of(best) < rank_of(index))
      best = index;
  for (std::size_t index = 0; index < contacts.size(); ++index)
    if (pixel_areas[sides[index].region] > 0 &&
        stretches[index].area_in_cells < joining_share_of_cell)
      sides[index] = contacts[largest.at(place_of(index))].side;

  stretches = stretches_of(cut_mesh, contacts, sides);
  std::vector<std::optional<Side>> result(sides.begin(), sides.end());
  for (std::size_t index = 0; index < contacts.size(); ++index)
    if (stretches[index].area_in_cells < dropped_share_of_cell &&
        stretches[index].area < dropped_share_of_pixel * pixel_areas[sides[index].region])
      result[index].reset();
  return result;
}

template std::vector<std::optional<Side>> sides_without_crumbs(const CutMesh<2> &,
                                                               const std::vector<Contact<2>> &);
template std::vector<std::optional<Side>> sides_without_crumbs(const CutMesh<3> &,
                                                               const std::vector<Contact<3>> &);
} // namespace latincut
