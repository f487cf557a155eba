#include <latincut/interface/crumbs.h>

#include <map>

namespace latincut
{
namespace
{
/// Of the face of a cell, and of a pixel.
constexpr double crumb_share_of_cell = 3e-3;
constexpr double crumb_share_of_pixel = 0.05;

struct Stretch
{
  /// The two pieces, and the side.
  std::array<std::uint32_t, 5> name = {};
  double area = 0;
  double area_in_cells = 0;
};
} // namespace

template <int dim>
std::vector<bool> find_crumbs(const CutMesh<dim> &cut_mesh,
                              const std::vector<Contact<dim>> &contacts)
{
  const Regions<dim> &regions = cut_mesh.regions;
  std::vector<double> pixel_areas(regions.names().size());
  for (unsigned int region = 1; region < pixel_areas.size(); ++region)
    pixel_areas[region] = std::pow(regions.level_set(region).pixel_size(), dim - 1);
  std::vector<bool> crumbs(contacts.size());
  if (*std::max_element(pixel_areas.begin(), pixel_areas.end()) == 0)
    return crumbs;

  const auto name_of = [&](const Contact<dim> &contact)
  {
    return std::array{cut_mesh.parts()[contact.parts[0]].piece,
                      cut_mesh.parts()[contact.parts[1]].piece, contact.side.region,
                      contact.side.part, contact.side.side};
  };
  std::map<decltype(Stretch::name), Stretch> stretches;
  const auto add = [&stretches](const Stretch &share)
  {
    Stretch &sum = stretches[share.name];
    sum = {share.name, sum.area + share.area, sum.area_in_cells + share.area_in_cells};
  };
  for (const Contact<dim> &contact : contacts)
  {
    double area = 0;
    for (const ContactPoint<dim> &point : contact.points)
      area += std::abs(point.weight);
    const double width = regions.lattice.shortest_edge(cut_mesh.parts()[contact.parts[0]].box);
    add({name_of(contact), area, area / std::pow(width, dim - 1)});
  }
  std::vector<Stretch> own;
  for (const auto &entry : std::exchange(stretches, {}))
    own.push_back(entry.second);
  for (const Stretch &share : mpi::all_gather(own))
    add(share);

  for (std::size_t index = 0; index < contacts.size(); ++index)
  {
    const Stretch &stretch = stretches.at(name_of(contacts[index]));
    crumbs[index] = stretch.area_in_cells < crumb_share_of_cell &&
                    stretch.area < crumb_share_of_pixel * pixel_areas[contacts[index].side.region];
  }
  return crumbs;
}

template std::vector<bool> find_crumbs(const CutMesh<2> &, const std::vector<Contact<2>> &);
template std::vector<bool> find_crumbs(const CutMesh<3> &, const std::vector<Contact<3>> &);
} // namespace latincut
