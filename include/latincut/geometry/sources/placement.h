#pragma once

#include <latincut/geometry/level_set.h>
#include <latincut/input/section.h>

#include <memory>

namespace latincut
{
template <int dim>
using LevelSetPointer = std::shared_ptr<const LevelSet<dim>>;

/// An affine map from a source's own coordinates to the model's.
template <int dim>
class Placement
{
public:
  Placement(const Tensor<2, dim> &matrix, const Tensor<1, dim> &shift);

  /// Scale, then Rotate, then Translate, as `section` gives them.
  static Placement read(const Section &section);

  Point<dim> to_model(const Point<dim> &point) const { return Point<dim>(matrix * point + shift); }
  Point<dim> to_source(const Point<dim> &point) const
  {
    return Point<dim>(inverse * Tensor<1, dim>(point - shift));
  }
  /// The least box around the image of `box`.
  BoundingBox<dim> to_model(const BoundingBox<dim> &box) const;
  BoundingBox<dim> to_source(const BoundingBox<dim> &box) const;

  const Tensor<2, dim> &linear_part() const { return matrix; }

  /// The map that applies `first` and then this one.
  Placement after(const Placement &first) const;

  /// The factor on lengths: the geometric mean of those along the axes.
  double mean_scale() const;

  bool operator==(const Placement &other) const
  {
    return matrix == other.matrix && shift == other.shift;
  }

  /// `level_set`, which is in the source's coordinates, in the model's. A distance stays a distance
  /// if all axes are scaled alike.
  LevelSetPointer<dim> apply(const LevelSetPointer<dim> &level_set) const;

private:
  Tensor<2, dim> matrix;
  Tensor<2, dim> inverse;
  Tensor<1, dim> shift;
};

/// The placement in space of a 2D problem's solid. Each key may have its 3D form, or its 2D form,
/// which acts within the plane.
Placement<3> read_placement_in_space(const Section &section);

/// The value of a key that holds one number an axis.
template <int dim>
Point<dim> read_point(const Section &section, const std::string &key);

/// The same where a single number stands for all axes.
template <int dim>
Point<dim> read_factors(const Section &section, const std::string &key);
} // namespace latincut
