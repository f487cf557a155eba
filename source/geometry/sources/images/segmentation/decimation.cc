#include <latincut/geometry/sources/images/segmentation/label_surfaces.h>
#include <latincut/geometry/sources/index_groups.h>

#include <boost/container/small_vector.hpp>

namespace latincut
{
namespace
{
/// The sum of the squared distances from a point to some planes, after Garland and Heckbert. Points
/// are counted from a vertex of their own, which keeps the digits.
template <int dim>
struct PlaneDistances
{
  Tensor<2, dim> quadratic;
  Tensor<1, dim> linear;
  double constant = 0;

  double at(const Tensor<1, dim> &point) const
  {
    return point * (quadratic * point + 2 * linear) + constant;
  }

  /// `own_vertex` is counted from that of `other`.
  void add(const PlaneDistances &other, const Tensor<1, dim> &own_vertex)
  {
    quadratic += other.quadratic;
    linear += other.linear + other.quadratic * own_vertex;
    constant += other.at(own_vertex);
  }
};

/// Moves one vertex after the other onto a neighbour. CGAL's and VTK's decimation cannot serve,
/// since three and more surfaces meet along an edge here.
template <int dim>
class EdgeCollapse
{
public:
  EdgeCollapse(LabelSurfaces<dim> &surfaces, const double tolerance)
      : surfaces(surfaces), facets(surfaces.facets), tolerance(tolerance),
        errors(surfaces.vertices.size()), is_settled(errors.size())
  {
    for (const Facet &facet : facets)
      for (unsigned int corner = 0; corner < dim; ++corner)
        errors[facet.corners[corner]].quadratic +=
            outer_product(facet.normals[corner], facet.normals[corner]);
  }

  /// Collapses edges that are far enough apart not to know of each other. Returns whether any did.
  bool sweep()
  {
    const IndexGroups facets_at = IndexGroups::at_corners(errors.size(), facets);
    std::vector<bool> is_changed(errors.size());
    bool any = false;
    for (std::uint32_t vertex = 0; vertex < errors.size(); ++vertex)
    {
      if (is_changed[vertex] || is_settled[vertex])
        continue;
      is_settled[vertex] = true;
      const Ring ring = ring_of(vertex, facets_at);
      boost::container::small_vector<std::pair<double, std::uint32_t>, 16> targets;
      for (const std::uint32_t target : ring)
        if (is_near_enough(vertex, target))
          targets.emplace_back(step(vertex, target).norm_square(), target);
      std::sort(targets.begin(), targets.end());
      for (const auto &[square, target] : targets)
        if (keeps_shape(vertex, target, facets_at) &&
            keeps_topology(vertex, target, ring, facets_at))
        {
          collapse(vertex, target, facets_at);
          for (const std::uint32_t neighbour : ring)
          {
            is_changed[neighbour] = true;
            is_settled[neighbour] = false;
          }
          any = true;
          break;
        }
    }
    facets.erase(std::remove_if(facets.begin(), facets.end(), is_removed), facets.end());
    return any;
  }

private:
  using Facet = typename LabelSurfaces<dim>::Facet;
  using Ring = boost::container::small_vector<std::uint32_t, 16>;

  static bool is_removed(const Facet &facet) { return facet.corners[0] == facet.corners[1]; }

  /// dim if the facet does not have the vertex.
  static unsigned int corner_of(const Facet &facet, const std::uint32_t vertex)
  {
    return std::find(facet.corners.begin(), facet.corners.end(), vertex) - facet.corners.begin();
  }

  Tensor<1, dim> step(const std::uint32_t from, const std::uint32_t to) const
  {
    return surfaces.vertices[to] - surfaces.vertices[from];
  }

  Ring ring_of(const std::uint32_t vertex, const IndexGroups &facets_at) const
  {
    Ring ring;
    for (const std::uint32_t facet : facets_at[vertex])
      for (const std::uint32_t other : facets[facet].corners)
        if (other != vertex && std::find(ring.begin(), ring.end(), other) == ring.end())
          ring.push_back(other);
    return ring;
  }

  bool is_near_enough(const std::uint32_t vertex, const std::uint32_t target) const
  {
    // A tangent plane leaves a curved face four times as far as the chord does.
    const double farthest = 2 * tolerance;
    return (surfaces.fixed_axes[vertex] & ~surfaces.fixed_axes[target]) == 0 &&
           errors[vertex].at(step(vertex, target)) <=
               farthest * farthest * trace(errors[vertex].quadratic);
  }

  /// The facet on the edge from which `facet` takes its normal at the target, or null. Without one
  /// the vertex would leave the rim of a face.
  const Facet *donor_for(const Facet &facet, const std::uint32_t vertex, const std::uint32_t target,
                         const IndexGroups &facets_at) const
  {
    for (const std::uint32_t index : facets_at[vertex])
      if (const Facet &other = facets[index];
          other.face == facet.face && corner_of(other, target) < dim &&
          other.normals[corner_of(other, vertex)] == facet.normals[corner_of(facet, vertex)])
        return &other;
    return nullptr;
  }

  /// No facet may turn away from its smooth face, sag below it, or become a needle.
  bool keeps_shape(const std::uint32_t vertex, const std::uint32_t target,
                   const IndexGroups &facets_at) const
  {
    constexpr double least_cosine = 0.97;
    constexpr double least_fatness = 0.02;
    constexpr double longest_edge = 64;
    for (const std::uint32_t index : facets_at[vertex])
    {
      Facet facet = facets[index];
      if (corner_of(facet, target) < dim)
        continue;
      const Facet *donor = donor_for(facet, vertex, target, facets_at);
      if (donor == nullptr)
        return false;
      const unsigned int moved = corner_of(facet, vertex);
      facet.corners[moved] = target;
      facet.normals[moved] = donor->normals[corner_of(*donor, target)];
      const Tensor<1, dim> area = facet_area_vector(surfaces.corners_of(facet));
      for (unsigned int corner = 0; corner < dim; ++corner)
      {
        const Tensor<1, dim> edge = step(facet.corners[corner], target);
        const double sag = (facet.normals[moved] - facet.normals[corner]) * edge / 8;
        if (area * facet.normals[corner] <= least_cosine * area.norm() ||
            std::abs(sag) > tolerance || edge.norm() > longest_edge ||
            (dim == 3 && area.norm() < least_fatness * edge.norm_square()))
          return false;
      }
    }
    return true;
  }

  /// The link condition: the two ends have no common neighbour but on the facets of their edge.
  bool keeps_topology(const std::uint32_t vertex, const std::uint32_t target, const Ring &ring,
                      const IndexGroups &facets_at) const
  {
    for (const std::uint32_t other : ring)
    {
      const auto joins = [&](const std::uint32_t index)
      { return corner_of(facets[index], other) < dim && corner_of(facets[index], target) < dim; };
      // The lists of changed vertices are out of date, but those of the two together are not.
      if (other != target &&
          std::none_of(facets_at[vertex].begin(), facets_at[vertex].end(), joins) &&
          (std::any_of(facets_at[target].begin(), facets_at[target].end(), joins) ||
           std::any_of(facets_at[other].begin(), facets_at[other].end(), joins)))
        return false;
    }
    return true;
  }

  void collapse(const std::uint32_t vertex, const std::uint32_t target,
                const IndexGroups &facets_at)
  {
    errors[target].add(errors[vertex], step(vertex, target));
    boost::container::small_vector<Facet, 16> changed;
    for (const std::uint32_t index : facets_at[vertex])
    {
      Facet &facet = changed.emplace_back(facets[index]);
      const unsigned int moved = corner_of(facet, vertex);
      if (corner_of(facet, target) < dim)
      {
        facet.corners.fill(vertex);
        continue;
      }
      const Facet *donor = donor_for(facet, vertex, target, facets_at);
      facet.normals[moved] = donor->normals[corner_of(*donor, target)];
      facet.corners[moved] = target;
    }
    for (std::size_t place = 0; place < changed.size(); ++place)
      facets[facets_at[vertex][static_cast<std::ptrdiff_t>(place)]] = changed[place];
  }

  LabelSurfaces<dim> &surfaces;
  std::vector<Facet> &facets;
  double tolerance;
  /// For each vertex, of the tangent planes at all the vertices that it has taken in.
  std::vector<PlaneDistances<dim>> errors;
  /// For each vertex, whether it was tried since its neighbours last changed.
  std::vector<bool> is_settled;
};
} // namespace

template <int dim>
void decimate(LabelSurfaces<dim> &surfaces, const double tolerance)
{
  EdgeCollapse<dim> collapse(surfaces, tolerance);
  while (collapse.sweep())
    ;
}

template void decimate(LabelSurfaces<2> &, double);
template void decimate(LabelSurfaces<3> &, double);
} // namespace latincut
