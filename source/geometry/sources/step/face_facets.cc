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

/// The normal at a corner with the parameters `at`; `across` are those of the opposite side's
/// middle. An apex has no normal of its own, so each triangle takes the limit from its own side.
std::optional<Tensor<1, 3>> corner_normal(const BRepAdaptor_Surface &surface,
                                          const SurfaceFrame &frame, const Point<2> &at,
                                          const Point<2> &across)
{
  const std::array<double, 2> reach{
      frame.tangents[0].norm() * (surface.LastUParameter() - surface.FirstUParameter()),
      frame.tangents[1].norm() * (surface.LastVParameter() - surface.FirstVParameter())};
  Point<2> near = at + step_from_pole * (across - at);
  for (unsigned int idle = 0; idle < 2; ++idle)
    if (reach[idle] < singular_share * reach[1 - idle])
    {
      near[idle] = across[idle];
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

  for (int triangle = 1; triangle <= mesh->NbTriangles(); ++triangle)
  {
    std::array<int, 3> nodes{};
    SurfaceFacet<3> facet;
    for (int corner = 0; corner < 3; ++corner)
    {
      nodes[corner] = mesh->Triangle(triangle).Value(is_reversed ? 3 - corner : corner + 1) - 1;
      facet.corners[corner] = points[nodes[corner]];
    }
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
