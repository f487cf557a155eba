#include <latincut/geometry/seams.h>
#include <latincut/geometry/sources/cad/cad_part.h>
#include <latincut/geometry/sources/extent.h>

#include <cassert>

namespace latincut
{
namespace
{
/// Facets have their corners on the smooth faces, and so miss some of a volume that is known
/// better.
template <int dim>
Polyhedron<dim> polyhedron_of(CadPart<dim> &part)
{
  constexpr double noticeable = 1e-7;
  Polyhedron<dim> inscribed(std::move(part.facets), part.rounding);
  if (inscribed.largest_bulge() == 0 ||
      std::abs(inscribed.volume() - part.volume) <= noticeable * part.volume)
    return inscribed;
  return centred_on_faces(inscribed);
}

/// The signed distance to one solid's smooth faces. Faces on the mesh's box do not count.
template <int dim>
class CadSolid
{
public:
  using Foot = typename Polyhedron<dim>::Foot;

  CadSolid(PartLabel label, Polyhedron<dim> solid, const BoundingBox<dim> &box)
      : label(std::move(label)), polyhedron(std::move(solid)), box(box),
        tolerance(drawing_tolerance(polyhedron, box)), is_beyond_box(polyhedron.n_faces(), true),
        is_lifted(polyhedron.n_faces())
  {
    for (const SurfaceFacet<dim> &facet : polyhedron.facets())
      if (facet.lifts != std::array<double, dim>{})
        is_lifted[facet.face] = true;
    for (const SurfaceFacet<dim> &facet : polyhedron.facets())
      if (!polyhedron.flat(facet.face) || !lies_beyond_box(BoundingBox<dim>(facet.corners)))
        is_beyond_box[facet.face] = false;
  }

  /// Exact within `reach` of the facets, and beyond that `reach` with the right sign.
  double distance(const Point<dim> &point, const double reach) const
  {
    const std::optional<Foot> foot =
        polyhedron.nearest(point, reach,
                           [this](const std::uint32_t facet)
                           { return !is_beyond_box[polyhedron.facets()[facet].face]; });
    if (!foot)
      return encloses(point) ? -reach : reach;
    // At an edge, one facet alone does not tell the side.
    constexpr double least_share = 1e-6;
    const Plane<dim> plane = polyhedron.plane(foot->facet);
    const bool is_plain =
        *std::min_element(foot->shares.begin(), foot->shares.end()) > least_share &&
        box.point_inside(foot->position);
    double height = plane.height(point);
    if (!is_plain)
      height = point.distance(foot->position) * (encloses(point) ? -1 : 1);
    else
      height *= plane.normal * polyhedron.smooth_normal(*foot);
    return height - polyhedron.bulge(*foot);
  }

  double distance(const Point<dim> &point) const
  {
    return distance(
        point, 2 * (point.distance(polyhedron.bounds().center()) + diagonal(polyhedron.bounds())));
  }

  /// How far from the facets the solid's surface may be.
  double margin() const { return polyhedron.largest_bulge() + tolerance; }

  bool contains(const Point<dim> &point) const { return distance(point, margin()) < 0; }

  /// The plane that touches a face where it is nearest to the point.
  Plane<dim> tangent_plane(const std::uint32_t face, const Point<dim> &point) const
  {
    if (const auto &plane = polyhedron.flat(face); plane && !is_lifted[face])
      return *plane;
    // The blended normal belongs to the facet's point that lies along it, not to the nearest one.
    const Foot first = nearest_on(face, point);
    const Tensor<1, dim> normal = polyhedron.smooth_normal(first);
    const double height = (point - first.position) * normal;
    const Foot foot =
        std::abs(height) <= tolerance ? first : nearest_on(face, point - height * normal);
    const Tensor<1, dim> outwards = polyhedron.smooth_normal(foot);
    return {foot.position + polyhedron.bulge(foot) * outwards, outwards};
  }

  std::uint32_t face_at(const Point<dim> &point) const
  {
    return polyhedron.facets()[polyhedron.nearest(point, INFINITY).value().facet].face;
  }

  PartLabel label;
  Polyhedron<dim> polyhedron;

private:
  /// Without a bound, the search would pass through all other faces before it met this one.
  Foot nearest_on(const std::uint32_t face, const Point<dim> &point) const
  {
    constexpr double growth = 8;
    const auto is_own = [&](const std::uint32_t facet)
    { return polyhedron.facets()[facet].face == face; };
    for (double reach = margin(); reach > 0 && reach < diagonal(polyhedron.bounds());
         reach *= growth)
      if (const std::optional<Foot> foot = polyhedron.nearest(point, reach, is_own))
        return *foot;
    return polyhedron.nearest(point, INFINITY, is_own).value();
  }

  bool lies_beyond_box(const BoundingBox<dim> &facet) const
  {
    for (unsigned int axis = 0; axis < dim; ++axis)
      if (facet.side_length(axis) <= 2 * tolerance &&
          (facet.upper_bound(axis) <= box.lower_bound(axis) + tolerance ||
           facet.lower_bound(axis) >= box.upper_bound(axis) - tolerance))
        return true;
    return false;
  }

  /// A point on the box is judged a little within it.
  bool encloses(const Point<dim> &point) const
  {
    Point<dim> within = point;
    for (unsigned int axis = 0; axis < dim; ++axis)
      within[axis] = std::max(std::min(point[axis], box.upper_bound(axis) - 2 * tolerance),
                              box.lower_bound(axis) + 2 * tolerance);
    return polyhedron.contains(within.distance(point) <= 4 * tolerance ? within : point);
  }

  BoundingBox<dim> box;
  double tolerance;
  /// For each face.
  std::vector<bool> is_beyond_box;
  std::vector<bool> is_lifted;
};

/// The union of solids. Each is a part, and its faces are that part's sides.
template <int dim>
class CadLevelSet : public LevelSet<dim>
{
public:
  explicit CadLevelSet(std::vector<CadSolid<dim>> all_solids)
      : solids(std::move(all_solids)), part_boxes(boxes_around(solids)), tree(part_boxes)
  {
  }

  double value(const Point<dim> &point) const override
  {
    // No solid in a box that the point lies beside is nearer than that box.
    const auto bound = [&](const unsigned int node)
    {
      const auto &[lower, upper] = tree.nodes()[node].box.get_boundary_points();
      double beside = 0;
      for (unsigned int axis = 0; axis < dim; ++axis)
        beside = std::max({beside, lower[axis] - point[axis], point[axis] - upper[axis]});
      return beside > 0 ? beside : std::numeric_limits<double>::lowest();
    };
    return tree.minimum(bound, [&](const unsigned int part) { return part_value(part, point); });
  }

  bool contains(const Point<dim> &point) const override
  {
    std::vector<unsigned int> parts;
    parts_near(BoundingBox<dim>({point, point}), parts);
    return std::any_of(parts.begin(), parts.end(),
                       [&](const unsigned int part) { return solids[part].contains(point); });
  }

  double part_value(const unsigned int part, const Point<dim> &point) const final
  {
    return solids[part].distance(point);
  }

  double side_value(const unsigned int part, const unsigned int side,
                    const Point<dim> &point) const override
  {
    return solids[part].tangent_plane(side, point).height(point);
  }

  unsigned int side_at(const unsigned int part, const Point<dim> &point) const override
  {
    return solids[part].face_at(point);
  }

  std::optional<Tensor<1, dim>> side_normal(const unsigned int part, const unsigned int side,
                                            const Point<dim> &point) const override
  {
    return solids[part].tangent_plane(side, point).normal;
  }

  void parts_near(const BoundingBox<dim> &box, std::vector<unsigned int> &parts) const override
  {
    const auto first_new = static_cast<std::ptrdiff_t>(parts.size());
    tree.visit([&](const unsigned int node) { return boxes_meet(tree.nodes()[node].box, box); },
               [&](const unsigned int part)
               {
                 if (boxes_meet(part_boxes[part], box))
                   parts.push_back(part);
               });
    std::sort(parts.begin() + first_new, parts.end());
  }

  std::optional<PlacedPolyhedron<dim>> polyhedron(const unsigned int part,
                                                  const BoundingBox<dim> & /*box*/) const override
  {
    return PlacedPolyhedron<dim>(solids[part].polyhedron);
  }

  const PartLabel *label(const unsigned int part) const override { return &solids[part].label; }
  unsigned int n_parts() const override { return static_cast<unsigned int>(solids.size()); }
  bool has_particles() const override { return solids.size() > 1; }

  std::optional<BoundingBox<dim>> bounds() const override
  {
    BoundingBox<dim> all = solids[0].polyhedron.bounds();
    for (const CadSolid<dim> &solid : solids)
      all.merge_with(solid.polyhedron.bounds());
    return all;
  }

private:
  static std::vector<BoundingBox<dim>> boxes_around(const std::vector<CadSolid<dim>> &solids)
  {
    std::vector<BoundingBox<dim>> boxes;
    boxes.reserve(solids.size());
    for (const CadSolid<dim> &solid : solids)
      boxes.emplace_back(solid.polyhedron.bounds()).extend(solid.margin());
    return boxes;
  }

  std::vector<CadSolid<dim>> solids;
  std::vector<BoundingBox<dim>> part_boxes;
  BoxTree<dim> tree;
};

/// Labels are drawn by nobody, so they have no seams, clearances or part list.
template <int dim>
class LabelLevelSet : public CadLevelSet<dim>
{
public:
  LabelLevelSet(std::vector<CadSolid<dim>> solids, const BoundingBox<dim> &extent,
                const double pixel_size, const bool by_number)
      : CadLevelSet<dim>(std::move(solids)), extent(extent), pixel(pixel_size), by_number(by_number)
  {
  }

  std::uint32_t particle_number(const unsigned int part) const override
  {
    return CadLevelSet<dim>::label(part)->number;
  }

  const PartLabel *label(unsigned int /*part*/) const override { return nullptr; }
  double pixel_size() const override { return pixel; }
  bool has_particles() const override { return by_number; }
  std::optional<BoundingBox<dim>> bounds() const override { return extent; }

private:
  BoundingBox<dim> extent;
  double pixel;
  bool by_number;
};
} // namespace

template <int dim>
CadPart<dim> placed_part(CadPart<dim> part, const Placement<dim> &placement)
{
  const Tensor<2, dim> &matrix = placement.linear_part();
  const Tensor<2, dim> normal_map = transpose(invert(matrix));
  for (SurfaceFacet<dim> &facet : part.facets)
  {
    for (unsigned int corner = 0; corner < dim; ++corner)
    {
      facet.corners[corner] = placement.to_model(facet.corners[corner]);
      facet.normals[corner] = normal_map * facet.normals[corner];
      facet.lifts[corner] /= facet.normals[corner].norm();
      facet.normals[corner] /= facet.normals[corner].norm();
    }
    if (determinant(matrix) < 0)
    {
      std::swap(facet.corners[0], facet.corners[1]);
      std::swap(facet.normals[0], facet.normals[1]);
      std::swap(facet.lifts[0], facet.lifts[1]);
    }
  }
  part.volume *= std::abs(determinant(matrix));
  double stretch = 0;
  for (unsigned int axis = 0; axis < dim; ++axis)
    stretch = std::max(stretch, transpose(matrix)[axis].norm());
  part.rounding *= stretch;
  return part;
}

template <int dim>
LevelSetPointer<dim> make_cad_level_set(std::vector<CadPart<dim>> parts,
                                        const BoundingBox<dim> &box)
{
  assert(!parts.empty() && "a level set needs a part");
  std::vector<CadSolid<dim>> solids;
  solids.reserve(parts.size());
  for (CadPart<dim> &part : parts)
    solids.emplace_back(PartLabel{part.name, part.number, part.volume}, polyhedron_of(part), box);
  return std::make_shared<CadLevelSet<dim>>(std::move(solids));
}

template <int dim>
LevelSetPointer<dim>
make_label_level_set(std::vector<CadPart<dim>> parts, const BoundingBox<dim> &box,
                     const BoundingBox<dim> &extent, const double pixel_size, const bool by_number)
{
  assert(!parts.empty() && "a level set needs a part");
  std::vector<CadSolid<dim>> solids;
  solids.reserve(parts.size());
  for (CadPart<dim> &part : parts)
    solids.emplace_back(
        PartLabel{part.name, part.number, part.volume},
        Polyhedron<dim>(std::move(part.facets), part.rounding, Polyhedron<dim>::Flaw::folds), box);
  return std::make_shared<LabelLevelSet<dim>>(std::move(solids), extent, pixel_size, by_number);
}

template LevelSetPointer<2> make_label_level_set(std::vector<CadPart<2>>, const BoundingBox<2> &,
                                                 const BoundingBox<2> &, double, bool);
template LevelSetPointer<3> make_label_level_set(std::vector<CadPart<3>>, const BoundingBox<3> &,
                                                 const BoundingBox<3> &, double, bool);
template CadPart<2> placed_part(CadPart<2>, const Placement<2> &);
template CadPart<3> placed_part(CadPart<3>, const Placement<3> &);
template LevelSetPointer<2> make_cad_level_set(std::vector<CadPart<2>>, const BoundingBox<2> &);
template LevelSetPointer<3> make_cad_level_set(std::vector<CadPart<3>>, const BoundingBox<3> &);
} // namespace latincut
