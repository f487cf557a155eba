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
  /// About the centroid.
  using Modes = RigidVector<dim>;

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
    const Modes modes = resultant_of<dim>(position - centre, direction);
    products += outer_product(weight * modes, modes);
  }

  /// The motion whose field, in the directions that take part, has this force and moment. Sets
  /// `lack` to the share of them that no such field has.
  Modes motion_with(const Modes &totals, double &lack) const;

  double area = 0;

private:
  static constexpr unsigned int n_modes = Modes::dimension;

  Tensor<1, dim> first_moment;
  Tensor<2, n_modes> products;
};
} // namespace latincut
