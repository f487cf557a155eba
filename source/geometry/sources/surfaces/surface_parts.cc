#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/surfaces/solid.h>
#include <latincut/geometry/sources/surfaces/surface_parts.h>

namespace latincut
{
namespace
{
/// Vertices are one within these shares of the diagonal; the second holds on open edges.
constexpr double weld_share = 1e-6;
constexpr double crack_share = 1e-4;

TriangleMesh welded_mesh(const std::vector<SurfaceTriangle> &triangles)
{
  TriangleMesh mesh = mesh_of_triangles(triangles);
  const double size = diagonal(BoundingBox<3>(mesh.vertices));
  if (!std::isnormal(size))
    return {};
  weld(mesh, weld_share * size, crack_share * size);
  return mesh;
}

/// The mesh with its cracks zipped up, if it has no holes.
std::optional<TriangleMesh> closed_copy(TriangleMesh mesh)
{
  if (mesh.triangles.empty())
    return std::nullopt;
  const double area = surface_area(mesh);
  double hole_area = 0;
  for (const SurfaceTriangle &lid : close_surface(mesh).lids)
    hole_area += triangle_area(lid);
  if (hole_area > negligible_hole_share * area)
    return std::nullopt;
  return mesh;
}

double signed_volume(const TriangleMesh &mesh)
{
  double volume = 0;
  for (std::size_t index = 0; index < mesh.triangles.size(); ++index)
    volume += volume_from(mesh.vertices[0], mesh.triangle(index));
  return volume;
}

/// Whether one of the closed meshes lies within another, and faces the other way.
bool has_cavity_among(const std::vector<TriangleMesh> &meshes)
{
  std::vector<BoundingBox<3>> boxes;
  std::vector<double> volumes;
  for (const TriangleMesh &mesh : meshes)
  {
    boxes.emplace_back(mesh.vertices);
    volumes.push_back(signed_volume(mesh));
  }
  std::vector<std::optional<Solid>> solids(meshes.size());
  const auto is_cavity_of = [&](const unsigned int inner, const unsigned int outer)
  {
    if (volumes[inner] * volumes[outer] >= 0 || std::abs(volumes[inner]) > std::abs(volumes[outer]))
      return false;
    if (!solids[outer])
      solids[outer].emplace(meshes[outer], weld_share * diagonal(boxes[outer]));
    return std::all_of(meshes[inner].vertices.begin(), meshes[inner].vertices.end(),
                       [&](const Point<3> &vertex) { return solids[outer]->contains(vertex); });
  };
  const BoxTree<3> tree(boxes);
  bool found = false;
  for (unsigned int inner = 0; inner < meshes.size() && !found; ++inner)
    tree.visit([&](const unsigned int node)
               { return boxes_meet(tree.nodes()[node].box, boxes[inner]); },
               [&](const unsigned int outer) { found = found || is_cavity_of(inner, outer); });
  return found;
}

/// Empty unless each group is a solid.
std::vector<SurfacePart> groups_as_parts(const SurfaceFile &file)
{
  std::vector<SurfacePart> parts;
  std::vector<TriangleMesh> closed;
  for (const SurfaceFile::Group &group : file.groups)
  {
    parts.push_back({group.name, welded_mesh(group.triangles)});
    std::optional<TriangleMesh> mesh = closed_copy(parts.back().mesh);
    if (!mesh)
      return {};
    closed.push_back(std::move(*mesh));
  }
  if (has_cavity_among(closed))
    return {};
  return parts;
}
} // namespace

std::vector<SurfacePart> find_surface_parts(const SurfaceFile &file)
{
  if (file.groups.empty())
    return {};
  std::vector<SurfacePart> parts;
  if (file.groups.size() == 1)
    parts.push_back({file.groups[0].name, welded_mesh(file.groups[0].triangles)});
  else
    parts = groups_as_parts(file);
  if (parts.empty())
    parts.push_back({"", welded_mesh(file.all_triangles())});
  if (parts[0].mesh.triangles.empty())
    return {};
  return parts;
}
} // namespace latincut
