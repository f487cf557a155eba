#include <latincut/geometry/normals.h>
#include <latincut/geometry/sources/shapes/round_shapes.h>

namespace latincut
{
namespace
{
/// The corners of the polygon that has the unit circle's area; the first is repeated at the end.
std::vector<Point<2>> circle_corners(const unsigned int n_sides)
{
  const double angle = 2 * dealii::numbers::PI / n_sides;
  const double radius = std::sqrt(angle / std::sin(angle));
  std::vector<Point<2>> corners;
  for (unsigned int corner = 0; corner <= n_sides; ++corner)
    corners.emplace_back(radius * std::cos(corner % n_sides * angle),
                         radius * std::sin(corner % n_sides * angle));
  return corners;
}

std::vector<SurfaceFacet<2>> unit_ball_facets(std::integral_constant<int, 2> /*dim*/)
{
  constexpr unsigned int n_sides = 128;
  const std::vector<Point<2>> corners = circle_corners(n_sides);
  std::vector<SurfaceFacet<2>> facets;
  for (unsigned int side = 0; side < n_sides; ++side)
    facets.push_back(
        {{corners[side], corners[side + 1]},
         {corners[side] / corners[side].norm(), corners[side + 1] / corners[side + 1].norm()}});
  return facets;
}

/// An octahedron whose faces are quartered again and again.
std::vector<SurfaceFacet<3>> unit_ball_facets(std::integral_constant<int, 3> /*dim*/)
{
  constexpr unsigned int n_quarterings = 3;
  std::vector<std::array<Point<3>, 3>> triangles;
  for (const double x : {-1, 1})
    for (const double y : {-1, 1})
      for (const double z : {-1, 1})
      {
        triangles.push_back({Point<3>(x, 0, 0), Point<3>(0, y, 0), Point<3>(0, 0, z)});
        if (x * y * z < 0)
          std::swap(triangles.back()[0], triangles.back()[1]);
      }
  const auto between = [](const Point<3> &first, const Point<3> &second)
  { return (first + second) / (first + second).norm(); };
  for (unsigned int pass = 0; pass < n_quarterings; ++pass)
    for (const auto &[a, b, c] : std::exchange(triangles, {}))
      triangles.insert(triangles.end(), {{a, between(a, b), between(a, c)},
                                         {b, between(b, c), between(a, b)},
                                         {c, between(a, c), between(b, c)},
                                         {between(a, b), between(b, c), between(a, c)}});
  double volume = 0;
  for (const auto &corners : triangles)
    volume += facet_area_vector(corners) * corners[0] / 3;
  const double radius = std::cbrt(4 * dealii::numbers::PI / 3 / volume);
  std::vector<SurfaceFacet<3>> facets;
  facets.reserve(triangles.size());
  for (const auto &[a, b, c] : triangles)
    facets.push_back({{radius * a, radius * b, radius * c}, {a, b, c}});
  return facets;
}

std::vector<SurfaceFacet<3>> unit_cylinder_facets()
{
  constexpr unsigned int n_sides = 48;
  const std::vector<Point<2>> ring = circle_corners(n_sides);
  const Tensor<1, 3> up = Point<3>::unit_vector(2);
  std::vector<SurfaceFacet<3>> facets;
  for (unsigned int side = 0; side < n_sides; ++side)
  {
    const Point<3> from(resized<3, 2>(ring[side]));
    const Point<3> to(resized<3, 2>(ring[side + 1]));
    const std::array<Tensor<1, 3>, 2> normals = {from / from.norm(), to / to.norm()};
    facets.push_back({{from - up, to - up, to + up}, {normals[0], normals[1], normals[1]}, 0});
    facets.push_back({{from - up, to + up, from + up}, {normals[0], normals[1], normals[0]}, 0});
    facets.push_back({{Point<3>(-up), to - up, from - up}, {-up, -up, -up}, 1});
    facets.push_back({{Point<3>(up), from + up, to + up}, {up, up, up}, 2});
  }
  return facets;
}

constexpr double unit_shape_rounding = 1e-14;
} // namespace

template <int dim>
PlacedPolyhedron<dim> ball_polyhedron(const Point<dim> &centre, const double radius)
{
  static const Polyhedron<dim> unit(unit_ball_facets(std::integral_constant<int, dim>()),
                                    unit_shape_rounding);
  PlacedPolyhedron<dim> placed(unit, dim);
  placed.matrix *= radius;
  placed.shift = centre;
  return placed;
}

PlacedPolyhedron<3> cylinder_polyhedron(const Point<3> &centre, const Tensor<1, 3> &half_axis,
                                        const double radius)
{
  static const Polyhedron<3> unit(unit_cylinder_facets(), unit_shape_rounding);
  PlacedPolyhedron<3> placed(unit, 2);
  const auto across = tangents_to<3>(half_axis / half_axis.norm());
  placed.matrix[0] = radius * across[0];
  placed.matrix[1] = radius * across[1];
  placed.matrix[2] = half_axis;
  placed.matrix = transpose(placed.matrix);
  placed.shift = centre;
  return placed;
}

template PlacedPolyhedron<2> ball_polyhedron(const Point<2> &, double);
template PlacedPolyhedron<3> ball_polyhedron(const Point<3> &, double);
} // namespace latincut
