#include <latincut/geometry/clipping.h>
#include <latincut/geometry/cut_cell.h>

namespace latincut
{
namespace
{
/// The map from the unit simplex onto a simplex or facet of a Clipping.
template <int dim, int own_dim>
class SimplexMap
{
public:
  SimplexMap(const Clipping<dim> &clipping, const std::array<std::uint32_t, own_dim + 1> &vertices)
      : origin(clipping.vertices[vertices[0]].unit)
  {
    for (unsigned int second = 1; second <= own_dim; ++second)
    {
      edges[second - 1] = clipping.vertices[vertices[second]].unit - origin;
      for (unsigned int first = 0; first < second; ++first)
        if (const Tensor<1, dim> *bulge = clipping.bulge(vertices[first], vertices[second]))
          bulges.push_back({first, second, 4. * *bulge});
    }
  }

  /// The image of a point, and the derivatives along the unit simplex's axes.
  Point<dim> operator()(const Point<own_dim> &point,
                        std::array<Tensor<1, dim>, own_dim> &tangents) const
  {
    Point<dim> image = origin;
    std::array<double, own_dim + 1> barycentric = {1};
    for (unsigned int axis = 0; axis < own_dim; ++axis)
    {
      image += point[axis] * edges[axis];
      barycentric[0] -= barycentric[axis + 1] = point[axis];
    }
    tangents = edges;
    const auto slope = [](const unsigned int corner, const unsigned int axis) {
      return corner == 0 ? -1. : corner == axis + 1 ? 1. : 0.;
    };
    for (const auto &[first, second, offset] : bulges)
    {
      image += barycentric[first] * barycentric[second] * offset;
      for (unsigned int axis = 0; axis < own_dim; ++axis)
        tangents[axis] +=
            (slope(first, axis) * barycentric[second] + barycentric[first] * slope(second, axis)) *
            offset;
    }
    return image;
  }

private:
  struct Bulge
  {
    unsigned int first;
    unsigned int second;
    Tensor<1, dim> offset;
  };

  Point<dim> origin;
  std::array<Tensor<1, dim>, own_dim> edges;
  std::vector<Bulge> bulges;
};

/// The vector normal to the first dim - 1 tangents whose length is the area that they span.
template <int dim, std::size_t count>
Tensor<1, dim> area_vector(const std::array<Tensor<1, dim>, count> &tangents)
{
  if constexpr (dim == 2)
    return cross_product_2d(tangents[0]);
  else
    return cross_product_3d(tangents[0], tangents[1]);
}

template <int dim>
Clipping<dim> clip_for_quadrature(const Regions<dim> &regions, const CellBox &cell,
                                  const CellContent &content, const unsigned int degree)
{
  return {regions, cell, content, dim == 2 ? degree : 1, degree > 1};
}

template <int dim>
void add_volumes(CutCell<dim> &result, const Clipping<dim> &clipping, const double cell_volume,
                 const unsigned int degree)
{
  const Rule<dim> &reference = simplex_rule<dim>(degree + 2);
  for (const auto &simplex : clipping.simplices)
  {
    if (!simplex.phase.is_body())
      continue;
    auto volume = std::find_if(result.volumes.begin(), result.volumes.end(),
                               [&](const auto &other) { return other.phase == simplex.phase; });
    if (volume == result.volumes.end())
      volume = result.volumes.insert(volume, {simplex.phase, {}});
    const SimplexMap<dim, dim> map(clipping, simplex.vertices);
    for (const QuadraturePoint<dim> &point : reference)
    {
      // The sign of the determinant is kept: a thin curved simplex may fold over, and the sum
      // over all of them is still right.
      std::array<Tensor<1, dim>, dim> tangents;
      const Point<dim> unit = map(point.unit, tangents);
      const double determinant =
          (dim == 2 ? -1 : 1) * (area_vector<dim>(tangents) * tangents[dim - 1]);
      volume->rule.push_back({unit, point.weight * determinant * cell_volume});
    }
  }
  for (auto &volume : result.volumes)
    for (const auto &facet : clipping.facets)
      if (facet.face != no_index && facet.inner == volume.phase)
        volume.faces |= 1U << facet.face;
}

template <int dim, typename IsFold>
void add_surface_points(CutCell<dim> &result, typename CutCell<dim>::Surface surface,
                        const SimplexMap<dim, dim - 1> &map, const Lattice<dim> &lattice,
                        const CellBox &box, const unsigned int count, const IsFold &is_fold)
{
  for (const QuadraturePoint<dim - 1> &point : simplex_rule<dim - 1>(count))
  {
    std::array<Tensor<1, dim>, dim - 1> tangents;
    const Point<dim> unit = map(point.unit, tangents);
    const Tensor<1, dim> area = area_vector<dim>(tangents);
    // The normal of a smaller facet would be rounding noise.
    if (area.norm() <= 1e-13)
      continue;
    // On a fold the normal is turned round and the weight negated, which keeps their product.
    const double sign = is_fold(unit, area) ? -1 : 1;
    surface.points.push_back(surface_point(lattice, box, unit, sign * point.weight * area));
    surface.points.back().weight *= sign;
  }
  const auto same = std::find_if(result.surfaces.begin(), result.surfaces.end(),
                                 [&](const auto &other)
                                 {
                                   return other.inner == surface.inner &&
                                          other.outer == surface.outer &&
                                          other.outer_cell == surface.outer_cell &&
                                          other.side.tied() == surface.side.tied();
                                 });
  if (same != result.surfaces.end())
    same->points.insert(same->points.end(), surface.points.begin(), surface.points.end());
  else if (!surface.points.empty())
    result.surfaces.push_back(std::move(surface));
}
} // namespace

template <int dim>
CutCell<dim> cut_by_clipping(const Mesh<dim> &mesh, const Regions<dim> &regions,
                             const std::size_t cell, const std::vector<CellContent> &contents,
                             const CutSettings &settings)
{
  const Lattice<dim> &lattice = mesh.lattice;
  const CellBox &box = mesh.cells()[cell].box;
  const Clipping<dim> clipping = clip_for_quadrature(regions, box, contents[cell], settings.degree);
  CutCell<dim> result;
  result.whole = std::all_of(clipping.facets.begin(), clipping.facets.end(),
                             [](const auto &facet) { return facet.face != no_index; });
  add_volumes(result, clipping, lattice.volume(box), settings.degree);

  std::map<std::uint32_t, Clipping<dim>> neighbours;
  for (const auto &facet : clipping.facets)
  {
    if (!facet.inner.is_body())
      continue;
    typename CutCell<dim>::Surface surface{facet.inner,
                                           facet.outer,
                                           no_index,
                                           facet.zeros != 0 ? clipping.side_of(facet) : Side{},
                                           {}};
    if (facet.face != no_index && lattice.on_boundary(box, facet.face))
    {
      surface.outer = {Phase::box_face, facet.face};
      surface.side = {};
    }
    else if (facet.face != no_index)
    {
      if (facet.zeros == 0)
        continue;
      Point<dim> centre;
      for (const std::uint32_t vertex : facet.vertices)
        centre += clipping.vertices[vertex].unit / dim;
      centre = lattice.point(box, centre);
      surface.outer_cell = mesh.neighbour_at(cell, facet.face, centre);
      const CellBox &outer_box = mesh.cells()[surface.outer_cell].box;
      if (neighbours.count(surface.outer_cell) == 0)
        neighbours.emplace(
            surface.outer_cell,
            clip_for_quadrature(regions, outer_box, contents[surface.outer_cell], settings.degree));
      surface.outer = neighbours.at(surface.outer_cell)
                          .phase_on_face(facet.face ^ 1, lattice.unit(outer_box, centre));
      // Both cells find an interface on their common face; one keeps it.
      if (surface.outer == surface.inner ||
          (surface.outer.is_body() && !mesh.leads(cell, facet.face)))
        continue;
    }
    // Enough to integrate a shape function exactly on a plane.
    const unsigned int exact = dim * settings.degree / 2 + 1;
    const unsigned int count =
        surface.outer.is_body()
            ? (settings.interface_points > 0 ? settings.interface_points : exact)
            : std::max(exact, settings.degree + 2);
    const bool may_fold = settings.degree > 1 && facet.face == no_index && facet.outer.is_body();
    const Tensor<1, dim> outwards =
        may_fold ? clipping.outwards(facet, clipping.vertices[facet.vertices[0]].unit)
                 : Tensor<1, dim>();
    add_surface_points(result, std::move(surface),
                       SimplexMap<dim, dim - 1>(clipping, facet.vertices), lattice, box, count,
                       [&](const Point<dim> &unit, const Tensor<1, dim> &area)
                       { return area * outwards < 0 && clipping.is_fold(facet, unit, area); });
  }
  return result;
}

template CutCell<2> cut_by_clipping(const Mesh<2> &, const Regions<2> &, std::size_t,
                                    const std::vector<CellContent> &, const CutSettings &);
template CutCell<3> cut_by_clipping(const Mesh<3> &, const Regions<3> &, std::size_t,
                                    const std::vector<CellContent> &, const CutSettings &);
} // namespace latincut
