#include <latincut/geometry/bounding_facets.h>
#include <latincut/geometry/cut_cell.h>
#include <latincut/geometry/lagrange.h>

namespace latincut
{
namespace
{
/// What of `polygon` lies within `window`. Both lie on a face of the cell.
template <int dim>
Polygon<dim> overlap_on_face(Polygon<dim> polygon, const Polygon<dim> &window)
{
  const Tensor<1, dim> area = polygon_area_vector(window);
  for (std::size_t corner = 0; corner < window.size() && !polygon.empty(); ++corner)
  {
    Tensor<1, dim> outwards = window[corner] - window[(corner + 1) % window.size()];
    if constexpr (dim == 3)
      outwards = cross_product_3d(area, outwards);
    if (!std::isnormal(outwards.norm_square()))
      return {};
    polygon = split_polygon(polygon, {window[corner], outwards / outwards.norm()})[0];
  }
  return polygon;
}

/// Finds what lies beyond those faces of a cell on which a surface may lie.
template <int dim>
class FaceOverlay
{
public:
  using Facet = typename Clipping<dim>::Facet;

  FaceOverlay(Clipping<dim> &own, const Mesh<dim> &mesh, const std::size_t cell,
              const ClipCell<dim> &clip, std::vector<Facet> &result)
      : own(own), mesh(mesh), cell(cell), box(mesh.cells()[cell].box), clip(clip), result(result)
  {
  }

  void add(const Facet &facet)
  {
    const Polygon<dim> polygon = own.polygon_of(facet);
    const Point<dim> middle = mesh.lattice.point(box, polygon_middle(polygon));
    const std::uint32_t beyond = mesh.neighbour_at(cell, facet.face, middle);
    // Level sets divide a face alike in both its cells, so one point tells.
    if (!own.has_polyhedra() && !neighbour(beyond).has_polyhedra())
    {
      const Facet *other = neighbour(beyond).facet_on_face(
          facet.face ^ 1, mesh.lattice.unit(mesh.cells()[beyond].box, middle));
      if (other != nullptr && bounds_body(facet, *other))
        result.push_back(facing(facet, *other, beyond));
      return;
    }
    for (const std::uint32_t other_cell : cells_beyond(facet.face))
      for (const Facet &other : neighbour(other_cell).facets)
        if (other.face == (facet.face ^ 1) && bounds_body(facet, other))
          add_overlap(facet, polygon, other, other_cell);
  }

private:
  const Clipping<dim> &neighbour(const std::uint32_t other)
  {
    const auto known = neighbours.find(other);
    return (known != neighbours.end() ? known : neighbours.emplace(other, clip(other)).first)
        ->second;
  }

  std::vector<std::uint32_t> cells_beyond(const unsigned int face) const
  {
    if (const std::uint32_t large = mesh.cells()[cell].neighbours[face]; large != no_index)
      return {large};
    std::vector<std::uint32_t> small;
    for (unsigned int quarter = 0; quarter < 1U << (dim - 1); ++quarter)
    {
      Point<dim - 1> middle = grid_node<dim - 1>(quarter, 1);
      for (unsigned int axis = 0; axis + 1 < dim; ++axis)
        middle[axis] = 0.25 + middle[axis] / 2;
      small.push_back(
          mesh.neighbour_at(cell, face, mesh.lattice.point(box, point_on_face<dim>(face, middle))));
    }
    return small;
  }

  /// Both cells find an interface on their common face; one keeps it.
  bool bounds_body(const Facet &facet, const Facet &other) const
  {
    return other.inner != facet.inner && (!other.inner.is_body() || mesh.leads(cell, facet.face));
  }

  static Facet facing(Facet facet, const Facet &other, const std::uint32_t other_cell)
  {
    facet.outer = other.inner;
    facet.components[1] = other.components[0];
    facet.outer_cell = other_cell;
    return facet;
  }

  void add_overlap(const Facet &facet, const Polygon<dim> &polygon, const Facet &other,
                   const std::uint32_t other_cell)
  {
    const CellBox &other_box = mesh.cells()[other_cell].box;
    Polygon<dim> window = neighbour(other_cell).polygon_of(other);
    for (Point<dim> &corner : window)
      for (unsigned int axis = 0; axis < dim; ++axis)
        corner[axis] = (static_cast<double>(other_box.corner[axis]) - box.corner[axis] +
                        corner[axis] * other_box.size) /
                       box.size;
    const Polygon<dim> common = overlap_on_face(polygon, window);
    if (is_narrow(common, own.tolerance()))
      return;
    Facet part = facing(facet, other, other_cell);
    if (own.has_polyhedra())
      part.side = own.side_on_face(facet.face, facet.inner, other.inner);
    own.add_fan(common, part, result);
  }

  Clipping<dim> &own;
  const Mesh<dim> &mesh;
  std::size_t cell;
  CellBox box;
  const ClipCell<dim> &clip;
  std::vector<Facet> &result;
  std::map<std::uint32_t, Clipping<dim>> neighbours;
};
} // namespace

template <int dim>
std::vector<typename Clipping<dim>::Facet>
bounding_facets(Clipping<dim> &clipping, const Mesh<dim> &mesh, const std::size_t cell,
                const ClipCell<dim> &clip)
{
  std::vector<typename Clipping<dim>::Facet> result;
  FaceOverlay<dim> overlay(clipping, mesh, cell, clip, result);
  for (const auto &facet : clipping.facets)
  {
    if (!facet.inner.is_body())
      continue;
    if (facet.face == no_index)
      result.push_back(facet);
    else if (mesh.lattice.on_boundary(mesh.cells()[cell].box, facet.face))
    {
      result.push_back(facet);
      result.back().outer = {Phase::box_face, facet.face};
      result.back().side = {};
      result.back().components[1] = 0;
    }
    else if (facet.side.region != 0)
      overlay.add(facet);
  }
  return result;
}

template std::vector<Clipping<2>::Facet> bounding_facets(Clipping<2> &, const Mesh<2> &,
                                                         std::size_t, const ClipCell<2> &);
template std::vector<Clipping<3>::Facet> bounding_facets(Clipping<3> &, const Mesh<3> &,
                                                         std::size_t, const ClipCell<3> &);
} // namespace latincut
