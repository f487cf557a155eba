#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/solid.h>
#include <latincut/geometry/sources/triangle_distance.h>
#include <latincut/geometry/sources/vtk_readers.h>

namespace latincut
{
namespace
{
constexpr double float_precision = 3e-7;
/// The largest area of holes, as a share of the surface's, that is closed rather than refused.
constexpr double largest_hole_share = 0.1;

/// Whether `triangle` lies on a face of `box`, or parallel to it outside.
bool is_on_or_behind_face(const SurfaceTriangle &triangle, const BoundingBox<3> &box,
                          const double tolerance)
{
  const auto [lower, upper] = triangle_bounds(triangle).get_boundary_points();
  for (unsigned int axis = 0; axis < 3; ++axis)
    if (upper[axis] - lower[axis] <= 2 * tolerance &&
        (upper[axis] <= box.lower_bound(axis) + tolerance ||
         lower[axis] >= box.upper_bound(axis) - tolerance))
      return true;
  return false;
}

/// The signed distance to a solid's boundary. Faces on the mesh's box are no part of that boundary:
/// there the body has the box's own side, with its boundary condition.
class SurfaceLevelSet : public LevelSet<3>
{
public:
  SurfaceLevelSet(Solid enclosed, std::vector<SurfaceTriangle> boundary,
                  const BoundingBox<3> &extent, const BoundingBox<3> &box, const double tolerance)
      : solid(std::move(enclosed)), extent(extent), box(box), tolerance(tolerance)
  {
    boundary.erase(std::remove_if(boundary.begin(), boundary.end(),
                                  [&](const SurfaceTriangle &triangle)
                                  { return is_on_or_behind_face(triangle, box, tolerance); }),
                   boundary.end());
    if (!boundary.empty())
      distance.emplace(std::move(boundary));
  }

  double value(const Point<3> &point) const override
  {
    Point<3> within = point;
    for (unsigned int axis = 0; axis < 3; ++axis)
      within[axis] = std::max(std::min(point[axis], box.upper_bound(axis) - 2 * tolerance),
                              box.lower_bound(axis) + 2 * tolerance);
    const bool is_in_box = within.distance(point) <= 4 * tolerance;
    const double size = distance ? (*distance)(point) : diagonal(box);
    return solid.contains(is_in_box ? within : point) ? -size : size;
  }

  std::optional<BoundingBox<3>> bounds() const override { return extent; }
  double precision() const override { return float_precision; }
  bool is_smooth() const override { return false; }

private:
  Solid solid;
  std::optional<TriangleDistance> distance;
  BoundingBox<3> extent;
  BoundingBox<3> box;
  double tolerance;
};

/// Places the vertices, and returns how far rounding to single precision may have moved them.
double place_vertices(TriangleMesh &mesh, const Placement<3> &placement)
{
  const Point<3> origin = placement.to_model(Point<3>());
  double farthest = 0;
  for (Point<3> &vertex : mesh.vertices)
  {
    vertex = placement.to_model(vertex);
    if (!std::isfinite(vertex.norm_square()))
      throw FileError("a vertex has a coordinate that is no finite number. Export it again");
    farthest = std::max(farthest, vertex.distance(origin));
  }
  return float_precision * farthest;
}

/// An opening that lies on the mesh's box is no fault: the surface was cut off there.
void close_small_holes(TriangleMesh &mesh, const SourceInput<3> &input, const double tolerance)
{
  double area = 0;
  for (std::size_t index = 0; index < mesh.triangles.size(); ++index)
    area += triangle_area(mesh.triangle(index));
  double hole_area = 0;
  SurfaceTriangle largest_lid;
  for (const SurfaceTriangle &lid : close_holes(mesh))
    if (!is_on_or_behind_face(lid, input.box, tolerance))
    {
      hole_area += triangle_area(lid);
      if (triangle_area(lid) > triangle_area(largest_lid))
        largest_lid = lid;
    }
  if (hole_area <= 1e-6 * area)
    return;

  const Point<3> where = triangle_centre(largest_lid);
  const std::string holes = "holes of " + short_number(100 * hole_area / area) +
                            "% of its area, one of them near (" + short_number(where[0]) + ", " +
                            short_number(where[1]) + ", " + short_number(where[2]) + ")";
  if (hole_area > largest_hole_share * area)
    throw FileError("it is not a closed surface, or is truncated: it has " + holes + ", and only " +
                    short_number(100 * largest_hole_share) +
                    "% can be closed. Export the part as a solid");
  warn_about_file(input, "has " + holes + ". They were closed by flat lids.");
}

using SurfaceReader = TriangleMesh (*)(const std::filesystem::path &);

LevelSetPointer<2> read_surface(const SourceInput<2> & /*input*/, SurfaceReader /*read*/)
{
  throw FileError("it is a surface in 3D. Set Dimension = 3, or give an image of its section");
}

LevelSetPointer<3> read_surface(const SourceInput<3> &input, const SurfaceReader read)
{
  const auto no_volume = []
  { return FileError("it encloses no volume. Export the part as a solid"); };
  TriangleMesh mesh = read(input.section.path("File"));
  if (mesh.triangles.empty())
    throw FileError("it holds no triangles. Export the part as a solid");
  const double rounding = place_vertices(mesh, input.placement);
  const BoundingBox<3> extent(mesh.vertices);
  if (diagonal(extent) == 0)
    throw no_volume();
  // Text files often have only six digits.
  const double tolerance = rounding + 1e-5 * std::min(diagonal(extent), diagonal(input.box));

  weld(mesh, 1e-6 * diagonal(extent), 1e-4 * diagonal(extent));
  close_small_holes(mesh, input, tolerance);
  if (mesh.triangles.empty())
    throw no_volume();
  Solid solid(std::move(mesh), tolerance);
  std::vector<SurfaceTriangle> boundary = solid.boundary();
  if (boundary.empty())
    throw no_volume();
  if (solid.n_doubtful_cavities() > 0)
    warn_about_file(input, "has " + std::to_string(solid.n_doubtful_cavities()) +
                               " shell(s) that face outwards but lie wholly inside another. They "
                               "count as cavities; an embedded part needs a file of its own.");

  const auto level_set = std::make_shared<SurfaceLevelSet>(std::move(solid), std::move(boundary),
                                                           extent, input.box, tolerance);
  check_surface_in_box(input, *level_set);
  return level_set;
}

const AddSource<FileSource>
    stl_source({".stl"}, [](const auto &input)
               { return read_surface(input, read_with_vtk<&VtkReaders::stl>); });
const AddSource<FileSource>
    obj_source({".obj"}, [](const auto &input)
               { return read_surface(input, read_with_vtk<&VtkReaders::obj>); });
} // namespace
} // namespace latincut
