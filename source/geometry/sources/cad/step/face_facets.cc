#include "opencascade.h"

#include <BRepAdaptor_Surface.hxx>
#include <BRep_Tool.hxx>
#include <Poly_Triangulation.hxx>
#include <TopoDS_Face.hxx>

#include <algorithm>
#include <optional>

namespace latincut::step
{
namespace
{
/// A triangle has no area if its height is below this share of its longest side.
constexpr double least_height_share = 1e-11;
/// At a pole or an apex, a parameter moves the point by less than this share of what the other
/// does.
constexpr double singular_share = 1e-7;
/// How far into a triangle the normal of such a corner is taken, as a share of the way across.
constexpr double step_from_pole = 1e-6;
/// A side along which the unit normal changes by more than this, about 5 degrees, may be flipped.
constexpr double largest_kept_turn = 0.09;
/// A flip must bring the change down to this share, and leave each triangle a share of the area.
constexpr double flipped_turn_share = 0.9;
constexpr double least_flipped_area_share = 1e-3;

/// Counter-clockwise in the plane of the parameters.
using NodeTriple = std::array<int, 3>;

Point<3> as_point(const gp_XYZ &vector)
{
  return {vector.X(), vector.Y(), vector.Z()};
}

struct SurfaceFrame
{
  Point<3> point;
  /// The derivatives by the two parameters.
  std::array<Tensor<1, 3>, 2> tangents;
};

SurfaceFrame frame_at(const BRepAdaptor_Surface &surface, const Point<2> &parameters)
{
  gp_Pnt point;
  gp_Vec along_u;
  gp_Vec along_v;
  surface.D1(parameters[0], parameters[1], point, along_u, along_v);
  return {as_point(point.XYZ()), {{as_point(along_u.XYZ()), as_point(along_v.XYZ())}}};
}

std::optional<Tensor<1, 3>> unit_normal(const SurfaceFrame &frame)
{
  const Tensor<1, 3> normal = cross_product_3d(frame.tangents[0], frame.tangents[1]);
  if (normal.norm() <= singular_share * frame.tangents[0].norm() * frame.tangents[1].norm())
    return std::nullopt;
  return normal / normal.norm();
}

/// At a pole or an apex, the parameter that does not move the point.
std::optional<unsigned int> idle_parameter(const BRepAdaptor_Surface &surface,
                                           const SurfaceFrame &frame)
{
  const std::array<double, 2> reach{
      frame.tangents[0].norm() * (surface.LastUParameter() - surface.FirstUParameter()),
      frame.tangents[1].norm() * (surface.LastVParameter() - surface.FirstVParameter())};
  for (unsigned int idle = 0; idle < 2; ++idle)
    if (reach[idle] < singular_share * reach[1 - idle])
      return idle;
  return std::nullopt;
}

/// The normal at a corner with the parameters `at`; `across` are those of the opposite side's
/// middle. An apex has no normal of its own, so each triangle takes the limit from its own side.
std::optional<Tensor<1, 3>> corner_normal(const BRepAdaptor_Surface &surface,
                                          const SurfaceFrame &frame, const Point<2> &at,
                                          const Point<2> &across)
{
  Point<2> near = at + step_from_pole * (across - at);
  if (const auto idle = idle_parameter(surface, frame))
  {
    near[*idle] = across[*idle];
    return unit_normal(frame_at(surface, near));
  }
  if (const auto normal = unit_normal(frame))
    return normal;
  return unit_normal(frame_at(surface, near));
}

bool has_area(const std::array<Point<3>, 3> &corners)
{
  const double longest = std::max({corners[0].distance(corners[1]), corners[1].distance(corners[2]),
                                   corners[2].distance(corners[0])});
  return 2 * facet_area_vector<3>(corners).norm() > least_height_share * longest * longest;
}

/// The mesher joins nodes that are near each other, and on a spline surface that makes fans across
/// the bend. Such a side gives way to the other diagonal of its two triangles if that turns less.
/// A node without a normal has zero in `normals`, and keeps its triangles.
void flip_bent_sides(std::vector<NodeTriple> &triangles, const std::vector<Point<2>> &parameters,
                     const std::vector<Point<3>> &points, const std::vector<Tensor<1, 3>> &normals)
{
  const auto turn = [&](const int from, const int to)
  { return (normals[from] - normals[to]).norm(); };
  // How far a triangle leans from the surface.
  const auto tilt = [&](const NodeTriple &nodes)
  {
    const Tensor<1, 3> own =
        facet_area_vector<3>(std::array{points[nodes[0]], points[nodes[1]], points[nodes[2]]});
    double greatest = 0;
    for (const int node : nodes)
      greatest = std::max(greatest, (own / own.norm() - normals[node]).norm());
    return greatest;
  };
  const auto area = [&](const int first, const int second, const int third)
  {
    return (parameters[second] - parameters[first]) *
           cross_product_2d(parameters[third] - parameters[first]);
  };

  // For each directed side, the triangle to its left and that triangle's third node.
  std::map<std::pair<int, int>, std::pair<std::size_t, int>> left_of;
  std::vector<std::pair<int, int>> pending;
  const auto enter = [&](const std::size_t triangle)
  {
    const NodeTriple &nodes = triangles[triangle];
    for (unsigned int corner = 0; corner < 3; ++corner)
    {
      pending.emplace_back(nodes[corner], nodes[(corner + 1) % 3]);
      left_of[pending.back()] = {triangle, nodes[(corner + 2) % 3]};
    }
  };
  for (std::size_t triangle = 0; triangle < triangles.size(); ++triangle)
    enter(triangle);

  while (!pending.empty())
  {
    const auto [from, to] = pending.back();
    pending.pop_back();
    if (left_of.count({from, to}) == 0 || left_of.count({to, from}) == 0 ||
        turn(from, to) <= largest_kept_turn)
      continue;
    const auto [first, left] = left_of[{from, to}];
    const auto [second, right] = left_of[{to, from}];
    const double least_area =
        least_flipped_area_share * std::abs(area(from, to, left) + area(to, from, right));
    const double largest_tilt =
        std::max({largest_kept_turn, tilt(triangles[first]), tilt(triangles[second])});
    if (normals[from].norm() * normals[to].norm() * normals[left].norm() * normals[right].norm() ==
            0 ||
        turn(left, right) > flipped_turn_share * turn(from, to) ||
        std::min(area(from, right, left), area(to, left, right)) <= least_area ||
        std::max(tilt({from, right, left}), tilt({to, left, right})) > largest_tilt)
      continue;
    left_of.erase({from, to});
    left_of.erase({to, from});
    triangles[first] = {from, right, left};
    triangles[second] = {to, left, right};
    enter(first);
    enter(second);
  }
}

/// Also a spline surface may be flat.
void equalize_flat_normals(FaceFacets &face)
{
  if (face.facets.empty())
    return;
  const Tensor<1, 3> first = face.facets[0].normals[0];
  for (const SurfaceFacet<3> &facet : face.facets)
    for (const Tensor<1, 3> &normal : facet.normals)
      if ((normal - first).norm() > same_normal)
        return;
  face.is_flat = true;
  for (SurfaceFacet<3> &facet : face.facets)
    facet.normals.fill(first);
}
} // namespace

FaceFacets face_facets(const TopoDS_Face &face)
{
  FaceFacets result;
  TopLoc_Location location;
  const Handle(Poly_Triangulation) mesh = BRep_Tool::Triangulation(face, location);
  if (mesh.IsNull() || !mesh->HasUVNodes())
    return result;

  const BRepAdaptor_Surface surface(face);
  const bool is_reversed = face.Orientation() == TopAbs_REVERSED;
  std::vector<Point<3>> points;
  std::vector<Point<2>> parameters;
  std::vector<SurfaceFrame> frames;
  for (int node = 1; node <= mesh->NbNodes(); ++node)
  {
    points.push_back(as_point(mesh->Node(node).Transformed(location.Transformation()).XYZ()));
    parameters.emplace_back(mesh->UVNode(node).X(), mesh->UVNode(node).Y());
    frames.push_back(frame_at(surface, parameters.back()));
  }

  std::vector<NodeTriple> triangles;
  for (int index = 1; index <= mesh->NbTriangles(); ++index)
  {
    const Poly_Triangle &triangle = mesh->Triangle(index);
    triangles.push_back({triangle(1) - 1, triangle(2) - 1, triangle(3) - 1});
  }
  std::vector<Tensor<1, 3>> normals(frames.size());
  for (std::size_t node = 0; node < frames.size(); ++node)
    if (!idle_parameter(surface, frames[node]))
      normals[node] = unit_normal(frames[node]).value_or(Tensor<1, 3>());
  flip_bent_sides(triangles, parameters, points, normals);

  for (NodeTriple &nodes : triangles)
  {
    if (is_reversed)
      std::swap(nodes[1], nodes[2]);
    SurfaceFacet<3> facet;
    facet.corners = {points[nodes[0]], points[nodes[1]], points[nodes[2]]};
    if (!has_area(facet.corners))
      continue;
    const Tensor<1, 3> area_vector = facet_area_vector<3>(facet.corners);
    for (unsigned int corner = 0; corner < 3; ++corner)
    {
      const int node = nodes[corner];
      const Point<2> across =
          (parameters[nodes[(corner + 1) % 3]] + parameters[nodes[(corner + 2) % 3]]) / 2;
      Tensor<1, 3> &normal = facet.normals[corner];
      if (const auto exact = corner_normal(surface, frames[node], parameters[node], across))
        normal = is_reversed ? -*exact : *exact;
      else
        normal = area_vector / area_vector.norm();
      result.rounding =
          std::max(result.rounding, std::abs((points[node] - frames[node].point) * normal));
    }
    result.facets.push_back(facet);
  }
  equalize_flat_normals(result);
  return result;
}
} // namespace latincut::step
