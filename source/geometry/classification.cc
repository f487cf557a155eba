#include <latincut/base/mpi.h>
#include <latincut/base/threads.h>
#include <latincut/geometry/classification.h>
#include <latincut/geometry/lagrange.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/non_matching/mesh_classifier.h>

#include <optional>

namespace latincut
{
namespace
{
using Location = dealii::NonMatching::LocationToLevelSet;

/// Classifies the whole mesh by one level set after the other.
template <int dim>
class MeshWideClassifier
{
public:
  MeshWideClassifier(const Mesh<dim> &mesh, const unsigned int degree)
      : mesh(mesh), dof_handler(mesh.triangulation())
  {
    const dealii::FE_Q<dim> element(degree);
    dof_handler.distribute_dofs(element);
    values.reinit(dof_handler.locally_owned_dofs(),
                  dealii::DoFTools::extract_locally_relevant_dofs(dof_handler), MPI_COMM_WORLD);
    values.update_ghost_values();
    const auto &partitioner = *values.get_partitioner();
    std::vector<bool> seen(partitioner.locally_owned_size() + partitioner.n_ghost_indices());
    std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (const std::uint32_t index = mesh.index(cell->active_cell_index()); index != no_index)
      {
        cell->get_dof_indices(dofs);
        for (unsigned int dof = 0; dof < dofs.size(); ++dof)
          if (const unsigned int local = partitioner.global_to_local(dofs[dof]); !seen[local])
          {
            seen[local] = true;
            nodes.emplace_back(local, mesh.lattice.point(mesh.cells()[index].box,
                                                         element.unit_support_point(dof)));
          }
      }
  }

  std::vector<Location> locations(const Regions<dim> &regions, const Side &side)
  {
    const auto for_each_node = [this](const auto &update)
    {
      mpi::together(
          [&]
          {
            parallel_for(nodes.size(), 1024,
                         [&](const std::size_t node)
                         { update(values.local_element(nodes[node].first), nodes[node].second); });
          });
    };
    for_each_node([&](double &value, const Point<dim> &point)
                  { value = regions.value(side, point); });
    const double steepest =
        100 * values.linfty_norm() / mesh.lattice.shortest_edge({{}, mesh.lattice.base_size});
    for_each_node([&](double &value, const Point<dim> &point)
                  { value = regions.snapped(side, point, value, steepest); });

    dealii::NonMatching::MeshClassifier<dim> classifier(dof_handler, values);
    classifier.reclassify();
    std::vector<Location> result(mesh.cells().size());
    for (const auto &cell : mesh.triangulation().active_cell_iterators())
      if (const std::uint32_t index = mesh.index(cell->active_cell_index()); index != no_index)
        result[index] = classifier.location_to_level_set(cell);
    return result;
  }

private:
  const Mesh<dim> &mesh;
  dealii::DoFHandler<dim> dof_handler;
  dealii::LinearAlgebra::distributed::Vector<double> values;
  /// The entry of `values` and the position of each node in the box.
  std::vector<std::pair<unsigned int, Point<dim>>> nodes;
};

/// A polynomial lies between its least and its greatest Bernstein coefficient.
template <int dim>
Location location_by_bounds(std::vector<double> values, const unsigned int degree)
{
  for (unsigned int axis = 0; degree == 2 && axis < dim; ++axis)
    for (unsigned int node = 0; node < values.size(); ++node)
      if (const unsigned int stride = power(3, axis); node / stride % 3 == 1)
        values[node] = 2 * values[node] - (values[node - stride] + values[node + stride]) / 2;
  const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
  return *greatest < 0 ? Location::inside : *least > 0 ? Location::outside : Location::intersected;
}

/// Classifies one cell alone. Clipping goes by the level set's own nodal values and the quadrature
/// generators by the interpolant's, which differ at hanging nodes, so both must agree.
template <int dim>
Location cell_location(const Regions<dim> &regions, const Side &side,
                       const typename Mesh<dim>::Cell &cell, const unsigned int degree)
{
  const Location location = location_by_bounds<dim>(regions.sample(side, cell.box, degree), degree);
  const bool agree =
      cell.touches_larger == 0 ||
      location == location_by_bounds<dim>(interpolate(regions, side, cell, degree), degree);
  return agree ? location : Location::intersected;
}

/// Adds the part's sides that cut the cell. Returns whether the part fills the cell.
template <typename Locate>
bool add_part(CellContent &content, Side side, const unsigned int n_sides, const Locate &locate)
{
  const std::size_t before = content.sides.size();
  for (side.side = 0; side.side < n_sides; ++side.side)
  {
    const Location location = locate(side);
    if (location == Location::outside)
    {
      content.sides.resize(before);
      return false;
    }
    if (location == Location::intersected)
      content.sides.push_back(side);
  }
  return content.sides.size() == before;
}
} // namespace

template <int dim>
std::vector<double> interpolate(const Regions<dim> &regions, const Side &side,
                                const typename Mesh<dim>::Cell &cell, const unsigned int degree)
{
  std::vector<double> values = regions.sample(side, cell.box, degree);
  if (cell.touches_larger == 0)
    return values;
  const Lagrange<dim> basis(degree);
  const CellBox parent = cell.box.ancestor(2 * cell.box.size);
  const std::vector<double> parent_values = regions.sample(side, parent, degree);
  for (unsigned int node = 0; node < basis.size; ++node)
  {
    Point<dim> unit = grid_node<dim>(node, degree);
    unsigned int bit = 0;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      bit += static_cast<unsigned int>(2 * unit[axis]) * power(3, axis);
      unit[axis] = (unit[axis] + (cell.box.corner[axis] == parent.corner[axis] ? 0 : 1)) / 2;
    }
    if ((cell.touches_larger >> bit & 1) != 0)
      values[node] = basis.evaluate(parent_values.data(), basis.factors(unit));
  }
  return values;
}

template <int dim>
std::vector<CellContent> classify(const Mesh<dim> &mesh, const Regions<dim> &regions,
                                  const unsigned int degree)
{
  const auto &cells = mesh.cells();
  std::vector<CellContent> contents(cells.size(), {{}, regions.phase(0)});
  std::vector<char> filled(cells.size(), 0);
  std::optional<MeshWideClassifier<dim>> classifier;
  for (std::uint32_t region = regions.names().size() - 1; region > 0; --region)
  {
    // Parts are classified only in the cells near them, so that each costs no more than its size.
    const LevelSet<dim> &level_set = regions.level_set(region);
    std::vector<Location> locations;
    if (level_set.n_parts() == 1 && level_set.n_sides() == 1)
      locations = (classifier ? *classifier : classifier.emplace(mesh, degree))
                      .locations(regions, {region, 0, 0});

    const auto classify_cell = [&](const std::size_t index)
    {
      if (filled[index] != 0)
        return;
      const auto &cell = cells[index];
      const auto locate = [&](const Side &side)
      {
        return locations.empty() || cell.touches_larger != 0
                   ? cell_location(regions, side, cell, degree)
                   : locations[index];
      };
      thread_local std::vector<unsigned int> parts;
      parts.assign(level_set.n_parts() == 1 ? 1 : 0, 0);
      if (level_set.n_parts() > 1)
      {
        BoundingBox<dim> box({mesh.lattice.point(cell.box.corner),
                              mesh.lattice.point(cell.box, grid_node<dim>((1U << dim) - 1, 1))});
        box.extend(0.25 * mesh.lattice.longest_edge(cell.box));
        level_set.parts_near(box, parts);
      }
      for (auto part = parts.rbegin(); part != parts.rend() && filled[index] == 0; ++part)
        if (add_part(contents[index], {region, *part, 0}, level_set.n_sides(), locate))
        {
          contents[index].base = regions.phase(region, *part);
          filled[index] = 1;
        }
    };
    mpi::together([&] { parallel_for(cells.size(), 1024, classify_cell); });
  }
  return contents;
}

template std::vector<double> interpolate(const Regions<2> &, const Side &, const Mesh<2>::Cell &,
                                         unsigned int);
template std::vector<double> interpolate(const Regions<3> &, const Side &, const Mesh<3>::Cell &,
                                         unsigned int);
template std::vector<CellContent> classify(const Mesh<2> &, const Regions<2> &, unsigned int);
template std::vector<CellContent> classify(const Mesh<3> &, const Regions<3> &, unsigned int);
} // namespace latincut
