#include <latincut/geometry/cut_cell.h>
#include <latincut/geometry/lagrange.h>
#include <latincut/geometry/normals.h>
#include <latincut/geometry/polytope.h>

namespace latincut
{
namespace
{
/// A corner that is nearer to a plane than this lies in it.
constexpr double height_rounding = 1e-14;

/// Also appends the corners and crossings that lie in the plane to `section`, if that is given.
template <int dim>
std::array<Polygon<dim>, 2> split_with_section(const Polygon<dim> &polygon, const Plane<dim> &plane,
                                               Polygon<dim> *section)
{
  boost::container::small_vector<double, 16> heights;
  for (const Point<dim> &corner : polygon)
  {
    const double height = plane.height(corner);
    heights.push_back(std::abs(height) <= height_rounding ? 0 : height);
  }
  std::array<Polygon<dim>, 2> parts;
  const auto [least, greatest] = std::minmax_element(heights.begin(), heights.end());
  if (polygon.empty())
    return parts;
  const auto add_to_both = [&](const Point<dim> &point)
  {
    parts[0].push_back(point);
    parts[1].push_back(point);
    if (section != nullptr)
      section->push_back(point);
  };
  for (std::size_t corner = 0; corner < polygon.size(); ++corner)
  {
    if (heights[corner] == 0)
      add_to_both(polygon[corner]);
    else
      parts[heights[corner] > 0 ? 1 : 0].push_back(polygon[corner]);
    const std::size_t next = (corner + 1) % polygon.size();
    if (heights[corner] * heights[next] >= 0 || (dim == 2 && next == 0))
      continue;
    // From the lower end, so that both faces at an edge get the same point.
    const auto [low, high] =
        heights[corner] < 0 ? std::pair(corner, next) : std::pair(next, corner);
    add_to_both(polygon[low] +
                heights[low] / (heights[low] - heights[high]) * (polygon[high] - polygon[low]));
  }
  if (*greatest <= 0)
    parts[1].clear();
  else if (*least >= 0)
    parts[0].clear();
  return parts;
}

/// The convex polygon with the given corners, which may be repeated, and the plane's normal.
template <int dim>
Polygon<dim> polygon_through(const Polygon<dim> &points, const Plane<dim> &plane)
{
  if (points.size() < dim)
    return {};
  const auto tangents = tangents_to(plane.normal);
  const Point<dim> middle = polygon_middle(points);
  boost::container::small_vector<std::pair<double, std::size_t>, 16> order;
  for (const Point<dim> &point : points)
  {
    const double along = (point - middle) * tangents[0];
    order.emplace_back(dim == 2 ? -along : std::atan2((point - middle) * tangents[dim - 2], along),
                       order.size());
  }
  std::sort(order.begin(), order.end());
  if (dim == 2)
    return {points[order.front().second], points[order.back().second]};
  Polygon<dim> polygon;
  for (const auto &entry : order)
    if (polygon.empty() || points[entry.second] != polygon.back())
      polygon.push_back(points[entry.second]);
  return polygon;
}
} // namespace

template <int dim>
Tensor<1, dim> polygon_area_vector(const Polygon<dim> &polygon)
{
  Tensor<1, dim> sum;
  for (std::size_t last = dim - 1; last < polygon.size(); ++last)
    sum += dim == 2 ? facet_area_vector(std::array{polygon[0], polygon[last], polygon[last]})
                    : facet_area_vector(std::array{polygon[0], polygon[last - 1], polygon[last]});
  return sum;
}

template <int dim>
Point<dim> polygon_middle(const Polygon<dim> &polygon)
{
  Point<dim> sum;
  for (const Point<dim> &corner : polygon)
    sum += corner;
  return sum / static_cast<double>(polygon.size());
}

template <int dim>
bool is_narrow(const Polygon<dim> &polygon, const double width)
{
  double length = dim == 2 ? 1 : 0;
  for (std::size_t corner = 1; dim == 3 && corner < polygon.size(); ++corner)
    length = std::max(length, polygon[corner].distance(polygon[0]));
  return polygon_area_vector(polygon).norm() <= width * length;
}

template <int dim>
std::pair<double, double> height_range(const Polygon<dim> &polygon, const Plane<dim> &plane)
{
  std::pair<double, double> range(INFINITY, -INFINITY);
  for (const Point<dim> &corner : polygon)
  {
    const double height = plane.height(corner);
    range = {std::min(range.first, height), std::max(range.second, height)};
  }
  return range;
}

template <int dim>
std::array<Polygon<dim>, 2> split_polygon(const Polygon<dim> &polygon, const Plane<dim> &plane)
{
  return split_with_section<dim>(polygon, plane, nullptr);
}

template <int dim>
Polytope<dim> Polytope<dim>::unit_cell()
{
  Polytope cell;
  for (std::uint32_t face = 0; face < 2 * dim; ++face)
  {
    Polygon<dim> corners;
    for (unsigned int corner = 0; corner < 1U << (dim - 1); ++corner)
      corners.push_back(point_on_face<dim>(face, grid_node<dim - 1>(corner, 1)));
    const Plane<dim> plane{corners[0], face_normal<dim>(face)};
    cell.faces.push_back({polygon_through(corners, plane), plane, face});
  }
  return cell;
}

template <int dim>
std::array<Polytope<dim>, 2> Polytope<dim>::split(const Plane<dim> &plane,
                                                  const std::array<std::uint32_t, 2> &tags) const
{
  std::array<Polytope, 2> halves;
  for (Polytope &half : halves)
    half.faces.reserve(faces.size() + 1);
  Polygon<dim> section;
  for (const Face &face : faces)
  {
    if (const auto [least, greatest] = latincut::height_range(face.polygon, plane);
        least > height_rounding || greatest < -height_rounding)
    {
      halves[least > 0 ? 1 : 0].faces.push_back(face);
      continue;
    }
    std::array<Polygon<dim>, 2> parts = split_with_section(face.polygon, plane, &section);
    for (unsigned int half = 0; half < 2; ++half)
      if (parts[half].size() >= dim)
        halves[half].faces.push_back({std::move(parts[half]), face.plane, face.tag});
  }
  Polygon<dim> lid = polygon_through(section, plane);
  for (unsigned int half = 0; half < 2 && lid.size() >= dim; ++half)
  {
    halves[half].faces.push_back(
        {lid, {plane.origin, half == 0 ? plane.normal : -plane.normal}, tags[half]});
    std::reverse(lid.begin(), lid.end());
  }
  return halves;
}

template <int dim>
std::pair<double, double> Polytope<dim>::height_range(const Plane<dim> &plane) const
{
  std::pair<double, double> range(INFINITY, -INFINITY);
  for (const Face &face : faces)
  {
    const auto [least, greatest] = latincut::height_range(face.polygon, plane);
    range = {std::min(range.first, least), std::max(range.second, greatest)};
  }
  return range;
}

template <int dim>
double Polytope<dim>::depth_of(const Point<dim> &point) const
{
  double depth = INFINITY;
  for (const Face &face : faces)
    depth = std::min(depth, -face.plane.height(point));
  return depth;
}

template <int dim>
Point<dim> Polytope<dim>::middle() const
{
  // Small faces may crowd at one end.
  Point<dim> sum;
  double area = 0;
  for (const Face &face : faces)
  {
    const double own = polygon_area_vector(face.polygon).norm();
    sum += own * polygon_middle(face.polygon);
    area += own;
  }
  return sum / area;
}

template Tensor<1, 2> polygon_area_vector(const Polygon<2> &);
template Tensor<1, 3> polygon_area_vector(const Polygon<3> &);
template Point<2> polygon_middle(const Polygon<2> &);
template Point<3> polygon_middle(const Polygon<3> &);
template bool is_narrow(const Polygon<2> &, double);
template bool is_narrow(const Polygon<3> &, double);
template std::pair<double, double> height_range(const Polygon<2> &, const Plane<2> &);
template std::pair<double, double> height_range(const Polygon<3> &, const Plane<3> &);
template std::array<Polygon<2>, 2> split_polygon(const Polygon<2> &, const Plane<2> &);
template std::array<Polygon<3>, 2> split_polygon(const Polygon<3> &, const Plane<3> &);
template struct Polytope<2>;
template struct Polytope<3>;
} // namespace latincut
