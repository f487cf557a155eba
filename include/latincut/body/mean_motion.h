#pragma once

#include <latincut/base/turns.h>

namespace latincut
{
/// The rigid motions of a surface, with which a total force and moment become a traction, and a
/// displacement gets a mean rotation. Both are projections in L2.
///
/// It is built in two passes over the surface's points, each followed by a sum over the ranks, for
/// which it holds nothing but doubles.
template <int dim>
class MeanMotion
{
public:
  /// A translation and a rotation about the centroid, or a force and a moment about it.
  struct Rigid
  {
    Tensor<1, dim> along;
    Turn<dim> about;
  };

  /// The first pass.
  void add_area(const Point<dim> &position, const double weight)
  {
    area += weight;
    first_moment += weight * position;
  }
  Point<dim> centroid() const { return Point<dim>(first_moment / area); }

  /// The second pass, for each of the orthonormal directions in which the point takes part.
  void add_direction(const Point<dim> &centre, const Point<dim> &position,
                     const Tensor<1, dim> &direction, const double weight)
  {
    const Modes modes = joined({direction, moment_of<dim>(position - centre, direction)});
    products += outer_product(weight * modes, modes);
  }

  /// The motion whose field, in the directions that take part, has this force and moment. Sets
  /// `lack` to the share of them that no such field has.
  Rigid motion_with(const Rigid &totals, double &lack) const;

  double area = 0;

private:
  static constexpr unsigned int n_modes = dim + Turn<dim>::dimension;
  using Modes = Tensor<1, n_modes>;

  static Modes joined(const Rigid &rigid)
  {
    Modes modes;
    for (unsigned int mode = 0; mode < n_modes; ++mode)
      modes[mode] = mode < dim ? rigid.along[mode] : rigid.about[mode - dim];
    return modes;
  }

  Tensor<1, dim> first_moment;
  Tensor<2, n_modes> products;
};
} // namespace latincut
