#include <latincut/interface/levers.h>

#include <cassert>

namespace latincut
{
template <int dim>
template <typename Visit>
void Levers<dim>::for_each_point(const Visit &visit) const
{
  for (const Patch &patch : interfaces.patches())
    for (std::size_t point = patch.begin; widths[patch.sheet] > 0 && point < patch.end; ++point)
      for (unsigned int side = 0; side < 2; ++side)
        visit(patch, point, side);
}

template <int dim>
Levers<dim>::Levers(const Interfaces<dim> &interfaces)
    : interfaces(interfaces), widths(interfaces.sheets().size()), sides(widths.size())
{
  const auto &points = interfaces.points();
  for (const Patch &patch : interfaces.patches())
    if (interfaces.rule(patch).law->tractions() != Law::Tractions::normal_only)
      for (std::size_t point = patch.begin; point < patch.end; ++point)
        widths[patch.sheet] = std::max(widths[patch.sheet], std::abs(points[point].distance));
  mpi::max(widths);
  if (std::all_of(widths.begin(), widths.end(), [](const double width) { return width == 0; }))
  {
    widths.clear();
    return;
  }

  std::vector<std::array<Side, 2>> sums(sides.size());
  for_each_point(
      [&](const Patch &patch, const std::size_t point, const unsigned int side)
      {
        sums[patch.sheet][side].centre += points[point].weight * radius(patch, point, side) /
                                          interfaces.sheets()[patch.sheet].area;
      });
  mpi::sum_doubles(sums);
  sides = sums;

  // int |r|^2 I - r (x) r, with r from the side's centre. In 2D only the rotation about z counts,
  // to which the second term adds nothing.
  std::vector<std::array<Tensor<2, 3>, 2>> inertias(sides.size());
  const Tensor<2, 3> identity({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
  for_each_point(
      [&](const Patch &patch, const std::size_t point, const unsigned int side)
      {
        const Tensor<1, 3> offset = radius(patch, point, side);
        inertias[patch.sheet][side] +=
            points[point].weight *
            (offset.norm_square() * identity - (dim - 2.) * outer_product(offset, offset));
      });
  mpi::sum_doubles(inertias);
  for (std::size_t sheet = 0; sheet < sides.size(); ++sheet)
    for (unsigned int side = 0; side < 2 && widths[sheet] > 0; ++side)
    {
      // A sheet narrower than its void cannot carry the whole couple.
      const Tensor<2, 3> &inertia = inertias[sheet][side];
      const double least = determinant(inertia) > 0 ? 1 / invert(inertia).norm() : 0;
      const double needed = interfaces.sheets()[sheet].area * widths[sheet] * widths[sheet];
      constexpr double negligible_share = 1e-30;
      if (needed > negligible_share * trace(inertia))
        sides[sheet][side].inverse_inertia =
            invert(inertia + std::max(0., needed - least) * identity);
    }
}

template <int dim>
Tensor<1, 3> Levers<dim>::arm(const std::size_t point) const
{
  return resized<3>(interfaces.points()[point].distance / 2 * interfaces.points()[point].normal);
}

template <int dim>
Tensor<1, 3> Levers<dim>::radius(const Patch &patch, const std::size_t point,
                                 const unsigned int side) const
{
  return resized<3, dim>(interfaces.points()[point].position) + 2. * side * arm(point) -
         sides[patch.sheet][side].centre;
}

template <int dim>
template <typename Moment>
typename Levers<dim>::Turns Levers<dim>::rotations(const Moment &moment) const
{
  Turns turns(sides.size());
  for_each_point(
      [&](const Patch &patch, const std::size_t point, const unsigned int side) {
        turns[patch.sheet][side] += interfaces.points()[point].weight * moment(patch, point, side);
      });
  mpi::sum_doubles(turns);
  for (std::size_t sheet = 0; sheet < turns.size(); ++sheet)
    for (unsigned int side = 0; side < 2; ++side)
      turns[sheet][side] = sides[sheet][side].inverse_inertia * turns[sheet][side];
  return turns;
}

template <int dim>
void Levers<dim>::add_to_trials(Vector &trials, const Vector &displacements) const
{
  if (widths.empty())
    return;
  const std::size_t n_points = interfaces.points().size();
  assert(displacements.size() >= 2 * n_points * dim && "both sides need their displacements");
  const Turns turns = rotations(
      [&](const Patch &patch, const std::size_t point, const unsigned int side)
      {
        return cross_product_3d(radius(patch, point, side),
                                resized<3>(tensor_at<dim>(displacements, side * n_points + point)));
      });
  for_each_point(
      [&](const Patch &patch, const std::size_t point, const unsigned int side)
      {
        add_at(trials, point,
               resized<dim>(-patch.k / 2 * cross_product_3d(turns[patch.sheet][side], arm(point))));
      });
}

template <int dim>
void Levers<dim>::add_couples(Vector &on_sides, const double factor, const Vector &tractions) const
{
  if (widths.empty())
    return;
  const std::size_t n_points = interfaces.points().size();
  assert(on_sides.size() >= 2 * n_points * dim && "the couples act on both sides");
  // On the second body both the arm and the traction are reversed.
  const Turns turns = rotations(
      [&](const Patch & /*patch*/, const std::size_t point, unsigned int /*side*/)
      { return cross_product_3d(arm(point), resized<3>(tensor_at<dim>(tractions, point))); });
  for_each_point(
      [&](const Patch &patch, const std::size_t point, const unsigned int side)
      {
        add_at(on_sides, side * n_points + point,
               resized<dim>(factor * cross_product_3d(turns[patch.sheet][side],
                                                      radius(patch, point, side))));
      });
}

template class Levers<2>;
template class Levers<3>;
} // namespace latincut
