// The faces and normals that are found for bare facets, against the surfaces that they came from.

#include "tests.h"

#include <latincut/geometry/sources/surfaces/smooth_faces.h>

#include <random>
#include <set>

using namespace latincut;
using namespace latincut::tests;

namespace
{
using Triangle = std::array<Point<3>, 3>;
using Triangles = std::vector<Triangle>;
using Outline = std::vector<Point<2>>;
/// The true normal at a corner of a facet with the given centre, or zero where it is not judged.
template <int dim>
using Normals = std::function<Tensor<1, dim>(const Point<dim> &corner, const Point<dim> &centre)>;

constexpr double pi = dealii::numbers::PI;
constexpr double degree = pi / 180;
constexpr double crease_angle = 35 * degree;

double uniform(const double lowest, const double highest)
{
  static std::seed_seq seed{12};
  static std::mt19937 generator(seed);
  return lowest + (highest - lowest) * std::ldexp(generator(), -32);
}

template <int dim>
Tensor<1, dim> unit(const Tensor<1, dim> &vector)
{
  return vector / vector.norm();
}

Tensor<1, 3> random_direction()
{
  const double height = uniform(-1, 1);
  const double angle = uniform(0, 2 * pi);
  const double radius = std::sqrt(1 - height * height);
  return Point<3>(radius * std::cos(angle), radius * std::sin(angle), height);
}

/// The facets of a copy that is turned at random and rounded to single precision, turned back.
std::vector<SurfaceFacet<3>> faces_of(const Triangles &triangles, const double angle = crease_angle)
{
  Tensor<2, 3> turn;
  turn[0] = random_direction();
  turn[1] = unit(cross_product_3d(turn[0], random_direction()));
  turn[2] = cross_product_3d(turn[0], turn[1]);
  Triangles turned = triangles;
  double farthest = 0;
  for (Triangle &triangle : turned)
    for (Point<3> &corner : triangle)
    {
      corner = Point<3>(turn * corner);
      farthest = std::max(farthest, corner.norm());
      for (unsigned int axis = 0; axis < 3; ++axis)
        corner[axis] = static_cast<float>(corner[axis]);
    }
  auto facets = find_smooth_faces<3>(turned, angle, std::ldexp(farthest, -24));
  for (std::size_t index = 0; index < facets.size(); ++index)
  {
    facets[index].corners = triangles[index];
    for (Tensor<1, 3> &normal : facets[index].normals)
      normal = normal * turn;
  }
  return facets;
}

std::vector<SurfaceFacet<2>> faces_of(const Outline &outline)
{
  std::vector<std::array<Point<2>, 2>> segments;
  for (std::size_t index = 0; index < outline.size(); ++index)
    segments.push_back({outline[index], outline[(index + 1) % outline.size()]});
  return find_smooth_faces<2>(segments, crease_angle, 0);
}

template <int dim>
std::size_t n_faces(const std::vector<SurfaceFacet<dim>> &facets)
{
  std::set<std::uint32_t> faces;
  for (const SurfaceFacet<dim> &facet : facets)
    faces.insert(facet.face);
  return faces.size() == *faces.rbegin() + 1 ? faces.size() : 0;
}

/// Whether each face has one normal, to the last bit, and that is its facets'.
template <int dim>
bool is_polyhedron(const std::vector<SurfaceFacet<dim>> &facets)
{
  std::map<std::uint32_t, Tensor<1, dim>> normals;
  for (const SurfaceFacet<dim> &facet : facets)
    for (const Tensor<1, dim> &normal : facet.normals)
      if (normals.try_emplace(facet.face, normal).first->second != normal ||
          (normal - unit(facet_area_vector(facet.corners))).norm() > 1e-3)
        return false;
  return true;
}

template <int dim>
void check_polyhedron(const std::string &what, const std::vector<SurfaceFacet<dim>> &facets,
                      const std::size_t count)
{
  check(what, is_polyhedron(facets) && n_faces(facets) == count,
        std::to_string(n_faces(facets)) + " faces");
}

template <int dim>
void check_faces(const std::string &what, const std::vector<SurfaceFacet<dim>> &facets,
                 const std::size_t count, const Normals<dim> &truth, const double tolerance)
{
  double worst = 0;
  for (const SurfaceFacet<dim> &facet : facets)
  {
    Point<dim> centre;
    for (const Point<dim> &corner : facet.corners)
      centre += corner / dim;
    for (unsigned int corner = 0; corner < dim; ++corner)
      if (const Tensor<1, dim> normal = truth(facet.corners[corner], centre); normal.norm() > 0)
        if (const double error = (facet.normals[corner] - unit(normal)).norm(); !(error <= worst))
          worst = std::isnan(error) ? HUGE_VAL : error;
  }
  check(what, n_faces(facets) == count && worst <= tolerance,
        std::to_string(n_faces(facets)) + " faces, normals off by " + shown(worst));
}

/// The surface that a profile of (radius, z) sweeps, with each node moved by up to `jitter` steps.
Triangles revolved(const Outline &profile, const unsigned int n, const double jitter = 0)
{
  std::vector<std::vector<Point<3>>> rings;
  for (const Point<2> &point : profile)
  {
    rings.emplace_back();
    for (unsigned int step = 0; step < n; ++step)
    {
      const double angle = 2 * pi * (step + uniform(-jitter, jitter)) / n;
      rings.back().emplace_back(point[0] * std::cos(angle), point[0] * std::sin(angle), point[1]);
    }
  }
  Triangles triangles;
  for (std::size_t ring = 0; ring + 1 < rings.size(); ++ring)
    for (unsigned int step = 0; step < n; ++step)
    {
      const unsigned int next = (step + 1) % n;
      if (profile[ring][0] > 0)
        triangles.push_back({rings[ring][step], rings[ring][next], rings[ring + 1][next]});
      if (profile[ring + 1][0] > 0)
        triangles.push_back({rings[ring][step], rings[ring + 1][next], rings[ring + 1][step]});
    }
  return triangles;
}

/// Appends the `n` + 1 points of an arc between two angles in degrees.
Outline with_arc(Outline outline, const Point<2> &centre, const double radius, const double from,
                 const double to, const unsigned int n)
{
  for (unsigned int step = 0; step <= n; ++step)
  {
    const double angle = (from + (to - from) * step / n) * degree;
    Point<2> point = centre + radius * Point<2>(std::cos(angle), std::sin(angle));
    point[0] = std::abs(point[0]) < 1e-12 ? 0 : point[0];
    outline.push_back(point);
  }
  return outline;
}

Outline regular_polygon(const unsigned int n)
{
  return with_arc({}, {}, 1, 0, 360. * (n - 1) / n, n - 1);
}

/// The outline must be star-shaped about the origin.
Triangles prism(const Outline &outline)
{
  Triangles triangles;
  const auto at = [&](const std::size_t index, const double z)
  { return Point<3>(outline[index % outline.size()][0], outline[index % outline.size()][1], z); };
  for (std::size_t i = 0; i < outline.size(); ++i)
    triangles.insert(triangles.end(), {{at(i, 0), at(i + 1, 0), at(i + 1, 1)},
                                       {at(i, 0), at(i + 1, 1), at(i, 1)},
                                       {Point<3>(), at(i + 1, 0), at(i, 0)},
                                       {Point<3>(0, 0, 1), at(i, 1), at(i + 1, 1)}});
  return triangles;
}

Triangles convex_hull(const std::vector<Point<3>> &points)
{
  Triangles hull;
  for (std::size_t i = 0; i < points.size(); ++i)
    for (std::size_t j = i + 1; j < points.size(); ++j)
      for (std::size_t k = i + 1; k < points.size(); ++k)
      {
        const Triangle triangle{points[i], points[j], points[k]};
        const Tensor<1, 3> normal = facet_area_vector(triangle);
        if (j != k && std::all_of(points.begin(), points.end(),
                                  [&](const Point<3> &point)
                                  { return (point - points[i]) * normal < 1e-12; }))
          hull.push_back(triangle);
      }
  return hull;
}

Tensor<1, 3> from_axis(const Point<3> &point)
{
  return Point<3>(point[0], point[1], 0);
}

/// The normals of a pin of radius 1 between two heights.
Normals<3> pin_between(const double lowest, const double highest)
{
  return [=](const Point<3> &corner, const Point<3> &centre)
  {
    return centre[2] > lowest + 1e-9 && centre[2] < highest - 1e-9 ? from_axis(corner) : Point<3>();
  };
}

void polyhedra()
{
  const std::vector<std::pair<std::string, Outline>> outlines{
      {"an octagon", regular_polygon(8)},
      {"a kink of 10 degrees", {{-1, -1}, {1, -1}, {1, 1}, {0, 1.0875}, {-1, 1}}},
      {"a taper", {{-3, -1}, {3, -1}, {3, 1}, {1, 1}, {-1, 1.3}, {-3, 1.3}}},
      {"a shallow chamfer", {{-5, -1}, {5, -1}, {5, 0}, {0.5, 1}, {-0.5, 1}, {-5, 0}}}};
  for (const auto &[name, outline] : outlines)
  {
    check_polyhedron(name + " stays a polygon", faces_of(outline), outline.size());
    check_polyhedron("its prism stays a polyhedron", faces_of(prism(outline)), outline.size() + 2);
  }
  for (const unsigned int n : {4, 6, 8})
  {
    const std::string sides = " of " + std::to_string(n) + " sides";
    check_polyhedron("a low pyramid" + sides, faces_of(revolved({{0, 0}, {1, 0}, {0, 0.1}}, n)),
                     n + 1);
    check_polyhedron("a low frustum" + sides,
                     faces_of(revolved({{0, 0}, {1, 0}, {0.5, 0.1}, {0, 0.1}}, n)), n + 2);
  }
  check_polyhedron("a crease angle of 0 keeps all facets flat",
                   faces_of(prism(regular_polygon(40)), 0), 42);

  for (const bool is_on_sphere : {false, true})
  {
    unsigned int n_rounded = 0;
    for (unsigned int trial = 0; trial < 300; ++trial)
    {
      std::vector<Point<3>> points;
      while (points.size() < 5 + trial % 16)
        points.emplace_back(is_on_sphere
                                ? random_direction()
                                : Point<3>(uniform(-1, 1), uniform(-1, 1), uniform(-1, 1)));
      n_rounded += is_polyhedron(faces_of(convex_hull(points))) ? 0 : 1;
    }
    check_near(is_on_sphere ? "hulls of points on a sphere" : "hulls of points in a cube",
               n_rounded, 0, 0);
  }

  // Each triangle is cut at a point of its own, and a needle lies along the edge that was cut.
  Triangles pieces;
  Triangles with_needles;
  for (const auto &[a, b, c] : prism(regular_polygon(6)))
  {
    const Point<3> cut = a + uniform(0.2, 0.8) * (b - a);
    pieces.insert(pieces.end(), {{a, cut, c}, {cut, b, c}});
    with_needles.insert(with_needles.end(), {{a, cut, c}, {cut, b, c}, {a, b, cut}});
  }
  check_polyhedron("T-junctions", faces_of(pieces), 8);
  check_near("needles", n_faces(faces_of(with_needles)), 8, 0);
}

void round_faces()
{
  constexpr double accuracy = 5e-6;
  const Outline pin{{0, 0}, {1, 0}, {1, 10}, {0, 10}};
  check_faces("a pin of 12 sides", faces_of(revolved(pin, 12)), 3, pin_between(0, 10), accuracy);
  check_faces("uneven rims", faces_of(revolved(pin, 30, 0.45)), 3, pin_between(0, 10), accuracy);
  check_faces("facets that differ by less than the rounding", faces_of(revolved(pin, 20000)), 3,
              pin_between(0, 10), 10 * accuracy);

  Triangles oblique = revolved(pin, 24, 0.4);
  for (Triangle &triangle : oblique)
    for (Point<3> &corner : triangle)
      corner[2] += corner[2] > 5 ? 0.7 * corner[0] : -0.4 * corner[1];
  check_faces("oblique ends", faces_of(oblique), 3, pin_between(1, 9), accuracy);

  Outline rows{{0, 0}};
  for (unsigned int row = 0; row <= 10; ++row)
    rows.emplace_back(1, 0.3 * row);
  rows.insert(rows.end(), {{0.9, 3.3}, {0, 3.3}});
  check_faces("unstructured triangles beside a shallow chamfer", faces_of(revolved(rows, 30, 0.3)),
              4, pin_between(0, 3), accuracy);
  check_faces("a short pin with a shallow chamfer",
              faces_of(revolved({{0, 0}, {1, 0}, {1, 1}, {0.8, 2}, {0, 2}}, 24)), 4,
              pin_between(0, 1), accuracy);
  check_faces<3>(
      "a shallow chamfer round a flat end",
      faces_of(revolved({{0, 0}, {1, 0}, {0.8, 0.05}, {0, 0.05}}, 24)), 3,
      [](const Point<3> &, const Point<3> &centre) { return Point<3>(0, 0, centre[2] > 0.049); },
      accuracy);
  check_faces<3>(
      "a cone", faces_of(revolved({{0, 0}, {1, 0}, {0, 2}}, 20, 0.4)), 2,
      [](const Point<3> &corner, const Point<3> &centre)
      { return centre[2] > 0 && corner[2] < 1 ? corner + Point<3>(0, 0, 0.5) : Point<3>(); },
      accuracy);
  for (const unsigned int n : {12, 40})
    check_faces<3>(
        "a sphere of " + std::to_string(n) + " sides",
        faces_of(revolved(with_arc({}, {}, 1, -90, 90, n / 2), n, n > 12 ? 0.3 : 0)), 1,
        [](const Point<3> &corner, const Point<3> &) { return corner; }, accuracy);
  check_faces<3>(
      "a pin with a round head",
      faces_of(revolved(with_arc({{0, -1}, {1, -1}}, {}, 1, 0, 90, 6), 24)), 3,
      [](const Point<3> &corner, const Point<3> &centre)
      { return centre[2] > 0 ? unit(corner) : pin_between(-1, 0)(corner, centre); },
      accuracy);

  Outline filleted = with_arc({{0, 0}, {1, 0}}, {0.8, 3}, 0.2, 0, 90, 6);
  filleted.emplace_back(0, 3.2);
  check_faces("a shaft with a fillet", faces_of(revolved(filleted, 32)), 4, pin_between(0, 3),
              accuracy);
}

void outlines()
{
  const Normals<2> radial = [](const Point<2> &corner, const Point<2> &) { return corner; };
  check_faces("a 12-gon is a circle", faces_of(regular_polygon(12)), 1, radial, 1e-12);
  Outline uneven;
  for (double angle = 0; angle < 6.28; angle += uniform(0.01, 0.5))
    uneven.emplace_back(std::cos(angle), std::sin(angle));
  check_faces("an uneven circle", faces_of(uneven), 1, radial, 1e-12);
  check_faces<2>(
      "a circle with a flat", faces_of(with_arc({}, {}, 1, 25, 335, 62)), 2,
      [](const Point<2> &corner, const Point<2> &centre)
      { return std::abs(centre[1]) < 1e-9 ? centre : corner; },
      1e-12);

  for (const unsigned int n : {3, 8})
  {
    Outline outline;
    for (unsigned int side = 0; side < 4; ++side)
      outline = with_arc(outline, {side % 3 == 0 ? 2. : -2., side < 2 ? 1. : -1.}, 0.5, 90 * side,
                         90 * (side + 1), n);
    const Normals<2> truth = [](const Point<2> &corner, const Point<2> &)
    { return corner - Point<2>(std::clamp(corner[0], -2., 2.), std::clamp(corner[1], -1., 1.)); };
    check_faces("a rectangle with fillets of " + std::to_string(n) + " sides", faces_of(outline), 8,
                truth, 1e-10);
    check_near("its prism", n_faces(faces_of(prism(outline))), 10, 0);
  }

  Outline ellipse = regular_polygon(80);
  for (Point<2> &point : ellipse)
    point[0] *= 2;
  check_faces<2>(
      "an ellipse", faces_of(ellipse), 1,
      [](const Point<2> &corner, const Point<2> &) { return Point<2>(corner[0] / 4, corner[1]); },
      3e-3);
}

void free_forms()
{
  Outline tube = with_arc({}, {2, 0}, 0.7, 0, 360, 24);
  tube.back() = tube.front();
  check_faces<3>(
      "a torus", faces_of(revolved(tube, 48)), 1,
      [](const Point<3> &corner, const Point<3> &) { return corner - 2 * unit(from_axis(corner)); },
      0.02);

  // Slivers of all widths between two rims, whose corners lie on no cylinder.
  Triangles zigzag = revolved({{0, 0}, {1, 0}, {1, 3}, {0, 3}}, 60, 0.49);
  for (Triangle &triangle : zigzag)
    for (Point<3> &corner : triangle)
      corner[0] *= 1.2;
  check_faces<3>(
      "an uneven oval pin", faces_of(zigzag), 3,
      [](const Point<3> &corner, const Point<3> &centre) {
        return pin_between(0, 3)({corner[0] / 1.44, corner[1], 0}, centre);
      },
      0.1);

  Triangles scan = revolved(with_arc({}, {}, 1, -90, 90, 60), 120, 0.3);
  for (Triangle &triangle : scan)
    for (Point<3> &corner : triangle)
      corner *= 1 + 0.1 * std::sin(3 * corner[0]) * corner[1] +
                1e-3 * from_axis(corner).norm() * std::sin(1e4 * (corner[0] + corner[2]));
  check_near("a noisy scan is one face", n_faces(faces_of(scan)), 1, 0);
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               polyhedra();
               round_faces();
               outlines();
               free_forms();
             });
}
