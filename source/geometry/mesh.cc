#include <latincut/base/mpi.h>
#include <latincut/geometry/lagrange.h>
#include <latincut/geometry/mesh.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace latincut
{
namespace
{
template <int dim>
CellBox box_of(const dealii::CellAccessor<dim> &cell)
{
  const Point<dim> &corner = cell.vertex(0);
  CellBox box{{}, static_cast<std::uint32_t>(std::lround(cell.vertex(1)[0] - corner[0]))};
  for (unsigned int axis = 0; axis < dim; ++axis)
    box.corner[axis] = std::lround(corner[axis]);
  return box;
}
} // namespace

template <int dim>
struct Mesh<dim>::Forest : dealii::parallel::distributed::Triangulation<dim>
{
  Forest()
      : dealii::parallel::distributed::Triangulation<dim>(MPI_COMM_WORLD, Forest::none,
                                                          Forest::no_automatic_repartitioning)
  {
  }
};

template <int dim>
Mesh<dim>::Mesh(const Lattice<dim> &lattice, const unsigned int refinements, Work work)
    : lattice(lattice), forest(std::make_unique<Forest>()), work(std::move(work))
{
  // p4est is slow at the borders between roots.
  constexpr double most_roots = 130;
  std::vector<unsigned int> roots(dim);
  Point<dim> far_corner;
  std::uint32_t size = lattice.base_size;
  for (;; size *= 2)
  {
    double n_roots = 1;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      roots[axis] = (lattice.end[axis] + size - 1) / size;
      far_corner[axis] = static_cast<double>(roots[axis]) * size;
      n_roots *= roots[axis];
    }
    if (n_roots <= most_roots)
      break;
  }
  dealii::GridGenerator::subdivided_hyper_rectangle(*forest, roots, Point<dim>(), far_corner);
  if (size == lattice.base_size >> refinements)
    balance();
  for (; size > lattice.base_size >> refinements; size /= 2)
  {
    // Moving cells costs more than making them, so the finest ones stay where they are made.
    balance();
    for (const auto &cell : forest->active_cell_iterators())
      if (cell->is_locally_owned() && lattice.overlaps(box_of(*cell)))
        cell->set_refine_flag();
    forest->execute_coarsening_and_refinement();
  }
  list_cells();
}

template <int dim>
Mesh<dim>::~Mesh() = default;

template <int dim>
const dealii::Triangulation<dim, dim> &Mesh<dim>::triangulation() const
{
  return *forest;
}

template <int dim>
void Mesh<dim>::refine(const std::vector<bool> &marked)
{
  for (const auto &cell : forest->active_cell_iterators())
    if (const std::uint32_t own = index(cell->active_cell_index());
        own < n_owned_cells && marked[own] && all_cells[own].box.size > lattice.smallest_size)
      cell->set_refine_flag();
  forest->execute_coarsening_and_refinement();
  balance();
  list_cells();
}

template <int dim>
void Mesh<dim>::balance()
{
  if (mpi::size() == 1)
    return;
  std::vector<unsigned int> weights(forest->n_active_cells(), 1);
  mpi::together(
      [&]
      {
        for (const auto &cell : forest->active_cell_iterators())
          if (cell->is_locally_owned() && lattice.overlaps(box_of(*cell)))
            weights[cell->active_cell_index()] =
                work(lattice.clamped(lattice.centre(box_of(*cell))));
      });
  const boost::signals2::scoped_connection connection = forest->signals.weight.connect(
      [&](const auto &cell, const auto /*status*/) { return weights[cell->active_cell_index()]; });
  forest->repartition();
}

template <int dim>
void Mesh<dim>::list_cells()
{
  all_cells.clear();
  indices.assign(forest->n_active_cells(), no_index);
  for (const bool owned : {true, false})
  {
    n_owned_cells = all_cells.size();
    for (const auto &cell : forest->active_cell_iterators())
      if ((owned ? cell->is_locally_owned() : cell->is_ghost()) && lattice.overlaps(box_of(*cell)))
      {
        indices[cell->active_cell_index()] = all_cells.size();
        all_cells.push_back({box_of(*cell), {}, 0, false});
        all_cells.back().neighbours.fill(no_index);
      }
  }

  smallest = UINT32_MAX;
  largest = 0;
  for (const auto &cell : forest->active_cell_iterators())
  {
    if (index(cell->active_cell_index()) >= n_owned_cells)
      continue;
    Cell &own = all_cells[index(cell->active_cell_index())];
    smallest = std::min(smallest, own.box.size);
    largest = std::max(largest, own.box.size);
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if (lattice.on_boundary(own.box, face))
        continue;
      else if (const auto neighbour = cell->neighbor(face); neighbour->is_active())
      {
        own.neighbours[face] = index(neighbour->active_cell_index());
        own.at_partition = own.at_partition || own.neighbours[face] >= n_owned_cells;
      }
      else
        for (unsigned int child = 0; child < 1U << (dim - 1); ++child)
          own.at_partition =
              own.at_partition || cell->neighbor_child_on_subface(face, child)->is_ghost();
  }
  smallest = static_cast<std::uint32_t>(mpi::min(smallest));
  largest = static_cast<std::uint32_t>(mpi::max(largest));
  n_global_cells = mpi::sum(static_cast<double>(n_owned_cells));
  by_key.clear();
  if (smallest < largest)
    find_larger_neighbours();
}

template <int dim>
void Mesh<dim>::find_larger_neighbours()
{
  for (std::size_t cell = 0; cell < all_cells.size(); ++cell)
    by_key[lattice.key(all_cells[cell].box)] = cell;
  // A larger cell that touches this one lies beside its parent, outwards along some axes.
  for (Cell &cell : all_cells)
    for (unsigned int axes = 1; axes + 1 < 1U << dim; ++axes)
    {
      CellBox beside = cell.box.ancestor(2 * cell.box.size);
      std::uint32_t touching = UINT32_MAX;
      for (unsigned int axis = 0; axis < dim; ++axis)
      {
        if ((axes >> axis & 1) == 0)
          continue;
        const bool upwards = cell.box.corner[axis] != beside.corner[axis];
        beside.corner[axis] += upwards ? beside.size : -beside.size;
        for (unsigned int node = 0; node < max_nodes<dim>; ++node)
          if (grid_position<dim>(node, 3)[axis] != (upwards ? 2 : 0))
            touching &= ~(1U << node);
      }
      if (lattice.overlaps(beside) && by_key.count(lattice.key(beside)) > 0)
        cell.touches_larger |= touching;
    }
}

template <int dim>
std::uint32_t Mesh<dim>::neighbour_at(const std::size_t cell, const unsigned int face,
                                      const Point<dim> &point) const
{
  const Cell &own = all_cells[cell];
  if (own.neighbours[face] != no_index)
    return own.neighbours[face];
  const std::uint32_t size = own.box.size / 2;
  CellBox smaller = lattice.cell_at(point, size);
  for (unsigned int axis = 0; axis < dim; ++axis)
    smaller.corner[axis] =
        std::clamp(smaller.corner[axis], own.box.corner[axis], own.box.corner[axis] + size);
  smaller.corner[face / 2] = own.box.corner[face / 2] + (face % 2 == 1 ? own.box.size : -size);
  return by_key.at(lattice.key(smaller));
}

template class Mesh<2>;
template class Mesh<3>;
} // namespace latincut
