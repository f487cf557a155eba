#include <latincut/base/threads.h>
#include <latincut/geometry/sources/surfaces/triangle_distance.h>

#include <deal.II/base/symmetric_tensor.h>

namespace latincut
{
namespace
{
double square_distance_to_triangle(const SurfaceTriangle &triangle, const Point<3> &point)
{
  const Tensor<1, 3> normal = doubled_area_vector(triangle);
  double least = std::numeric_limits<double>::max();
  for (unsigned int corner = 0; corner < 3; ++corner)
  {
    const Tensor<1, 3> edge = triangle[(corner + 1) % 3] - triangle[corner];
    const Tensor<1, 3> offset = point - triangle[corner];
    if (cross_product_3d(edge, offset) * normal < 0)
    {
      const double along = std::clamp(offset * edge / edge.norm_square(), 0., 1.);
      least = std::min(least, (offset - along * edge).norm_square());
    }
  }
  if (least < std::numeric_limits<double>::max())
    return least;
  const double height = (point - triangle[0]) * normal;
  return height * height / normal.norm_square();
}

double square_distance_to_interval(const double value, const double lower, const double upper)
{
  const double beyond = value - std::min(std::max(value, lower), upper);
  return beyond * beyond;
}

BoxTree<3> tree_around(const std::vector<SurfaceTriangle> &triangles)
{
  std::vector<BoundingBox<3>> boxes(triangles.size());
  std::transform(triangles.begin(), triangles.end(), boxes.begin(), triangle_bounds);
  return BoxTree<3>(boxes);
}
} // namespace

TriangleDistance::TriangleDistance(std::vector<SurfaceTriangle> surface)
    : triangles(std::move(surface)), tree(tree_around(triangles)),
      oriented_boxes(tree.nodes().size())
{
  parallel_for(oriented_boxes.size(), 64,
               [&](const std::size_t node) { oriented_boxes[node] = fit_box(tree.nodes()[node]); });
}

TriangleDistance::OrientedBox TriangleDistance::fit_box(const BoxTree<3>::Node &node) const
{
  // A sample of the triangles gives axes that are good enough.
  const Point<3> centre = node.box.center();
  const double size = centre.distance(node.box.get_boundary_points().first);
  Tensor<1, 3> sum;
  Tensor<2, 3> moments;
  double count = 0;
  for (unsigned int position = node.begin; position < node.end;
       position += (node.end - node.begin) / 256 + 1)
    for (const Point<3> &corner : triangles[tree.items()[position]])
    {
      const Tensor<1, 3> offset = (corner - centre) / size;
      sum += offset;
      moments += outer_product(offset, offset);
      ++count;
    }
  const auto principal = eigenvectors(symmetrize(moments - outer_product(sum, sum) / count),
                                      dealii::SymmetricTensorEigenvectorMethod::jacobi);

  OrientedBox box;
  box.axes = {principal[0].second, principal[1].second, principal[2].second};
  box.lower.fill(std::numeric_limits<double>::max());
  box.upper.fill(std::numeric_limits<double>::lowest());
  for (unsigned int position = node.begin; position < node.end; ++position)
    for (const Point<3> &corner : triangles[tree.items()[position]])
      for (unsigned int axis = 0; axis < 3; ++axis)
      {
        const double along = corner * box.axes[axis];
        box.lower[axis] = std::min(box.lower[axis], along);
        box.upper[axis] = std::max(box.upper[axis], along);
      }
  return box;
}

double TriangleDistance::operator()(const Point<3> &point) const
{
  const auto bound = [&](const unsigned int node)
  {
    const OrientedBox &box = oriented_boxes[node];
    const auto &[lower, upper] = tree.nodes()[node].box.get_boundary_points();
    double oriented = 0;
    double aligned = 0;
    for (unsigned int axis = 0; axis < 3; ++axis)
    {
      oriented +=
          square_distance_to_interval(point * box.axes[axis], box.lower[axis], box.upper[axis]);
      aligned += square_distance_to_interval(point[axis], lower[axis], upper[axis]);
    }
    return std::max(oriented, aligned);
  };
  return std::sqrt(
      tree.minimum(bound, [&](const unsigned int triangle)
                   { return square_distance_to_triangle(triangles[triangle], point); }));
}
} // namespace latincut
