#include <latincut/geometry/polytope.h>
#include <latincut/geometry/quadrature.h>
#include <latincut/geometry/seams.h>

#include <map>

namespace latincut
{
namespace
{
/// Where the faces of one solid are to go.
template <int dim>
struct FaceMoves
{
  explicit FaceMoves(const std::size_t n_faces) : planes(n_faces), offsets(n_faces) {}

  /// Of flat faces; the normals point outwards.
  std::vector<std::optional<Plane<dim>>> planes;
  /// Of curved faces, along their normals.
  std::vector<double> offsets;
  bool any = false;
};

template <int dim>
struct FlatFace
{
  std::size_t solid;
  std::uint32_t face;
  Plane<dim> plane;
  Polygon<dim> corners;
  double area = 0;
  /// From the nearest face of another solid that looks at it.
  double clearance = INFINITY;
  bool is_placed = false;
};

template <int dim>
class Seams
{
public:
  using Reach = std::function<double(std::size_t, std::size_t)>;

  Seams(const std::vector<const Polyhedron<dim> *> &solids, const BoundingBox<dim> &box,
        const Reach &reach)
      : solids(solids), box(box), reach(reach)
  {
    for (const Polyhedron<dim> *solid : solids)
      moves.emplace_back(solid->n_faces());
    list_flat_faces();
    align_flat_faces();
    std::vector<BoundingBox<dim>> bounds;
    for (std::size_t solid = 0; solid < solids.size(); ++solid)
      bounds.emplace_back(solids[solid]->bounds())
          .extend(reach(solid, solid) + solids[solid]->largest_bulge());
    const BoxTree<dim> tree(bounds);
    for (std::size_t first = 0; first < solids.size(); ++first)
      tree.visit([&](const unsigned int node)
                 { return boxes_meet(tree.nodes()[node].box, bounds[first]); },
                 [&](const std::size_t second)
                 {
                   if (first < second && boxes_meet(bounds[first], bounds[second]))
                     fit_curved_faces(first, second);
                 });
  }

  std::vector<FaceMoves<dim>> moves;

private:
  void list_flat_faces()
  {
    for (std::size_t solid = 0; solid < solids.size(); ++solid)
    {
      std::map<std::uint32_t, std::size_t> places;
      for (const SurfaceFacet<dim> &facet : solids[solid]->facets())
        if (const auto &plane = solids[solid]->flat(facet.face))
        {
          const auto [place, is_new] = places.try_emplace(facet.face, flats.size());
          if (is_new)
            flats.push_back({solid, facet.face, *plane, {}});
          FlatFace<dim> &flat = flats[place->second];
          flat.corners.insert(flat.corners.end(), facet.corners.begin(), facet.corners.end());
          flat.area += facet_area_vector(facet.corners).norm();
        }
    }
    std::stable_sort(flats.begin(), flats.end(),
                     [](const FlatFace<dim> &first, const FlatFace<dim> &second)
                     { return first.area > second.area; });
  }

  /// How far a face reaches from a plane; infinite unless they are parallel.
  static double distance_between(const FlatFace<dim> &flat, const Plane<dim> &plane)
  {
    constexpr double parallel = 0.9999;
    if (std::abs(flat.plane.normal * plane.normal) < parallel)
      return INFINITY;
    const auto [least, greatest] = height_range(flat.corners, plane);
    return std::max(-least, greatest);
  }

  /// Puts a face on a plane, if all of it is within `distance`.
  bool place(FlatFace<dim> &flat, const Plane<dim> &plane, const double distance)
  {
    const double farthest = flat.is_placed ? INFINITY : distance_between(flat, plane);
    if (farthest > distance)
      return false;
    const double cosine = flat.plane.normal * plane.normal;
    flat.is_placed = true;
    FaceMoves<dim> &own = moves[flat.solid];
    own.planes[flat.face] = {plane.origin, cosine > 0 ? plane.normal : -plane.normal};
    // The cutting itself takes walls within the rounding to coincide.
    own.any = own.any || farthest > solids[flat.solid]->rounding() / 4;
    return true;
  }

  /// The box's faces come first, and then the large faces, so that little moves.
  void align_flat_faces()
  {
    std::vector<BoundingBox<dim>> bounds;
    for (const FlatFace<dim> &flat : flats)
      bounds.emplace_back(flat.corners).extend(reach(flat.solid, flat.solid));
    for (FlatFace<dim> &flat : flats)
      for (unsigned int axis = 0; axis < dim; ++axis)
        for (const double position : {box.lower_bound(axis), box.upper_bound(axis)})
        {
          Point<dim> origin = flat.plane.origin;
          origin[axis] = position;
          place(flat, {origin, Point<dim>::unit_vector(axis)},
                drawing_tolerance(*solids[flat.solid], box));
        }
    if (flats.empty() || solids.size() == 1)
      return;
    const BoxTree<dim> tree(bounds);
    const auto for_each_nearby = [&](const std::size_t own, const auto &visit)
    {
      tree.visit(
          [&](const unsigned int node) { return boxes_meet(tree.nodes()[node].box, bounds[own]); },
          [&](const std::size_t other)
          {
            if (flats[other].solid != flats[own].solid && boxes_meet(bounds[own], bounds[other]))
              visit(other);
          });
    };
    for (std::size_t own = 0; own < flats.size(); ++own)
      for_each_nearby(own,
                      [&, &flat = flats[own]](const std::size_t other)
                      {
                        if (flat.plane.normal * flats[other].plane.normal < 0)
                          flat.clearance =
                              std::min(flat.clearance, distance_between(flat, flats[other].plane));
                      });
    for (std::size_t seed = 0; seed < flats.size(); ++seed)
    {
      if (flats[seed].is_placed)
        continue;
      flats[seed].is_placed = true;
      const Plane<dim> plane = flats[seed].plane;
      for (std::vector<std::size_t> open = {seed}; !open.empty();)
      {
        const std::size_t own = open.back();
        open.pop_back();
        for_each_nearby(own,
                        [&](const std::size_t other)
                        {
                          if (place(flats[other], plane, widest_step(flats[own], flats[other])))
                            open.push_back(other);
                        });
      }
    }
  }

  /// Faces that look at each other close a seam, unless both have a nearer one, such as a shim's.
  /// Faces that are flush only lose their rounding.
  double widest_step(const FlatFace<dim> &first, const FlatFace<dim> &second) const
  {
    const double rounding = drawing_tolerance(*solids[first.solid], box) +
                            drawing_tolerance(*solids[second.solid], box);
    if (first.plane.normal * second.plane.normal >= 0)
      return rounding;
    constexpr double safety = 1.5;
    const double digits = solids[first.solid]->rounding() + solids[second.solid]->rounding();
    return std::min(reach(first.solid, second.solid),
                    digits + safety * std::max(first.clearance, second.clearance));
  }

  /// What the samples tell of one curved face of the earlier solid.
  struct Fit
  {
    double widest_gap = -INFINITY;
    /// How far the facets of each solid fall short of their smooth faces.
    std::array<double, 2> shortfalls = {};
    bool facets_match = true;
  };

  static double largest_shortfall(const Polyhedron<dim> &solid, const std::uint32_t facet)
  {
    const std::array<double, dim> &lifts = solid.facets()[facet].lifts;
    double largest = std::max(
        {0., solid.bulge(solid.centre(facet)), *std::max_element(lifts.begin(), lifts.end())});
    for (unsigned int corner = 0; dim == 3 && corner < dim; ++corner)
    {
      std::array<double, dim> shares;
      shares.fill(0.5);
      shares[corner] = 0;
      largest = std::max(largest, solid.bulge(solid.foot(facet, shares)));
    }
    return largest;
  }

  /// Positive on a pin, and negative in a hole.
  static double convexity(const Polyhedron<dim> &solid, const std::uint32_t facet)
  {
    const std::array<double, dim> &lifts = solid.facets()[facet].lifts;
    return solid.bulge(solid.centre(facet)) - std::accumulate(lifts.begin(), lifts.end(), 0.) / dim;
  }

  /// Looks from one point of `pair[own]` at the other solid.
  void sample(const std::array<const Polyhedron<dim> *, 2> &pair, const unsigned int own,
              const typename Polyhedron<dim>::Foot &foot, const double widest,
              std::map<std::uint32_t, Fit> &fits) const
  {
    constexpr double opposed = -0.99;
    const Polyhedron<dim> &from = *pair[own];
    const Polyhedron<dim> &to = *pair[1 - own];
    const double bulges = from.largest_bulge() + to.largest_bulge();
    const auto partner = to.nearest(foot.position, widest + bulges);
    if (!partner || to.flat(to.facets()[partner->facet].face))
      return;
    const Tensor<1, dim> normal = from.smooth_normal(foot);
    const double between_facets = (partner->position - foot.position) * normal;
    const double gap = between_facets - from.bulge(foot) - to.bulge(*partner);
    const bool nests = convexity(from, foot.facet) * convexity(to, partner->facet) < 0;
    if (!nests || normal * to.smooth_normal(*partner) > opposed || gap > widest)
      return;
    Fit &fit = fits[pair[0]->facets()[own == 0 ? foot.facet : partner->facet].face];
    fit.widest_gap = std::max(fit.widest_gap, gap);
    fit.shortfalls[own] = std::max(fit.shortfalls[own], largest_shortfall(from, foot.facet));
    fit.shortfalls[1 - own] =
        std::max(fit.shortfalls[1 - own], largest_shortfall(to, partner->facet));
    fit.facets_match =
        fit.facets_match && between_facets <= std::max(from.rounding(), to.rounding()) / 4;
  }

  void fit_curved_faces(const std::size_t earlier, const std::size_t later)
  {
    const std::array pair = {solids[earlier], solids[later]};
    const double widest = reach(earlier, later);
    std::map<std::uint32_t, Fit> fits;
    for (unsigned int own = 0; own < 2; ++own)
    {
      BoundingBox<dim> near = pair[1 - own]->bounds();
      near.extend(widest + pair[0]->largest_bulge() + pair[1]->largest_bulge());
      for (const std::uint32_t facet : pair[own]->facets_near(near))
      {
        if (pair[own]->flat(pair[own]->facets()[facet].face))
          continue;
        // Long facets may overlap only at their ends.
        constexpr double end_share = 0.03;
        sample(pair, own, pair[own]->centre(facet), widest, fits);
        for (unsigned int corner = 0; corner < dim; ++corner)
        {
          std::array<double, dim> shares;
          shares.fill(end_share);
          shares[corner] = 1 - (dim - 1) * end_share;
          sample(pair, own, pair[own]->foot(facet, shares), widest, fits);
        }
      }
    }
    constexpr double safety = 1.25;
    for (const auto &[face, fit] : fits)
      if (const double offset = fit.widest_gap + safety * (fit.shortfalls[0] + fit.shortfalls[1]) +
                                4 * (pair[0]->rounding() + pair[1]->rounding());
          !fit.facets_match && offset > moves[earlier].offsets[face])
      {
        moves[earlier].offsets[face] = offset;
        moves[earlier].any = true;
      }
  }

  const std::vector<const Polyhedron<dim> *> &solids;
  BoundingBox<dim> box;
  const Reach &reach;
  std::vector<FlatFace<dim>> flats;
};

/// The least shift of a corner that meets one demand after the other. A demand is dropped if the
/// earlier ones leave it hardly any freedom.
template <int dim>
class CornerShift
{
public:
  void demand(const Tensor<1, dim> &normal, const double distance)
  {
    constexpr double least_freedom = 0.1;
    Tensor<1, dim> free = normal;
    for (unsigned int index = 0; index < n_bound; ++index)
      free -= (free * bound[index]) * bound[index];
    if (n_bound == dim || free.norm() < least_freedom)
      return;
    shift += (distance - shift * normal) / free.norm_square() * free;
    bound[n_bound++] = free / free.norm();
  }

  Tensor<1, dim> shift;

private:
  std::array<Tensor<1, dim>, dim> bound;
  unsigned int n_bound = 0;
};

template <int dim>
Polyhedron<dim> moved_solid(const Polyhedron<dim> &solid, const FaceMoves<dim> &moves)
{
  std::map<std::array<double, dim>, CornerShift<dim>> shifts;
  const auto shift_of = [&shifts](const Point<dim> &corner) -> CornerShift<dim> &
  {
    std::array<double, dim> key;
    std::copy(&corner[0], &corner[0] + dim, key.begin());
    return shifts[key];
  };
  std::vector<SurfaceFacet<dim>> facets = solid.facets();
  for (SurfaceFacet<dim> &facet : facets)
    if (const auto &own = solid.flat(facet.face))
    {
      const Plane<dim> plane = moves.planes[facet.face].value_or(*own);
      facet.normals.fill(plane.normal);
      for (const Point<dim> &corner : facet.corners)
        shift_of(corner).demand(plane.normal, -plane.height(corner));
    }
  for (const SurfaceFacet<dim> &facet : facets)
    for (unsigned int corner = 0; corner < dim && moves.offsets[facet.face] != 0; ++corner)
      shift_of(facet.corners[corner]).demand(facet.normals[corner], moves.offsets[facet.face]);
  for (SurfaceFacet<dim> &facet : facets)
    for (unsigned int corner = 0; corner < dim; ++corner)
    {
      const Tensor<1, dim> shift = shift_of(facet.corners[corner]).shift;
      facet.corners[corner] += shift;
      facet.lifts[corner] -= solid.flat(facet.face) ? 0 : shift * facet.normals[corner];
    }
  facets.erase(std::remove_if(facets.begin(), facets.end(),
                              [](const SurfaceFacet<dim> &facet)
                              { return facet_area_vector(facet.corners).norm_square() == 0; }),
               facets.end());
  // A curved face that was tangent to another may now cross it.
  const bool may_fold =
      solid.may_fold() || std::any_of(moves.offsets.begin(), moves.offsets.end(),
                                      [](const double offset) { return offset != 0; });
  return {std::move(facets), solid.rounding(),
          may_fold ? Polyhedron<dim>::Flaw::folds : Polyhedron<dim>::Flaw::cracks};
}
} // namespace

template <int dim>
std::vector<std::shared_ptr<const Polyhedron<dim>>>
close_seams(const std::vector<const Polyhedron<dim> *> &solids, const BoundingBox<dim> &box,
            const std::function<double(std::size_t, std::size_t)> &reach)
{
  std::vector<std::shared_ptr<const Polyhedron<dim>>> result(solids.size());
  if (solids.empty())
    return result;
  const Seams<dim> seams(solids, box, reach);
  for (std::size_t solid = 0; solid < solids.size(); ++solid)
    if (seams.moves[solid].any)
      result[solid] =
          std::make_shared<Polyhedron<dim>>(moved_solid(*solids[solid], seams.moves[solid]));
  return result;
}

template <int dim>
Polyhedron<dim> centred_on_faces(const Polyhedron<dim> &solid)
{
  FaceMoves<dim> moves(solid.n_faces());
  std::vector<double> areas(solid.n_faces());
  for (const SurfaceFacet<dim> &facet : solid.facets())
    for (const QuadraturePoint<dim - 1> &point : simplex_rule<dim - 1>(2))
    {
      std::array<double, dim> shares = {1};
      for (unsigned int axis = 0; axis + 1 < dim; ++axis)
        shares[0] -= shares[axis + 1] = point.unit[axis];
      const double area = point.weight * facet_area_vector(facet.corners).norm();
      areas[facet.face] += area;
      moves.offsets[facet.face] += area * facet_bulge<dim>(facet, shares);
    }
  for (std::size_t face = 0; face < areas.size(); ++face)
    moves.offsets[face] /= areas[face];
  return moved_solid(solid, moves);
}

template Polyhedron<2> centred_on_faces(const Polyhedron<2> &);
template Polyhedron<3> centred_on_faces(const Polyhedron<3> &);
template std::vector<std::shared_ptr<const Polyhedron<2>>>
close_seams(const std::vector<const Polyhedron<2> *> &, const BoundingBox<2> &,
            const std::function<double(std::size_t, std::size_t)> &);
template std::vector<std::shared_ptr<const Polyhedron<3>>>
close_seams(const std::vector<const Polyhedron<3> *> &, const BoundingBox<3> &,
            const std::function<double(std::size_t, std::size_t)> &);
} // namespace latincut
