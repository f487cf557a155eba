#pragma once

#include <latincut/geometry/level_set.h>
#include <latincut/geometry/sources/images/pixel_levels.h>

namespace latincut
{
/// In pixel coordinates, pixel i runs from i to i + 1.
template <int dim>
BoundingBox<dim> pixel_extent(const Image &image)
{
  Point<dim> upper;
  for (unsigned int axis = 0; axis < dim; ++axis)
    upper[axis] = static_cast<double>(image.size[axis]);
  return BoundingBox<dim>(std::make_pair(Point<dim>(), upper));
}

/// In pixels: how far before a face of the box an image may end and still reach it. Headers give
/// the spacing to about six digits.
inline double image_edge_tolerance(const double n_pixels)
{
  constexpr double absolute = 1e-3;
  constexpr double relative = 1e-5;
  return absolute + relative * n_pixels;
}

/// The multilinear interpolant of the pixels' levels, in pixel coordinates. Each edge of the image
/// that cuts through the mesh's box is a further side.
template <int dim>
class ImageLevelSet : public LevelSet<dim>
{
public:
  ImageLevelSet(const Image &image, PixelLevels levels, const BoundingBox<dim> &box)
      : size(image.size), extent(pixel_extent<dim>(image)), levels(std::move(levels))
  {
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const double length = extent.upper_bound(axis);
      const double tolerance = image_edge_tolerance(length);
      if (box.lower_bound(axis) < -tolerance)
        edges.push_back({axis, 0, -1, -box.lower_bound(axis)});
      if (box.upper_bound(axis) > length + tolerance)
        edges.push_back({axis, length, 1, box.upper_bound(axis) - length});
    }
  }

  double value(const Point<dim> &point) const override
  {
    double greatest = interpolate(point);
    for (unsigned int side = 1; side < n_sides(); ++side)
      greatest = std::max(greatest, side_value(0, side, point));
    return greatest;
  }

  bool is_smooth() const override { return false; }

  double side_value(const unsigned int /*part*/, const unsigned int side,
                    const Point<dim> &point) const final
  {
    if (side == 0)
      return interpolate(point);
    const Edge &edge = edges[side - 1];
    return edge.outward * (point[edge.axis] - edge.position);
  }

  unsigned int n_sides() const final { return static_cast<unsigned int>(edges.size()) + 1; }
  std::optional<BoundingBox<dim>> bounds() const override { return extent; }

  /// Whether the image ends less than a pixel before a face of the box, which is seldom meant.
  bool just_misses_box() const
  {
    constexpr double almost_a_pixel = 0.99;
    return std::any_of(edges.begin(), edges.end(),
                       [](const Edge &edge) { return edge.gap < almost_a_pixel; });
  }

private:
  struct Edge
  {
    unsigned int axis;
    double position;
    double outward;
    double gap;
  };

  double interpolate(const Point<dim> &point) const
  {
    std::array<std::size_t, dim> below{};
    std::array<double, dim> fraction{};
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const double index = std::clamp(point[axis] - 0.5, 0., extent.upper_bound(axis) - 1);
      below[axis] = static_cast<std::size_t>(index);
      fraction[axis] = index - std::floor(index);
    }
    double sum = 0;
    for (unsigned int corner = 0; corner < 1U << unsigned{dim}; ++corner)
    {
      double weight = 1;
      std::size_t pixel = 0;
      for (unsigned int axis = dim; axis-- > 0;)
      {
        const unsigned int step = corner >> axis & 1U;
        weight *= step == 1 ? fraction[axis] : 1 - fraction[axis];
        pixel = pixel * size[axis] + below[axis] + step;
      }
      // The corners beyond the last pixel have no weight.
      if (weight > 0)
        sum += weight * levels(pixel);
    }
    return sum;
  }

  std::array<std::size_t, 3> size;
  BoundingBox<dim> extent;
  PixelLevels levels;
  std::vector<Edge> edges;
};
} // namespace latincut
