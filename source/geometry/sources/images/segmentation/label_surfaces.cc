#include <latincut/base/threads.h>
#include <latincut/geometry/sources/images/segmentation/label_surfaces.h>
#include <latincut/geometry/sources/images/segmentation/tangent_planes.h>
#include <latincut/geometry/sources/index_groups.h>

#include <deal.II/base/symmetric_tensor.h>

#include <boost/pending/disjoint_sets.hpp>

#include <unordered_map>

namespace latincut
{
namespace
{
/// Tangent planes that differ by more than 35 degrees have an edge between them.
constexpr double crease_cosine = 0.82;

/// Lays a net on its tangent planes, and divides it into smooth faces and facets.
template <int dim>
class NetOnPlanes
{
public:
  NetOnPlanes(const PixelNet<dim> &net, std::vector<Plane<dim>> tangents)
      : net(net), planes(std::move(tangents)),
        faces_at(IndexGroups::at_corners(net.vertices.size(), net.faces))
  {
    surfaces.vertices = net.vertices;
    surfaces.fixed_axes.resize(net.vertices.size());
    for (std::size_t face = 0; face < planes.size(); ++face)
      for (const std::uint32_t vertex : net.faces[face].corners)
        if (is_unmoved(face))
          surfaces.fixed_axes[vertex] |= 1U << net.faces[face].axis;
    number_smooth_faces();
    place_vertices();
    for (std::size_t face = 0; face < planes.size(); ++face)
      add_facets(face);
  }

  LabelSurfaces<dim> surfaces;

private:
  bool is_unmoved(const std::size_t face) const
  {
    return planes[face].normal == net.faces[face].normal();
  }

  void number_smooth_faces()
  {
    boost::disjoint_sets_with_storage<> groups(planes.size());
    for (std::size_t face = 0; face < planes.size(); ++face)
      for (const std::uint32_t other : net.faces[face].neighbours)
        if (other < face && planes[face].normal * planes[other].normal > crease_cosine)
          groups.union_set(face, std::size_t{other});
    std::vector<std::uint32_t> numbers(planes.size(), PixelNet<dim>::none);
    for (std::size_t face = 0; face < planes.size(); ++face)
    {
      std::uint32_t &number = numbers[groups.find_set(face)];
      if (number == PixelNet<dim>::none)
      {
        number = surfaces.face_labels.size();
        surfaces.face_labels.push_back(net.faces[face].labels);
      }
      smooth_face.push_back(number);
    }
  }

  /// The inverse of the sum of n n^T over a vertex's planes, in the directions that these fix: one
  /// on a smooth face, two on an edge and all at a corner.
  dealii::SymmetricTensor<2, dim> compliance_at(const std::size_t vertex) const
  {
    constexpr double least_share = 0.04;
    dealii::SymmetricTensor<2, dim> sum;
    for (const std::uint32_t face : faces_at[vertex])
      sum += symmetrize(outer_product(planes[face].normal, planes[face].normal));
    const auto modes = eigenvectors(sum, dealii::SymmetricTensorEigenvectorMethod::jacobi);
    dealii::SymmetricTensor<2, dim> inverse;
    for (const auto &[value, direction] : modes)
      if (value > least_share * modes[0].first)
        inverse += symmetrize(outer_product(direction, direction)) / value;
    return inverse;
  }

  void place_vertex(const std::size_t vertex, const dealii::SymmetricTensor<2, dim> &compliance)
  {
    constexpr double longest_shift = 0.5 + pixel_misfit;
    Point<dim> &position = surfaces.vertices[vertex];
    Tensor<1, dim> pull;
    for (const std::uint32_t face : faces_at[vertex])
      pull -= planes[face].height(position) * planes[face].normal;
    position += compliance * pull;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const double shift = (surfaces.fixed_axes[vertex] >> axis & 1) != 0 ? 0 : longest_shift;
      const double corner = net.vertices[vertex][axis];
      position[axis] = std::clamp(position[axis], corner - shift, corner + shift);
    }
  }

  /// The planes around a vertex do not quite meet, least of all where labels do. Vertices and
  /// planes therefore follow each other in turns, which spreads the misfit and keeps the normals.
  void place_vertices()
  {
    constexpr unsigned int n_turns = 12;
    constexpr std::size_t grain = 4096;
    std::vector<dealii::SymmetricTensor<2, dim>> compliances(net.vertices.size());
    parallel_for(compliances.size(), grain,
                 [&](const std::size_t vertex)
                 {
                   compliances[vertex] = compliance_at(vertex);
                   Point<dim> sum;
                   for (const std::uint32_t face : faces_at[vertex])
                     sum += planes[face].origin;
                   surfaces.vertices[vertex] = sum / static_cast<double>(faces_at[vertex].size());
                 });
    const auto follow_corners = [&](const std::size_t face)
    {
      double height = 0;
      for (const std::uint32_t vertex : net.faces[face].corners)
        height += planes[face].height(surfaces.vertices[vertex]);
      planes[face].origin += height / PixelNet<dim>::n_corners * planes[face].normal;
    };
    for (unsigned int turn = 0; turn < n_turns; ++turn)
    {
      parallel_for(compliances.size(), grain,
                   [&](const std::size_t vertex) { place_vertex(vertex, compliances[vertex]); });
      parallel_for(planes.size(), grain, follow_corners);
    }
  }

  Tensor<1, dim> normal_at(const std::size_t face, const std::uint32_t vertex) const
  {
    Tensor<1, dim> sum;
    for (const std::uint32_t other : faces_at[vertex])
      if (smooth_face[other] == smooth_face[face] &&
          planes[other].normal * planes[face].normal > crease_cosine)
        sum += planes[other].normal;
    return sum / sum.norm();
  }

  /// A square is divided along the diagonal that leaves its smaller half larger.
  void add_facets(const std::size_t face)
  {
    const auto &corners = net.faces[face].corners;
    const auto facet_from = [&](const unsigned int first)
    {
      typename LabelSurfaces<dim>::Facet facet{{}, {}, smooth_face[face]};
      for (unsigned int corner = 0; corner < dim; ++corner)
        facet.corners[corner] = corners[(first + corner) % corners.size()];
      return facet;
    };
    const auto area_from = [&](const unsigned int first)
    { return facet_area_vector(surfaces.corners_of(facet_from(first))) * planes[face].normal; };
    const bool turns =
        dim == 3 && std::min(area_from(1), area_from(3)) > std::min(area_from(0), area_from(2));
    for (unsigned int first = turns ? 1 : 0; first < corners.size(); first += 2)
    {
      auto &facet = surfaces.facets.emplace_back(facet_from(first));
      for (unsigned int corner = 0; corner < dim; ++corner)
        facet.normals[corner] = normal_at(face, facet.corners[corner]);
    }
  }

  const PixelNet<dim> &net;
  std::vector<Plane<dim>> planes;
  IndexGroups faces_at;
  /// For each face of the net.
  std::vector<std::uint32_t> smooth_face;
};

/// An even pressure is in balance only if the smooth normals are the facet's on average. Junctions,
/// rough spots and the restored volumes have turned the facets, so the normals follow. A triangle
/// on a curved face may differ from their mean by as much as they do.
template <int dim>
void turn_normals_to_facet(SurfaceFacet<dim> &facet, const Tensor<1, dim> &normal)
{
  Tensor<1, dim> mean;
  for (const Tensor<1, dim> &own : facet.normals)
    mean += own;
  mean /= mean.norm();
  double spread = 0;
  for (const Tensor<1, dim> &own : facet.normals)
    spread = std::max(spread, dim == 2 ? 0 : (own - mean).norm());
  const Tensor<1, dim> turn = normal - mean;
  if (mean * normal < crease_cosine)
    facet.normals.fill(normal);
  else if (turn.norm() > spread)
    for (Tensor<1, dim> &own : facet.normals)
    {
      own += (1 - spread / turn.norm()) * turn;
      own /= own.norm();
    }
}

template <int dim>
LabelSurfaces<dim> laid_on_pixels(const PixelNet<dim> &net)
{
  std::vector<Plane<dim>> planes;
  planes.reserve(net.faces.size());
  for (const auto &face : net.faces)
    planes.push_back({face.centre, face.normal()});
  return NetOnPlanes<dim>(net, std::move(planes)).surfaces;
}
} // namespace

template <int dim>
LabelSurfaces<dim> label_surfaces(const LabelGrid<dim> &grid, const bool smooth)
{
  // In pixels. Segments cost little, so they stay short.
  constexpr double tolerance = dim == 2 ? 0.003 : 0.04;
  constexpr double rounding = 1e-9;
  const PixelNet<dim> net(grid);
  LabelSurfaces<dim> surfaces =
      smooth ? std::move(NetOnPlanes<dim>(net, tangent_planes(net)).surfaces) : laid_on_pixels(net);
  std::vector<Point<dim>> placed = std::exchange(surfaces.vertices, net.vertices);
  const EnclosedVolumes<dim> volumes(surfaces);
  surfaces.vertices = std::move(placed);
  decimate(surfaces, smooth ? tolerance : rounding);
  volumes.restore(surfaces);
  return surfaces;
}

template <int dim>
std::map<std::uint32_t, std::vector<SurfaceFacet<dim>>> LabelSurfaces<dim>::solids() const
{
  std::map<std::uint32_t, std::vector<SurfaceFacet<dim>>> result;
  std::map<std::uint32_t, std::unordered_map<std::uint32_t, std::uint32_t>> face_numbers;
  for (const Facet &facet : facets)
  {
    SurfaceFacet<dim> own{corners_of(facet), facet.normals};
    const Tensor<1, dim> area = facet_area_vector(own.corners);
    if (area.norm_square() == 0)
      continue;
    turn_normals_to_facet(own, area / area.norm());
    for (const std::uint32_t label : face_labels[facet.face])
    {
      if (label != LabelGrid<dim>::unclaimed && label != LabelGrid<dim>::beyond)
      {
        auto &numbers = face_numbers[label];
        own.face = numbers.try_emplace(facet.face, numbers.size()).first->second;
        result[label].push_back(own);
      }
      std::swap(own.corners[0], own.corners[1]);
      std::swap(own.normals[0], own.normals[1]);
      for (Tensor<1, dim> &normal : own.normals)
        normal = -normal;
    }
  }
  return result;
}

template <int dim>
double LabelSurfaces<dim>::stepped_share() const
{
  // In pixels; and more faces than a block, or a few of them, would have.
  constexpr double largest_step = 6;
  constexpr unsigned int many_faces = 7 * dim;
  std::vector<double> areas(face_labels.size());
  boost::disjoint_sets_with_storage<> runs(face_labels.size());
  const IndexGroups facets_at = IndexGroups::at_corners(vertices.size(), facets);
  for (const Facet &facet : facets)
  {
    if (face_labels[facet.face][1] == LabelGrid<dim>::beyond)
      continue;
    areas[facet.face] += facet_area_vector(corners_of(facet)).norm();
    for (const std::uint32_t vertex : facet.corners)
      for (const std::uint32_t other : facets_at[vertex])
        if (face_labels[facets[other].face] == face_labels[facet.face])
          runs.union_set(std::size_t{facet.face}, std::size_t{facets[other].face});
  }
  const auto is_small = [&](const std::size_t face)
  { return areas[face] <= std::pow(largest_step, dim - 1); };
  std::vector<unsigned int> counts(areas.size());
  for (std::size_t face = 0; face < areas.size(); ++face)
    counts[runs.find_set(face)] += is_small(face) ? 1 : 0;
  double stepped = 0;
  for (std::size_t face = 0; face < areas.size(); ++face)
    stepped += is_small(face) && counts[runs.find_set(face)] > many_faces ? areas[face] : 0;
  return stepped > 0 ? stepped / std::accumulate(areas.begin(), areas.end(), 0.) : 0;
}

template struct LabelSurfaces<2>;
template struct LabelSurfaces<3>;
template LabelSurfaces<2> label_surfaces(const LabelGrid<2> &, bool);
template LabelSurfaces<3> label_surfaces(const LabelGrid<3> &, bool);
} // namespace latincut
