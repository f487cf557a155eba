#pragma once

#include <latincut/geometry/sources/cad/cad_part.h>

class TopoDS_Face;
class TopoDS_Shape;

/// What the files that use OpenCASCADE share.
namespace latincut::step
{
/// The unit normals of a face are one and the same if they differ by less than this.
constexpr double same_normal = 1e-9;

struct FaceFacets
{
  std::vector<SurfaceFacet<3>> facets;
  bool is_flat = false;
  /// The greatest distance of a corner from the face's surface.
  double rounding = 0;
};

/// The triangles that the mesher has left on a face, with the surface's own normals.
FaceFacets face_facets(const TopoDS_Face &face);

/// Throws a FileError whose text goes on from the part's name, as in "is not closed".
CadPart<3> triangulate_solid(const TopoDS_Shape &solid);
} // namespace latincut::step
