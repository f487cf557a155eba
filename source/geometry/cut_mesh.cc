#include <latincut/base/threads.h>
#include <latincut/geometry/cut_mesh.h>
#include <latincut/geometry/pieces.h>

#include <numeric>

namespace latincut
{
/// A CutCell with its volume rules folded onto Gauss points.
template <int dim>
struct CutMesh<dim>::CompactCut
{
  struct Volume
  {
    Phase phase;
    unsigned int faces;
    /// Empty for a whole cell.
    std::vector<double> weights;
  };

  std::size_t cell;
  std::vector<Volume> volumes;
  std::vector<typename CutCell<dim>::Surface> surfaces;
};

template <int dim>
CutMesh<dim>::CutMesh(const Mesh<dim> &mesh, const Regions<dim> &regions,
                      const CutSettings &settings, Log &log)
    : mesh(mesh), regions(regions), settings(settings),
      contents(
          log.timed("classification", [&] { return classify(mesh, regions, settings.degree); }))
{
  log.timed("cutting",
            [&]
            {
              collect(cut_cells(log));
              copy_neighbouring_parts();
              Pieces found = find_pieces(*this);
              all_pieces = std::move(found.pieces);
              all_bodies = std::move(found.bodies);
              for (std::size_t part = 0; part < n_owned_parts(); ++part)
                all_parts[part].piece = found.of_part[part];
              copy_neighbouring_parts();
            });

  // Until here a surface has held its cell in place of its part.
  for (Surface &surface : all_surfaces)
  {
    const std::uint32_t cell = surface.inner_part;
    surface.inner_part = find_part(cell, surface.inner);
    if (surface.outer.is_body())
      surface.outer_part =
          find_part(surface.outer_cell == no_index ? cell : surface.outer_cell, surface.outer);
  }
}

template <int dim>
bool CutMesh<dim>::uses_generators(const CellContent &content) const
{
  return content.sides.size() == 1 && clipped[content.sides[0].region][content.sides[0].part] == 0;
}

template <int dim>
typename CutMesh<dim>::CompactCut CutMesh<dim>::compact(CutCell<dim> cut) const
{
  CompactCut result{0, {}, std::move(cut.surfaces)};
  for (const auto &volume : cut.volumes)
    result.volumes.push_back(
        {volume.phase, volume.faces,
         cut.whole ? std::vector<double>() : folded_weights(volume.rule, 2 * settings.degree + 1)});
  return result;
}

template <int dim>
std::vector<typename CutMesh<dim>::CompactCut> CutMesh<dim>::cut_cells(Log &log)
{
  // The two methods place a surface slightly differently, so each surface is left to one of them.
  clipped.resize(regions.names().size());
  for (unsigned int region = 1; region < clipped.size(); ++region)
    clipped[region].assign(regions.level_set(region).n_parts(),
                           settings.method == CutSettings::simplex ? 1 : 0);
  const auto agree = [this]
  {
    for (std::vector<double> &flags : clipped)
      mpi::max(flags);
  };
  std::vector<std::size_t> cells;
  for (std::size_t cell = 0; cell < mesh.n_owned(); ++cell)
    if (may_hold_surface(contents[cell], regions))
    {
      cells.push_back(cell);
      for (const Side &side : contents[cell].sides)
        if (contents[cell].sides.size() > 1)
          clipped[side.region][side.part] = 1;
    }
  agree();

  std::vector<CompactCut> cuts(cells.size());
  std::vector<char> failed(cells.size(), 0);
  const auto for_each_cell = [&](const bool by_generators, const auto &cut)
  {
    mpi::together(
        [&]
        {
          parallel_for(cells.size(), 32,
                       [&](const std::size_t index)
                       {
                         if (uses_generators(contents[cells[index]]) == by_generators)
                           cut(index, cells[index]);
                       });
        });
  };
  for_each_cell(true,
                [&](const std::size_t index, const std::size_t cell)
                {
                  if (auto cut = cut_with_generators(mesh, regions, cell, contents[cell], settings))
                    cuts[index] = compact(std::move(*cut));
                  else
                    failed[index] = 1;
                });
  for (std::size_t index = 0; index < cells.size(); ++index)
    if (const Side &side = contents[cells[index]].sides[0]; failed[index] != 0)
      clipped[side.region][side.part] = 1;
  agree();
  for_each_cell(false,
                [&](const std::size_t index, const std::size_t cell) {
                  cuts[index] = compact(cut_by_clipping(mesh, regions, cell, contents, settings));
                });
  for (std::size_t index = 0; index < cells.size(); ++index)
    cuts[index].cell = cells[index];

  for (unsigned int region = 1;
       settings.method == CutSettings::nonmatching && region < clipped.size(); ++region)
    if (std::count(clipped[region].begin(), clipped[region].end(), 1.) > 0)
      log.warn("level set '" + regions.names()[region] +
               "' meets another surface, passes through a node or is too rough for deal.II's "
               "quadrature generators, so it is integrated by simplex clipping");
  return cuts;
}

template <int dim>
void CutMesh<dim>::collect(std::vector<CompactCut> cuts)
{
  const Lattice<dim> &lattice = mesh.lattice;
  auto next_cut = cuts.begin();
  all_parts.reserve(mesh.cells().size() + cuts.size());
  for (std::uint32_t cell = 0; cell < mesh.n_owned(); ++cell)
  {
    const CellBox &box = mesh.cells()[cell].box;
    cell_start.push_back(all_parts.size());
    Part part{box,
              contents[cell].base,
              cell,
              no_index,
              no_index,
              (1U << 2 * dim) - 1,
              lattice.volume(box),
              mesh.cells()[cell].at_partition};
    if (next_cut != cuts.end() && next_cut->cell == cell)
    {
      CompactCut &cut = *next_cut++;
      part.shared = part.shared || settings.contact_distance > 0;
      for (auto &volume : cut.volumes)
      {
        part.phase = volume.phase;
        part.faces = volume.faces;
        if (!volume.weights.empty())
        {
          part.volume = std::accumulate(volume.weights.begin(), volume.weights.end(), 0.);
          part.rule = rules.size();
          rules.push_back(std::move(volume.weights));
        }
        all_parts.push_back(part);
      }
      for (auto &surface : cut.surfaces)
        all_surfaces.push_back({std::move(surface), cell, no_index});
      continue;
    }
    if (!part.phase.is_body())
      continue;
    all_parts.push_back(part);
    for (std::uint32_t face = 0; face < 2 * dim; ++face)
      if (lattice.on_boundary(box, face))
      {
        all_surfaces.push_back(
            {{part.phase, {Phase::box_face, face}, no_index, {}, {}}, cell, no_index});
        for (const QuadraturePoint<dim - 1> &point : gauss_rule<dim - 1>(settings.degree + 1))
          all_surfaces.back().points.push_back(
              surface_point(lattice, box, point_on_face<dim>(face, point.unit),
                            point.weight * face_normal<dim>(face)));
      }
  }
  cell_start.push_back(all_parts.size());
}

template <int dim>
typename Directory<Part>::Found CutMesh<dim>::look_up(const std::vector<std::uint64_t> &keys) const
{
  std::vector<typename Directory<Part>::Entry> entries;
  for (std::size_t part = 0; part < n_owned_parts(); ++part)
    if (all_parts[part].shared)
      entries.push_back({mesh.lattice.key(all_parts[part].box), all_parts[part]});
  return Directory<Part>(entries).look_up(keys);
}

template <int dim>
std::uint32_t CutMesh<dim>::add_copy(Part part)
{
  part.cell = no_index;
  all_parts.push_back(part);
  return all_parts.size() - 1;
}

template <int dim>
void CutMesh<dim>::copy_neighbouring_parts()
{
  std::vector<std::uint64_t> keys;
  for (std::size_t cell = mesh.n_owned(); cell < mesh.cells().size(); ++cell)
    keys.push_back(mesh.lattice.key(mesh.cells()[cell].box));
  const auto found = look_up(keys);
  all_parts.resize(n_owned_parts());
  cell_start.resize(mesh.n_owned() + 1);
  for (std::size_t cell = mesh.n_owned(); cell < mesh.cells().size(); ++cell)
  {
    for (const auto &entry : found[keys[cell - mesh.n_owned()]])
      all_parts[add_copy(entry.record)].cell = cell;
    cell_start.push_back(all_parts.size());
  }
}

template <int dim>
std::uint32_t CutMesh<dim>::find_part(const std::uint32_t cell, const Phase &phase) const
{
  for (std::uint32_t part = cell_start[cell]; part < cell_start[cell + 1]; ++part)
    if (all_parts[part].phase == phase)
      return part;
  return no_index;
}

template <int dim>
void CutMesh<dim>::polynomial_rule(const std::size_t part, Rule<dim> &rule) const
{
  if (!all_parts[part].is_cut())
  {
    interior_rule(part, settings.degree + 1, rule);
    return;
  }
  rule = gauss_rule<dim>(2 * settings.degree + 1);
  for (std::size_t point = 0; point < rule.size(); ++point)
    rule[point].weight = rules[all_parts[part].rule][point];
}

template <int dim>
void CutMesh<dim>::interior_rule(const std::size_t part, const unsigned int count,
                                 Rule<dim> &rule) const
{
  const Part &own = all_parts[part];
  if (!own.is_cut())
  {
    rule = gauss_rule<dim>(count);
    for (QuadraturePoint<dim> &point : rule)
      point.weight *= own.volume;
    return;
  }
  CutCell<dim> cut =
      uses_generators(contents[own.cell])
          ? cut_with_generators(mesh, regions, own.cell, contents[own.cell], settings).value()
          : cut_by_clipping(mesh, regions, own.cell, contents, settings);
  rule = std::move(cut.volumes[part - cell_start[own.cell]].rule);
}

template <int dim>
Point<dim> CutMesh<dim>::centroid(const std::size_t part) const
{
  Rule<dim> rule;
  polynomial_rule(part, rule);
  Point<dim> centre;
  for (const QuadraturePoint<dim> &point : rule)
    centre += point.weight * point.unit;
  for (unsigned int axis = 0; axis < dim; ++axis)
    centre[axis] = all_parts[part].volume > 0
                       ? std::clamp(centre[axis] / all_parts[part].volume, 0., 1.)
                       : 0.5;
  return centre;
}

template class CutMesh<2>;
template class CutMesh<3>;
} // namespace latincut
