#include <latincut/geometry/sources/surfaces/triangle_splitting.h>

#include <algorithm>
#include <optional>

namespace latincut
{
namespace
{
using FlatPolygon = std::vector<Point<3>>;
using Trace = std::array<Point<3>, 2>;

/// The side of a plane that `normal` points to.
struct HalfSpace
{
  Point<3> origin;
  Tensor<1, 3> normal;

  double height(const Point<3> &point) const { return (point - origin) * normal; }
  HalfSpace opposite() const { return {origin, -normal}; }

  /// Where the line through two points at different heights meets the plane.
  Point<3> crossing(const Point<3> &from, const Point<3> &to) const
  {
    return from + (to - from) * (height(from) / (height(from) - height(to)));
  }
};

/// The half-space to the left of the line from `from` to `to`, as seen from the side of `up`.
HalfSpace left_of(const Point<3> &from, const Point<3> &to, const Tensor<1, 3> &up)
{
  const Tensor<1, 3> normal = cross_product_3d(up, to - from);
  return {from, normal / normal.norm()};
}

/// The segment in which `triangle` meets the plane.
std::optional<Trace> trace_on(const HalfSpace &plane, const SurfaceTriangle &triangle,
                              const double tolerance)
{
  std::array<Point<3>, 3> points;
  unsigned int count = 0;
  for (unsigned int corner = 0; corner < 3; ++corner)
  {
    const Point<3> &next = triangle[(corner + 1) % 3];
    const double height = plane.height(triangle[corner]);
    if (std::abs(height) <= tolerance)
      points[count++] = triangle[corner];
    else if (std::abs(plane.height(next)) > tolerance && height * plane.height(next) < 0)
      points[count++] = plane.crossing(triangle[corner], next);
  }
  if (count != 2 || cross_product_3d(plane.normal, points[1] - points[0]).norm() <= tolerance)
    return std::nullopt;
  return Trace{points[0], points[1]};
}

/// The parts of `traces` in `side`, of those that reach deeper into it than `tolerance`.
std::vector<Trace> traces_in(const HalfSpace &side, const std::vector<Trace> &traces,
                             const double tolerance)
{
  std::vector<Trace> parts;
  for (Trace trace : traces)
  {
    if (side.height(trace[0]) > side.height(trace[1]))
      std::swap(trace[0], trace[1]);
    if (side.height(trace[1]) <= tolerance)
      continue;
    if (side.height(trace[0]) < 0)
      trace[0] = side.crossing(trace[0], trace[1]);
    parts.push_back(trace);
  }
  return parts;
}

FlatPolygon polygon_in(const HalfSpace &side, const FlatPolygon &polygon)
{
  FlatPolygon part;
  for (std::size_t corner = 0; corner < polygon.size(); ++corner)
  {
    const Point<3> &next = polygon[(corner + 1) % polygon.size()];
    if (side.height(polygon[corner]) >= 0)
      part.push_back(polygon[corner]);
    if (side.height(polygon[corner]) * side.height(next) < 0)
      part.push_back(side.crossing(polygon[corner], next));
  }
  return part;
}
} // namespace

std::vector<SurfaceTriangle> split_triangle(const SurfaceTriangle &triangle,
                                            const std::vector<SurfaceTriangle> &others,
                                            const double tolerance)
{
  const Tensor<1, 3> up = doubled_area_vector(triangle) / (2 * triangle_area(triangle));
  std::vector<Trace> all_traces;
  for (const SurfaceTriangle &other : others)
    if (const std::optional<Trace> trace = trace_on({triangle[0], up}, other, tolerance))
      all_traces.push_back(*trace);
  for (unsigned int corner = 0; corner < 3; ++corner)
    all_traces =
        traces_in(left_of(triangle[corner], triangle[(corner + 1) % 3], up), all_traces, tolerance);

  // A binary partition of the plane along the traces, whose leaves are convex.
  std::vector<SurfaceTriangle> pieces;
  std::vector<std::pair<FlatPolygon, std::vector<Trace>>> pending{
      {{triangle.begin(), triangle.end()}, all_traces}};
  while (!pending.empty())
  {
    auto [polygon, traces] = std::move(pending.back());
    pending.pop_back();
    if (traces.empty())
    {
      for (std::size_t corner = 2; corner < polygon.size(); ++corner)
        pieces.push_back({polygon[0], polygon[corner - 1], polygon[corner]});
      continue;
    }
    const auto middle = traces.begin() + static_cast<std::ptrdiff_t>(traces.size() / 2);
    const HalfSpace left = left_of((*middle)[0], (*middle)[1], up);
    traces.erase(middle);
    for (const HalfSpace &side : {left, left.opposite()})
      pending.emplace_back(polygon_in(side, polygon), traces_in(side, traces, tolerance));
  }
  return pieces;
}
} // namespace latincut
