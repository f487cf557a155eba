#include <latincut/base/error.h>
#include <latincut/base/log.h>
#include <latincut/geometry/clipping.h>
#include <latincut/geometry/lagrange.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <numeric>

namespace latincut
{
template <int dim>
Clipping<dim>::Clipping(const Regions<dim> &regions, const CellBox &cell,
                        const CellContent &content, const unsigned int divisions, const bool curved)
    : regions(regions), cell(cell), content(content), curved(curved)
{
  if (content.sides.size() > 64)
    throw InputError(text("the cell at ", coordinates(regions.lattice.centre(cell)), " is cut by ",
                          content.sides.size(), " surfaces, and the limit is 64; use more cells"));
  start_with_kuhn_simplices(divisions);
  for (unsigned int side = 0; side < content.sides.size(); ++side)
    bisect_by(side);
  for (Simplex &simplex : simplices)
    simplex.phase = phase_of(simplex);
  find_facets();
  if (curved)
    curve_edges();
}

template <int dim>
void Clipping<dim>::start_with_kuhn_simplices(const unsigned int divisions)
{
  for (const Side &side : content.sides)
  {
    values.push_back(regions.sample(side, cell, divisions));
    const auto [least, greatest] = std::minmax_element(values.back().begin(), values.back().end());
    scales.push_back(std::max(-*least, *greatest));
  }
  for (std::uint32_t node = 0; node < power(divisions + 1, dim); ++node)
  {
    Vertex vertex{grid_node<dim>(node, divisions), 0, 0};
    bool starts_subcell = true;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      vertex.faces |= (vertex.unit[axis] == 0 ? 1U : vertex.unit[axis] == 1 ? 2U : 0U) << 2 * axis;
      starts_subcell = starts_subcell && vertex.unit[axis] < 1;
    }
    for (unsigned int side = 0; side < values.size(); ++side)
      vertex.zeros |= std::uint64_t{values[side][node] == 0} << side;
    vertices.push_back(vertex);
    if (!starts_subcell)
      continue;

    // One simplex for each order in which a path can step along the axes.
    std::array<unsigned int, dim> axes;
    std::iota(axes.begin(), axes.end(), 0);
    do
    {
      Simplex simplex{{node}, content.base};
      for (unsigned int step = 0; step < dim; ++step)
        simplex.vertices[step + 1] = simplex.vertices[step] + power(divisions + 1, axes[step]);
      if (dim == 2 ? axes[0] == 1 : axes[1] != (axes[0] + 1) % dim)
        std::swap(simplex.vertices[0], simplex.vertices[1]);
      simplices.push_back(simplex);
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
}

template <int dim>
void Clipping<dim>::bisect_by(const unsigned int side)
{
  // All simplices split their edges in the same order, so their faces keep matching. The order is
  // by position, so that it is the same in the cell beyond a face.
  const auto place = [this](const std::uint32_t vertex)
  {
    const Point<dim> &unit = vertices[vertex].unit;
    return std::tuple(unit[dim - 1], unit[1], unit[0], vertex);
  };
  const auto precedes = [&](const Edge &edge, const Edge &other)
  {
    return other.first == no_index || std::pair(place(edge.first), place(edge.second)) <
                                          std::pair(place(other.first), place(other.second));
  };
  std::map<Edge, std::uint32_t> crossings;
  for (std::size_t index = 0; index < simplices.size();)
  {
    Edge first_edge(no_index, no_index);
    for (const std::uint32_t inside : simplices[index].vertices)
      for (const std::uint32_t outside : simplices[index].vertices)
        if (values[side][inside] < 0 && values[side][outside] > 0 &&
            precedes({inside, outside}, first_edge))
          first_edge = {inside, outside};
    if (first_edge.first == no_index)
    {
      ++index;
      continue;
    }
    const auto [crossing, is_new] = crossings.try_emplace(first_edge, 0);
    if (is_new)
      crossing->second = add_crossing(first_edge, side);
    Simplex other = simplices[index];
    std::replace(other.vertices.begin(), other.vertices.end(), first_edge.first, crossing->second);
    std::replace(simplices[index].vertices.begin(), simplices[index].vertices.end(),
                 first_edge.second, crossing->second);
    simplices.push_back(other);
  }
}

template <int dim>
std::uint32_t Clipping<dim>::add_crossing(const Edge &edge, const unsigned int side)
{
  const Vertex start = vertices[edge.first];
  const Vertex end = vertices[edge.second];
  const Tensor<1, dim> direction = end.unit - start.unit;
  const auto along = [&](const double fraction)
  { return evaluate(side, start.unit + fraction * direction); };
  double fraction =
      values[side][edge.first] / (values[side][edge.first] - values[side][edge.second]);
  const double first_try = along(fraction);
  if (std::abs(first_try) > 1e-14 * scales[side])
  {
    const double other_end = first_try > 0 ? 0 : 1;
    if (const double there = along(other_end); (there > 0) != (first_try > 0) && there != 0)
    {
      boost::uintmax_t most_steps = 60;
      const auto close = [](const double low, const double high) { return high - low < 1e-13; };
      const auto root = first_try > 0
                            ? boost::math::tools::toms748_solve(along, 0., fraction, there,
                                                                first_try, close, most_steps)
                            : boost::math::tools::toms748_solve(along, fraction, 1., first_try,
                                                                there, close, most_steps);
      fraction = (root.first + root.second) / 2;
    }
  }

  Vertex vertex{start.unit + fraction * direction, start.faces & end.faces,
                (start.zeros & end.zeros) | std::uint64_t{1} << side};
  if (curved && (start.zeros & end.zeros) != 0)
    vertex.unit = projected(vertex.unit, vertex.zeros, vertex.faces, 0.3 * direction.norm())
                      .value_or(vertex.unit);
  for (unsigned int other = 0; other < values.size(); ++other)
  {
    const double at_start = values[other][edge.first];
    const double at_end = values[other][edge.second];
    double value = 0;
    if (other != side && ((at_start < 0 && at_end > 0) || (at_start > 0 && at_end < 0)))
    {
      // Surfaces that coincide but for rounding share the vertex.
      const Point<dim> point = regions.lattice.clamped(regions.lattice.point(cell, vertex.unit));
      value = evaluate(other, vertex.unit);
      value = std::abs(value) < 1e-10 * scales[other]
                  ? 0
                  : regions.snapped(content.sides[other], point, value,
                                    100 * scales[other] / regions.lattice.shortest_edge(cell));
    }
    else if (other != side && (at_start != 0 || at_end != 0))
      // A side keeps its sign along an edge at whose ends it has the same, as it does for a
      // neighbouring cell that does not list it.
      value = std::copysign(std::max(std::abs(at_start + fraction * (at_end - at_start)), 1e-300),
                            at_start + at_end);
    values[other].push_back(value);
    vertex.zeros |= std::uint64_t{value == 0} << other;
  }
  vertices.push_back(vertex);
  return vertices.size() - 1;
}

template <int dim>
Phase Clipping<dim>::phase_of(const Simplex &simplex) const
{
  bool inside = true;
  for (unsigned int side = 0; side < values.size(); ++side)
  {
    double sum = 0;
    Point<dim> centre;
    for (const std::uint32_t vertex : simplex.vertices)
    {
      sum += values[side][vertex];
      centre += vertices[vertex].unit / (dim + 1);
    }
    inside = inside && (sum != 0 ? sum : evaluate(side, centre)) < 0;
    const Side &own = content.sides[side];
    if (side + 1 < values.size() && own.same_part(content.sides[side + 1]))
      continue;
    if (inside)
      return regions.phase(own.region, own.part);
    inside = true;
  }
  return content.base;
}

template <int dim>
void Clipping<dim>::find_facets()
{
  std::map<std::array<std::uint32_t, dim>, Facet> unmatched;
  for (const Simplex &simplex : simplices)
    for (unsigned int omitted = 0; omitted <= dim; ++omitted)
    {
      Facet facet{{}, simplex.phase, simplex.phase, no_index, UINT64_MAX};
      unsigned int faces = UINT_MAX;
      for (unsigned int corner = 0; corner < dim; ++corner)
      {
        facet.vertices[corner] = simplex.vertices[corner < omitted ? corner : corner + 1];
        faces &= vertices[facet.vertices[corner]].faces;
        facet.zeros &= vertices[facet.vertices[corner]].zeros;
      }
      if (omitted % 2 == 1)
        std::swap(facet.vertices[0], facet.vertices[1]);
      if (faces != 0)
      {
        facet.face = __builtin_ctz(faces);
        facets.push_back(facet);
      }
      else if (facet.zeros != 0)
      {
        auto sorted = facet.vertices;
        std::sort(sorted.begin(), sorted.end());
        const Facet &twin = unmatched.try_emplace(sorted, facet).first->second;
        if (twin.inner == facet.inner)
          continue;
        facets.push_back(facet.inner < twin.inner ? facet : twin);
        facets.back().outer = std::max(facet.inner, twin.inner);
      }
    }
}

template <int dim>
Phase Clipping<dim>::phase_on_face(const unsigned int face, const Point<dim> &unit) const
{
  // The facet in which the point has the greatest least barycentric coordinate.
  const unsigned int first = (face / 2 + 1) % dim;
  const unsigned int second = (face / 2 + 2) % dim;
  double best = -std::numeric_limits<double>::infinity();
  Phase phase = content.base;
  for (const Facet &facet : facets)
  {
    if (facet.face != face)
      continue;
    std::array<double, dim> shares;
    for (unsigned int corner = 0; corner < dim; ++corner)
    {
      const Tensor<1, dim> a = vertices[facet.vertices[(corner + 1) % dim]].unit - unit;
      const Tensor<1, dim> b = vertices[facet.vertices[(corner + 2) % dim]].unit - unit;
      shares[corner] = dim == 2 ? (corner == 0 ? a[first] : -a[first])
                                : a[first] * b[second] - a[second] * b[first];
    }
    const double total = std::accumulate(shares.begin(), shares.end(), 0.);
    const auto [least, greatest] = std::minmax_element(shares.begin(), shares.end());
    if (const double score = (total > 0 ? *least : *greatest) / total; total != 0 && score > best)
    {
      best = score;
      phase = facet.inner;
    }
  }
  return phase;
}

template <int dim>
bool Clipping<dim>::is_fold(const Facet &facet, const Point<dim> &unit,
                            const Tensor<1, dim> &area) const
{
  // A large facet that opposes the level set may instead span a feature that the mesh misses. It
  // then does not lie on the surface.
  const Tensor<1, dim> gradient = outwards(facet, unit);
  const double along = gradient * area / area.norm();
  return along < 0 && (area.norm() < 0.2 ||
                       (along < -0.9 * gradient.norm() &&
                        std::abs(evaluate(__builtin_ctzll(facet.zeros), unit)) < -0.02 * along));
}

template <int dim>
Tensor<1, dim> Clipping<dim>::outwards(const Facet &facet, const Point<dim> &unit) const
{
  const Side &side = side_of(facet);
  const Phase enclosed = regions.phase(side.region, side.part);
  if (enclosed != facet.inner && enclosed != facet.outer)
    return {};
  // A long step passes over the roughness of a scanned surface.
  Tensor<1, dim> gradient;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    const Tensor<1, dim> step = 0.2 * Point<dim>::unit_vector(axis);
    gradient[axis] = evaluate(__builtin_ctzll(facet.zeros), unit + step) -
                     evaluate(__builtin_ctzll(facet.zeros), unit - step);
  }
  return enclosed == facet.inner ? gradient : -gradient;
}

template <int dim>
void Clipping<dim>::curve_edges()
{
  std::map<Edge, std::uint64_t> surfaces;
  for (const Facet &facet : facets)
    for (const std::uint32_t first : facet.vertices)
      for (const std::uint32_t second : facet.vertices)
        if (first < second && facet.face == no_index)
          surfaces[{first, second}] |= facet.zeros;
  for (const auto &[edge, sides] : surfaces)
  {
    const Vertex &start = vertices[edge.first];
    const Vertex &end = vertices[edge.second];
    const Point<dim> middle = (start.unit + end.unit) / 2;
    const unsigned int faces = start.faces & end.faces;
    if (__builtin_popcount(faces) >= dim - 1)
      continue;
    const auto moved = projected(middle, sides, faces, 0.2 * start.unit.distance(end.unit));
    if (!moved || moved->distance(middle) <= 1e-12)
      continue;
    // On a surface too rough for a parabola, a large bulge would only turn thin parts inside out.
    const Tensor<1, dim> offset = *moved - middle;
    const auto misses = [&, side = __builtin_ctzll(sides)](const Point<dim> &corner)
    {
      return std::abs(evaluate(side, (middle + corner) / 2 + 0.75 * offset)) >
             0.25 * std::abs(evaluate(side, middle));
    };
    if (offset.norm() < 0.02 || !(misses(start.unit) || misses(end.unit)))
      bulges[edge] = offset;
  }
}

template <int dim>
const Tensor<1, dim> *Clipping<dim>::bulge(const std::uint32_t first,
                                           const std::uint32_t second) const
{
  const auto found = bulges.find(std::minmax(first, second));
  return found == bulges.end() ? nullptr : &found->second;
}

template <int dim>
std::optional<Point<dim>>
Clipping<dim>::projected(const Point<dim> &unit, const std::uint64_t sides,
                         const unsigned int faces, const double reach) const
{
  // Each side gets a direction in which to move that leaves the earlier sides unchanged. Central
  // differences make cells on both sides of a face agree on it.
  struct Direction
  {
    unsigned int side;
    Tensor<1, dim> unit;
    double slope;
  };
  std::vector<Direction> directions;
  for (unsigned int side = 0; side < values.size(); ++side)
  {
    if ((sides >> side & 1) == 0)
      continue;
    Tensor<1, dim> gradient;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const Tensor<1, dim> step = 1e-5 * Point<dim>::unit_vector(axis);
      gradient[axis] = (evaluate(side, unit + step) - evaluate(side, unit - step)) / 2e-5;
    }
    const double full = gradient.norm();
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if ((faces >> face & 1) != 0 &&
          (regions.lattice.on_boundary(cell, face) || std::abs(gradient[face / 2]) < 0.95 * full))
        gradient[face / 2] = 0;
    for (const Direction &earlier : directions)
      gradient -= (gradient * earlier.unit) * earlier.unit;
    if (gradient.norm() > 0.02 * full)
      directions.push_back({side, gradient / gradient.norm(), gradient.norm()});
  }

  Point<dim> point = unit;
  for (unsigned int sweep = 0; sweep < 40 && point.distance(unit) <= reach; ++sweep)
  {
    const Point<dim> before = point;
    for (const Direction &direction : directions)
      point -= evaluate(direction.side, point) / direction.slope * direction.unit;
    if (point.distance(before) < 1e-12)
      return point;
  }
  return std::nullopt;
}

template class Clipping<2>;
template class Clipping<3>;
} // namespace latincut
