#include <latincut/geometry/polyhedron.h>

#include <boost/container/small_vector.hpp>

#include <cassert>

namespace latincut
{
namespace
{
template <int dim>
using FacetCorners = std::array<Point<dim>, dim>;

template <int dim>
double box_diagonal(const BoundingBox<dim> &box)
{
  return box.get_boundary_points().first.distance(box.get_boundary_points().second);
}

/// The barycentric coordinates of a facet's point that is nearest to `point`.
template <int dim>
std::array<double, dim> nearest_shares(const FacetCorners<dim> &corners, const Point<dim> &point)
{
  std::array<double, dim> shares{};
  if constexpr (dim == 3)
  {
    const Tensor<1, 3> area = facet_area_vector(corners);
    for (unsigned int corner = 0; corner < 3; ++corner)
      shares[corner] =
          cross_product_3d(corners[(corner + 1) % 3] - point, corners[(corner + 2) % 3] - point) *
          area;
    if (*std::min_element(shares.begin(), shares.end()) > 0)
    {
      const double sum = shares[0] + shares[1] + shares[2];
      return {shares[0] / sum, shares[1] / sum, shares[2] / sum};
    }
  }
  double least = INFINITY;
  for (unsigned int start = 0; start < (dim == 2 ? 1 : 3); ++start)
  {
    const unsigned int end = (start + 1) % dim;
    const Tensor<1, dim> edge = corners[end] - corners[start];
    const Tensor<1, dim> offset = point - corners[start];
    const double along = std::clamp(offset * edge / edge.norm_square(), 0., 1.);
    if (const double square = (offset - along * edge).norm_square(); square < least)
    {
      least = square;
      shares = {};
      shares[start] = 1 - along;
      shares[end] = along;
    }
  }
  return shares;
}

/// How far along a ray the facet lies; infinite if the ray misses it. The facet is taken too
/// large by the share `overlap`.
template <int dim>
double ray_distance(const FacetCorners<dim> &corners, const Point<dim> &start,
                    const Tensor<1, dim> &direction, const double overlap)
{
  std::array<double, dim> shares;
  double sum = 0;
  for (unsigned int corner = 0; corner < dim; ++corner)
  {
    FacetCorners<dim> fan = corners;
    fan[corner] = start;
    sum += shares[corner] = facet_area_vector(fan) * direction;
  }
  double distance = 0;
  for (unsigned int corner = 0; corner < dim; ++corner)
  {
    if (!(shares[corner] / sum >= -overlap))
      return INFINITY;
    distance += shares[corner] / sum * ((corners[corner] - start) * direction);
  }
  return distance >= 0 ? distance : INFINITY;
}

/// Appends boxes that cover a facet: one, or several if it is a long sliver that lies askew, whose
/// own box would meet many cells that the facet does not.
template <int dim>
void add_covering_boxes(const FacetCorners<dim> &corners, const double shortest_piece,
                        std::vector<BoundingBox<dim>> &boxes)
{
  const BoundingBox<dim> whole(corners);
  double shadows = 0;
  for (unsigned int axis = 0; dim == 3 && axis < dim; ++axis)
    shadows += whole.side_length(axis) * whole.side_length((axis + 1) % dim);
  constexpr double tolerated_waste = 30;
  const double n_pieces =
      std::floor(std::min(shadows / (tolerated_waste * facet_area_vector(corners).norm()),
                          box_diagonal(whole) / shortest_piece));
  if (!(n_pieces >= 2))
  {
    boxes.push_back(whole);
    return;
  }
  // Each piece lies between two lines that run parallel to the shortest edge.
  const auto opposite_edge = [&](const unsigned int corner)
  { return corners[(corner + 1) % dim].distance(corners[(corner + 2) % dim]); };
  unsigned int tip = 0;
  for (unsigned int corner = 1; corner < dim; ++corner)
    tip = opposite_edge(corner) < opposite_edge(tip) ? corner : tip;
  for (unsigned int piece = 0; piece < n_pieces; ++piece)
  {
    std::array<Point<dim>, 4> ends;
    for (unsigned int end = 0; end < ends.size(); ++end)
    {
      const unsigned int line = piece + end / 2;
      ends[end] =
          corners[tip] + line / n_pieces * (corners[(tip + 1 + end % 2) % dim] - corners[tip]);
    }
    boxes.emplace_back(ends);
  }
}
} // namespace

template <int dim>
Polyhedron<dim>::Polyhedron(std::vector<SurfaceFacet<dim>> facets, const double rounding,
                            const Flaw flaw)
    : all_facets(std::move(facets)), tree(make_tree()), corner_rounding(rounding), flaw(flaw)
{
  measure();
}

template <int dim>
BoxTree<dim> Polyhedron<dim>::make_tree()
{
  assert(!all_facets.empty() && "a polyhedron needs facets");
  BoundingBox<dim> extent(all_facets[0].corners);
  for (const SurfaceFacet<dim> &facet : all_facets)
    extent.merge_with(BoundingBox<dim>(facet.corners));
  constexpr double most_pieces = 32;
  std::vector<BoundingBox<dim>> boxes;
  for (std::uint32_t facet = 0; facet < all_facets.size(); ++facet)
  {
    add_covering_boxes<dim>(all_facets[facet].corners, box_diagonal(extent) / most_pieces, boxes);
    facet_of_item.resize(boxes.size(), facet);
  }
  return BoxTree<dim>(boxes);
}

template <int dim>
void Polyhedron<dim>::measure()
{
  struct Face
  {
    Tensor<1, dim> normal;
    bool is_flat = true;
    double area = 0;
    Tensor<1, dim> moment;
  };
  std::vector<Face> faces;
  const Point<dim> middle = bounds().center();
  double total_area = 0;
  for (std::uint32_t index = 0; index < all_facets.size(); ++index)
  {
    const SurfaceFacet<dim> &facet = all_facets[index];
    faces.resize(std::max<std::size_t>(faces.size(), facet.face + 1));
    Face &face = faces[facet.face];
    if (face.area == 0)
      face.normal = facet.normals[0];
    const Tensor<1, dim> area = facet_area_vector(facet.corners);
    const Tensor<1, dim> offset = centre(index).position - middle;
    face.area += area.norm();
    face.moment += area.norm() * offset;
    total_area += area.norm();
    enclosed_volume += area * offset / dim;
    // No edge's share of the bulge exceeds a quarter of its term.
    double bound = 0;
    for (unsigned int second = 0; second < dim; ++second)
    {
      face.is_flat = face.is_flat && facet.normals[second] == face.normal;
      for (unsigned int first = 0; first < second; ++first)
        bound += std::abs((facet.normals[second] - facet.normals[first]) *
                          (facet.corners[second] - facet.corners[first]));
    }
    for (const double lift : facet.lifts)
      bulge_bound = std::max(bulge_bound, bound / 4 + std::abs(lift));
  }
  face_planes.resize(faces.size());
  for (std::size_t index = 0; index < faces.size(); ++index)
    if (const Face &face = faces[index]; face.is_flat && face.area > 0)
      face_planes[index] = Plane<dim>{middle + face.moment / face.area, face.normal};

  constexpr double slenderest = 100;
  const double thickness = 2 * std::abs(enclosed_volume) / total_area;
  reference_size = std::min(box_diagonal(bounds()), slenderest * thickness);
}

template <int dim>
Plane<dim> Polyhedron<dim>::plane(const std::uint32_t facet) const
{
  if (const auto &common = face_planes[all_facets[facet].face])
    return *common;
  const Tensor<1, dim> area = facet_area_vector(all_facets[facet].corners);
  return {all_facets[facet].corners[0], area / area.norm()};
}

template <int dim>
std::vector<std::uint32_t> Polyhedron<dim>::facets_near(const BoundingBox<dim> &box) const
{
  std::vector<std::uint32_t> found;
  tree.visit([&](const unsigned int node) { return boxes_meet(tree.nodes()[node].box, box); },
             [&](const unsigned int item) { found.push_back(facet_of_item[item]); });
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

/// How far along a ray a node's box begins; infinite if the ray misses it.
template <int dim>
double Polyhedron<dim>::ray_entry(const unsigned int node, const Point<dim> &start,
                                  const Tensor<1, dim> &direction) const
{
  const auto &[lower, upper] = tree.nodes()[node].box.get_boundary_points();
  double enters = 0;
  double leaves = INFINITY;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    const double first = (lower[axis] - start[axis]) / direction[axis];
    const double second = (upper[axis] - start[axis]) / direction[axis];
    enters = std::max(enters, std::min(first, second));
    leaves = std::min(leaves, std::max(first, second));
  }
  return enters <= leaves + corner_rounding ? enters : INFINITY;
}

template <int dim>
int Polyhedron<dim>::net_exits(const Point<dim> &start, const Point<dim> &end) const
{
  const double length = start.distance(end);
  const Tensor<1, dim> direction = (end - start) / length;
  boost::container::small_vector<std::uint32_t, 16> met;
  int exits = 0;
  tree.visit([&](const unsigned int node) { return ray_entry(node, start, direction) <= length; },
             [&](const unsigned int item)
             {
               const std::uint32_t facet = facet_of_item[item];
               const FacetCorners<dim> &corners = all_facets[facet].corners;
               if (ray_distance<dim>(corners, start, direction, 0) >= length ||
                   std::find(met.begin(), met.end(), facet) != met.end())
                 return;
               met.push_back(facet);
               exits += facet_area_vector(corners) * direction > 0 ? 1 : -1;
             });
  return exits;
}

template <int dim>
int Polyhedron<dim>::winding_number(const Point<dim> &point) const
{
  if (!boxes_meet(bounds(), BoundingBox<dim>({point, point})))
    return 0;
  // The rays take a short way out, in directions that pass no pixel's corner. One may pass through
  // a crack, so two must agree.
  const auto vote = [&](const double first, const double second, const double third)
  {
    Tensor<1, dim> direction =
        resized<dim, 3>(Point<3>(std::sqrt(first), std::sqrt(second), std::sqrt(third)));
    for (unsigned int axis = 0; axis < dim; ++axis)
      direction[axis] *= point[axis] < bounds().center()[axis] ? -1 : 1;
    return net_exits(point, point + 2 * box_diagonal(bounds()) * direction);
  };
  const int first = vote(0.7, 0.3, 0.5);
  return first == vote(0.2, 0.7, 0.3) ? first : vote(0.3, 0.11, 0.7);
}

template <int dim>
bool Polyhedron<dim>::leaves_through_first_hit(const Point<dim> &point,
                                               const Tensor<1, dim> &direction) const
{
  // No ray must slip between two facets.
  constexpr double overlap = 1e-9;
  const auto entry = [&](const unsigned int node) { return ray_entry(node, point, direction); };
  double nearest_hit = INFINITY;
  bool leaves = false;
  tree.minimum(entry,
               [&](const unsigned int item)
               {
                 const FacetCorners<dim> &corners = all_facets[facet_of_item[item]].corners;
                 const double distance = ray_distance<dim>(corners, point, direction, overlap);
                 if (distance < nearest_hit)
                 {
                   nearest_hit = distance;
                   leaves = facet_area_vector(corners) * direction > 0;
                 }
                 return distance;
               });
  return leaves;
}

template <int dim>
bool Polyhedron<dim>::contains(const Point<dim> &point) const
{
  if (!boxes_meet(bounds(), BoundingBox<dim>({point, point})))
    return false;
  if (may_fold())
    return winding_number(point) > 0;
  // A ray may pass through a crack, so two must agree. They follow no direction that designs have.
  const auto vote = [&](const Tensor<1, 3> &direction)
  {
    const Tensor<1, dim> own = resized<dim>(direction);
    return leaves_through_first_hit(point, own / own.norm());
  };
  const bool first = vote(Point<3>(0.8137, 0.3191, 0.4859));
  return first == vote(Point<3>(-0.2741, -0.7919, 0.5457)) ? first
                                                           : vote(Point<3>(-0.4423, 0.3767, -0.8));
}

template <int dim>
std::optional<typename Polyhedron<dim>::Foot>
Polyhedron<dim>::nearest(const Point<dim> &point, const double reach,
                         const std::function<bool(std::uint32_t)> &accept) const
{
  const auto square_to_box = [&](const unsigned int node)
  {
    const auto &[lower, upper] = tree.nodes()[node].box.get_boundary_points();
    double square = 0;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const double beyond = point[axis] - std::clamp(point[axis], lower[axis], upper[axis]);
      square += beyond * beyond;
    }
    return square;
  };
  std::optional<Foot> best;
  double least = reach * reach;
  const auto square_to_facet = [&](const unsigned int item)
  {
    const std::uint32_t facet = facet_of_item[item];
    if (accept && !accept(facet))
      return least;
    const Foot candidate = foot(facet, nearest_shares<dim>(all_facets[facet].corners, point));
    if (const double square = candidate.position.distance_square(point); square < least)
    {
      least = square;
      best = candidate;
    }
    return least;
  };
  tree.minimum(square_to_box, square_to_facet, least);
  return best;
}

template <int dim>
typename Polyhedron<dim>::Foot Polyhedron<dim>::foot(const std::uint32_t facet,
                                                     const std::array<double, dim> &shares) const
{
  const FacetCorners<dim> &corners = all_facets[facet].corners;
  Point<dim> position = corners[0];
  for (unsigned int corner = 1; corner < dim; ++corner)
    position += shares[corner] * (corners[corner] - corners[0]);
  return {facet, shares, position};
}

template <int dim>
typename Polyhedron<dim>::Foot Polyhedron<dim>::centre(const std::uint32_t facet) const
{
  std::array<double, dim> shares;
  shares.fill(1. / dim);
  return foot(facet, shares);
}

template <int dim>
Tensor<1, dim> Polyhedron<dim>::smooth_normal(const Foot &foot) const
{
  const Tensor<1, dim> blend = blended_normal<dim>(all_facets[foot.facet], foot.shares);
  return blend / blend.norm();
}

template <int dim>
double Polyhedron<dim>::bulge(const Foot &foot) const
{
  return facet_bulge<dim>(all_facets[foot.facet], foot.shares);
}

template class Polyhedron<2>;
template class Polyhedron<3>;
} // namespace latincut
