#include "opencascade.h"

#include <latincut/base/log.h>

#include <BRepBndLib.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <Geom_ElementarySurface.hxx>
#include <ShapeAnalysis_Surface.hxx>
#include <TopExp.hxx>
#include <TopoDS.hxx>

#include <algorithm>

namespace latincut::step
{
namespace
{
constexpr double degree = dealii::numbers::PI / 180;
/// The mesher lets an edge turn by half of its angle from one segment to the next.
constexpr double edge_angle = 2 * 3 * degree;
constexpr double interior_angle = 2 * 5 * degree;
/// Shares of the solid's diagonal.
constexpr double deflection_share = 2e-4;
constexpr double interior_deflection_share = 5e-4;
constexpr double shortest_side_share = 1e-7;
constexpr double least_rounding_share = 1e-12;
constexpr double same_surface_share = 1e-9;
/// A face that the mesher leaves empty is no loss if it has less than this share of diagonal^2.
constexpr double negligible_area_share = 1e-10;
/// The area vectors of a closed surface add up to zero; this share of the area may remain.
constexpr double largest_opening_share = 1e-6;
constexpr double largest_volume_error = 0.02;
constexpr double volume_accuracy = 1e-8;
constexpr int most_faces = 50'000;

double solid_diagonal(const TopoDS_Shape &solid)
{
  Bnd_Box box;
  BRepBndLib::Add(solid, box, false);
  if (box.IsVoid() || box.IsOpen())
    throw FileError("has a face without a boundary");
  return std::sqrt(box.SquareExtent());
}

void run_mesher(const TopoDS_Shape &solid, const double size)
{
  IMeshTools_Parameters parameters;
  parameters.Angle = edge_angle;
  parameters.AngleInterior = interior_angle;
  parameters.Deflection = deflection_share * size;
  parameters.DeflectionInterior = interior_deflection_share * size;
  parameters.MinSize = std::max(shortest_side_share * size, Precision::Confusion());
  const BRepMesh_IncrementalMesh mesher(solid, parameters);
}

void refuse_lost_face(const TopoDS_Face &face, const double size)
{
  GProp_GProps properties;
  BRepGProp::SurfaceProperties(face, properties);
  const gp_Pnt centre = properties.CentreOfMass();
  if (std::abs(properties.Mass()) > negligible_area_share * size * size)
    throw FileError("has a face that cannot be triangulated, near " +
                    coordinates(Point<3>(centre.X(), centre.Y(), centre.Z())) +
                    " in the part's own coordinates");
}

/// Whether two curved faces lie on one surface, as the halves of a cylinder do.
bool share_surface(const TopoDS_Face &first, const TopoDS_Face &second, const double size)
{
  const Handle(Geom_Surface) surface = BRep_Tool::Surface(first);
  const Handle(Geom_Surface) other = BRep_Tool::Surface(second);
  if (surface == other)
    return true;
  if (!surface->IsKind(STANDARD_TYPE(Geom_ElementarySurface)) ||
      surface->DynamicType() != other->DynamicType())
    return false;

  std::array<double, 2> u{};
  std::array<double, 2> v{};
  BRepTools::UVBounds(second, u[0], u[1], v[0], v[1]);
  const double tolerance = std::max(same_surface_share * size, Precision::Confusion());
  ShapeAnalysis_Surface projection(surface);
  const auto shares = {0.1, 0.45, 0.9};
  for (const double along_u : shares)
    for (const double along_v : shares)
    {
      projection.ValueOfUV(
          other->Value(u[0] + along_u * (u[1] - u[0]), v[0] + along_v * (v[1] - v[0])), tolerance);
      if (projection.Gap() > tolerance)
        return false;
    }
  return true;
}

/// For each face, the first of the faces that it joins on one surface.
std::vector<unsigned int> leading_faces(const TopoDS_Shape &solid,
                                        const TopTools_IndexedMapOfShape &faces,
                                        const std::vector<FaceFacets> &meshes, const double size)
{
  std::vector<unsigned int> leaders(meshes.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader = [&](unsigned int face)
  {
    while (leaders[face] != face)
      face = leaders[face] = leaders[leaders[face]];
    return face;
  };

  TopTools_IndexedDataMapOfShapeListOfShape faces_at_edges;
  TopExp::MapShapesAndUniqueAncestors(solid, TopAbs_EDGE, TopAbs_FACE, faces_at_edges);
  for (int edge = 1; edge <= faces_at_edges.Extent(); ++edge)
  {
    const TopTools_ListOfShape &pair = faces_at_edges(edge);
    if (pair.Extent() != 2)
      continue;
    const unsigned int first = leader(faces.FindIndex(pair.First()) - 1);
    const unsigned int second = leader(faces.FindIndex(pair.Last()) - 1);
    const FaceFacets &one = meshes[first];
    const FaceFacets &other = meshes[second];
    if (first == second || one.facets.empty() || other.facets.empty() ||
        one.is_flat != other.is_flat)
      continue;
    if (one.is_flat ? (one.facets[0].normals[0] - other.facets[0].normals[0]).norm() < same_normal
                    : share_surface(TopoDS::Face(pair.First()), TopoDS::Face(pair.Last()), size))
      leaders[std::max(first, second)] = std::min(first, second);
  }
  for (unsigned int face = 0; face < leaders.size(); ++face)
    leaders[face] = leader(face);
  return leaders;
}

/// Holds the triangles to the exact solid, so that a fault of the file or the mesher shows.
void check_enclosed_volume(const CadPart<3> &part)
{
  double volume = 0;
  double area = 0;
  Tensor<1, 3> opening;
  for (const SurfaceFacet<3> &facet : part.facets)
  {
    const Tensor<1, 3> area_vector = facet_area_vector<3>(facet.corners);
    volume += (facet.corners[0] - part.facets[0].corners[0]) * area_vector / 3;
    area += area_vector.norm();
    opening += area_vector;
  }
  if (opening.norm() > largest_opening_share * area + part.rounding * std::sqrt(area))
    throw FileError(text("is not closed: an area of ", opening.norm(), " or more is missing"));
  if (!(volume > 0))
    throw FileError("encloses no volume");
  if (std::abs(volume - part.volume) > largest_volume_error * part.volume)
    throw FileError(text("has the volume ", part.volume, ", but its triangles enclose ", volume));
}
} // namespace

CadPart<3> triangulate_solid(const TopoDS_Shape &solid)
{
  TopTools_IndexedMapOfShape faces;
  TopExp::MapShapes(solid, TopAbs_FACE, faces);
  if (faces.Extent() > most_faces)
    throw FileError(text("has ", faces.Extent(), " faces, and the limit is ", most_faces));
  const double size = solid_diagonal(solid);
  GProp_GProps properties;
  BRepGProp::VolumeProperties(solid, properties, volume_accuracy);
  // A solid may be stored inside out.
  const bool is_inverted = properties.Mass() < 0;
  run_mesher(solid, size);

  std::vector<FaceFacets> meshes;
  for (int index = 1; index <= faces.Extent(); ++index)
  {
    const TopoDS_Face face = TopoDS::Face(is_inverted ? faces(index).Reversed() : faces(index));
    // A face within the material bounds nothing.
    const bool bounds =
        face.Orientation() == TopAbs_FORWARD || face.Orientation() == TopAbs_REVERSED;
    meshes.push_back(bounds ? face_facets(face) : FaceFacets());
    if (bounds && meshes.back().facets.empty())
      refuse_lost_face(face, size);
  }

  CadPart<3> part;
  part.volume = std::abs(properties.Mass());
  part.rounding = least_rounding_share * size;
  const std::vector<unsigned int> leaders = leading_faces(solid, faces, meshes, size);
  std::map<unsigned int, std::uint32_t> numbers;
  for (unsigned int face = 0; face < meshes.size(); ++face)
  {
    const FaceFacets &leader = meshes[leaders[face]];
    part.rounding = std::max(part.rounding, meshes[face].rounding);
    for (SurfaceFacet<3> facet : meshes[face].facets)
    {
      facet.face = numbers.emplace(leaders[face], numbers.size()).first->second;
      if (leader.is_flat)
      {
        const SurfaceFacet<3> &plane = leader.facets[0];
        facet.normals = plane.normals;
        for (const Point<3> &corner : facet.corners)
          part.rounding =
              std::max(part.rounding, std::abs((corner - plane.corners[0]) * plane.normals[0]));
      }
      part.facets.push_back(facet);
    }
  }
  BRepTools::Clean(solid);
  check_enclosed_volume(part);
  return part;
}
} // namespace latincut::step
