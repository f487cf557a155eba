#include <latincut/geometry/bounding_facets.h>
#include <latincut/output/results/draw.h>

namespace latincut
{
namespace
{
/// Whether a facet of a surface's cell belongs to that surface.
template <int dim>
bool lies_on(const typename Clipping<dim>::Facet &facet,
             const typename CutMesh<dim>::Surface &surface)
{
  return facet.inner == surface.inner && facet.outer == surface.outer &&
         facet.outer_cell == surface.outer_cell && facet.side.tied() == surface.side.tied();
}

template <int dim>
void append_vector(std::vector<double> &values, const Tensor<1, dim> &vector)
{
  values.insert(values.end(), {vector[0], vector[1], dim == 3 ? vector[dim - 1] : 0});
}

/// Draws the facets of the surfaces that have interface points. Returns, for each cell of the
/// drawing, its patch and its nearest interface point.
template <int dim>
std::vector<std::pair<std::size_t, std::size_t>>
draw_facets(Drawing &drawing, const Interfaces<dim> &interfaces, const Vector *displacement)
{
  const Space<dim> &space = interfaces.bulk.space;
  const CutMesh<dim> &cut_mesh = space.cut_mesh;
  const auto &patches = interfaces.patches();
  const ClipCell<dim> clip = [&](const std::uint32_t cell)
  {
    return Clipping<dim>(cut_mesh.regions, cut_mesh.mesh.cells()[cell].box, cut_mesh.content(cell),
                         drawing_divisions<dim>(space.basis.degree), false, drawing_flatness);
  };
  std::vector<std::pair<std::size_t, std::size_t>> sources;
  // The surfaces of a cell follow each other, and share its clipping.
  std::uint32_t clipped_cell = no_index;
  std::unique_ptr<Clipping<dim>> of_cell;
  std::vector<typename Clipping<dim>::Facet> facets;
  std::map<Phase, std::vector<std::uint32_t>> parts_of_phase;
  for (std::size_t next = 0; next < patches.size();)
  {
    const std::uint32_t number = patches[next].surface;
    const auto &surface = cut_mesh.surfaces()[number];
    std::vector<std::pair<std::size_t, std::size_t>> of_point(surface.points.size(), {no_index, 0});
    for (; next < patches.size() && patches[next].surface == number; ++next)
      for (std::size_t point = patches[next].begin;
           !interfaces.is_seam(patches[next]) && point < patches[next].end; ++point)
        of_point[interfaces.points()[point].source] = {next, point};
    if (std::all_of(of_point.begin(), of_point.end(),
                    [](const auto &source) { return source.first == no_index; }))
      continue;

    const Part &host = cut_mesh.parts()[surface.inner_part];
    if (std::exchange(clipped_cell, host.cell) != host.cell)
    {
      of_cell = std::make_unique<Clipping<dim>>(clip(host.cell));
      facets = bounding_facets(*of_cell, cut_mesh.mesh, host.cell, clip);
      parts_of_phase.clear();
    }
    const Clipping<dim> &clipping = *of_cell;
    std::vector<std::uint32_t> &parts = parts_of_phase[host.phase];
    if (parts.empty())
      parts = parts_of_components(cut_mesh, host.cell, clipping, host.phase);
    std::vector<std::uint32_t> drawn(clipping.vertices.size(), no_index);
    for (auto facet : facets)
    {
      if (!lies_on<dim>(facet, surface) || parts[facet.components[0]] != surface.inner_part)
        continue;
      Point<dim> centre;
      for (const std::uint32_t vertex : facet.vertices)
        centre += space.lattice.point(host.box, clipping.vertices[vertex].unit) / dim;
      const auto nearest = std::min_element(surface.points.begin(), surface.points.end(),
                                            [&](const auto &first, const auto &second) {
                                              return centre.distance_square(first.position) <
                                                     centre.distance_square(second.position);
                                            });
      const auto source = of_point[nearest - surface.points.begin()];
      if (source.first == no_index)
        continue;
      for (std::uint32_t &vertex : facet.vertices)
      {
        if (drawn[vertex] == no_index)
        {
          drawn[vertex] = drawing.points.size() / 3;
          const Point<dim> position = space.lattice.point(host.box, clipping.vertices[vertex].unit);
          append_vector<dim>(drawing.points, position);
          const std::uint32_t part =
              patches[source.first].parts[interfaces.points()[source.second].source_side];
          if (displacement != nullptr)
            append_vector(drawing.point_data["displacement"].values,
                          space.polynomial(part, *displacement)
                              .at(space.lattice.unit(cut_mesh.parts()[part].box, position))
                              .value);
        }
        vertex = drawn[vertex];
      }
      drawing.add_cell(dim == 2 ? Drawing::line : Drawing::triangle, facet.vertices.data(), dim);
      sources.push_back(source);
    }
  }
  return sources;
}
} // namespace

template <int dim>
Drawing draw_interfaces(const Interfaces<dim> &interfaces, const Solution<dim> *solution)
{
  Drawing drawing;
  std::vector<std::string> &names = drawing.name_lists["interface_names"];
  for (std::size_t pair = 0; pair < interfaces.pairs().size(); ++pair)
    names.push_back(interfaces.pair_name(pair));
  if (solution != nullptr)
    drawing.point_data["displacement"] = {3, {}, false, {"X", "Y", "Z"}};
  std::vector<std::pair<std::size_t, std::size_t>> sources;
  mpi::together(
      [&]
      {
        sources = draw_facets(drawing, interfaces,
                              solution != nullptr ? &solution->displacement : nullptr);
      });
  const auto array = [&](const char *name, const unsigned int components,
                         const bool whole) -> auto &
  {
    return (drawing.cell_data[name] = {components, {}, whole}).values;
  };
  auto &pairs = array("interface", 1, true);
  for (const auto &[patch, point] : sources)
    pairs.push_back(interfaces.sheets()[interfaces.patches()[patch].sheet].pair);
  if (solution == nullptr)
    return drawing;

  const std::vector<InterfaceValues<dim>> values = solution->interface_values();
  auto &pressure = array("pressure", 1, false);
  auto &opening = array("opening", 1, false);
  auto &slip = array("slip", 1, false);
  auto &traction = array("traction", 3, false);
  drawing.cell_data["traction"].names = {"X", "Y", "Z"};
  auto &status = array("status", 1, true);
  auto &damage = array("damage", 1, false);
  for (const auto &[patch, point] : sources)
  {
    pressure.push_back(values[point].pressure);
    opening.push_back(values[point].opening);
    slip.push_back(values[point].slip);
    append_vector(traction, values[point].traction);
    status.push_back(static_cast<double>(values[point].status));
    damage.push_back(values[point].damage);
  }
  return drawing;
}

template Drawing draw_interfaces(const Interfaces<2> &, const Solution<2> *);
template Drawing draw_interfaces(const Interfaces<3> &, const Solution<3> *);
} // namespace latincut
