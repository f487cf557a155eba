#include <latincut/base/log.h>
#include <latincut/body/material.h>
#include <latincut/input/schema.h>

#include <algorithm>

namespace latincut
{
namespace
{
const Declaration frame_keys(
    "Bodies/*",
    {{"First axis", "", "vector field",
      "Orthotropic and anisotropic: the direction of the material's axis 1. The default is x."},
     {"Second axis", "", "vector field",
      "The direction of axis 2, which is made perpendicular to axis 1. The default is "
      "perpendicular to axis 1 and to z, or y where axis 1 runs along z."},
     {"Euler angles", "", "three numbers",
      "Instead of the two axes: Bunge's angles in degrees, which turn the material's frame from "
      "the model's about z, then its own axis 1, then its own axis 3."}});

/// M C M^T, where Bond's matrix M turns a stress from the frame with the given axes.
Voigt rotated(const Voigt &local, const std::array<Tensor<1, 3>, 3> &axes)
{
  Voigt bond{};
  for (unsigned int i = 0; i < 3; ++i)
    for (unsigned int j = i; j < 3; ++j)
      for (unsigned int a = 0; a < 3; ++a)
        for (unsigned int b = 0; b < 3; ++b)
          bond[voigt_index(i, j)][voigt_index(a, b)] += axes[a][i] * axes[b][j];
  const auto times_transposed = [](const Voigt &left, const Voigt &right)
  {
    Voigt product{};
    for (unsigned int row = 0; row < 6; ++row)
      for (unsigned int column = 0; column < 6; ++column)
        for (unsigned int inner = 0; inner < 6; ++inner)
          product[row][column] += left[row][inner] * right[column][inner];
    return product;
  };
  return times_transposed(times_transposed(bond, local), bond);
}

std::array<Tensor<1, 3>, 3> axes_from_euler_angles(const std::vector<double> &degrees)
{
  std::array<Tensor<1, 3>, 3> axes = {Point<3>::unit_vector(0), Point<3>::unit_vector(1),
                                      Point<3>::unit_vector(2)};
  for (unsigned int turn = 0; turn < 3; ++turn)
  {
    const double angle = degrees[turn] * dealii::numbers::PI / 180;
    Tensor<1, 3> &first = axes[turn % 2];
    Tensor<1, 3> &second = axes[turn % 2 + 1];
    const Tensor<1, 3> turned = std::cos(angle) * first + std::sin(angle) * second;
    second = std::cos(angle) * second - std::sin(angle) * first;
    first = turned;
  }
  return axes;
}

Tensor<1, 3> vector_at(const std::vector<Field> &components, const std::array<double, 3> &position)
{
  Tensor<1, 3> result;
  for (unsigned int axis = 0; axis < components.size(); ++axis)
    result[axis] = components[axis].value(position);
  return result;
}
} // namespace

MaterialFrame read_material_frame(const Section &body, const unsigned int dimension)
{
  if (body.has("Euler angles"))
  {
    if (body.has("First axis") || body.has("Second axis"))
      body.fail("Euler angles", "an axis is set too. Give either the angles or the axes");
    const MaterialFrame::Axes turned = axes_from_euler_angles(body.numbers("Euler angles", 3));
    return {[turned](const std::array<double, 3> & /*position*/) { return turned; }, true};
  }
  const auto read = [&](const char *key) {
    return body.has(key) ? body.fields(key, dimension, Variables::position) : std::vector<Field>();
  };
  const std::vector<Field> first = read("First axis");
  const std::vector<Field> second = read("Second axis");

  const auto axes_at = [=](const std::array<double, 3> &position)
  {
    const auto place = [&] { return coordinates(Point<3>(position[0], position[1], position[2])); };
    std::array<Tensor<1, 3>, 3> axes;
    axes[0] = first.empty() ? Point<3>::unit_vector(0) : vector_at(first, position);
    if (axes[0].norm() == 0)
      body.fail("First axis", "has no length at " + place() + ", so it gives no direction");
    axes[0] /= axes[0].norm();
    axes[1] = second.empty() ? cross_product_3d(Point<3>::unit_vector(2), axes[0])
                             : vector_at(second, position);
    if (second.empty() && axes[1].norm() < 1e-8)
      axes[1] = Point<3>::unit_vector(1);
    const double length = axes[1].norm();
    axes[1] -= (axes[1] * axes[0]) * axes[0];
    if (axes[1].norm() <= 1e-8 * length)
      body.fail("Second axis", "is zero or parallel to the first axis at " + place());
    axes[1] /= axes[1].norm();
    axes[2] = cross_product_3d(axes[0], axes[1]);
    return axes;
  };
  return {axes_at, !any_varies(first) && !any_varies(second)};
}

Material in_material_frame(const Voigt &local, const Section &body, const unsigned int dimension)
{
  const MaterialFrame frame = read_material_frame(body, dimension);
  return {[local, frame](const std::array<double, 3> &position)
          { return rotated(local, frame.axes(position)); },
          frame.is_uniform};
}

bool is_stable(const Voigt &stiffness)
{
  // Gaussian elimination meets only positive pivots.
  Voigt rest = stiffness;
  for (unsigned int pivot = 0; pivot < 6; ++pivot)
  {
    if (!(rest[pivot][pivot] > 1e-12 * std::abs(stiffness[pivot][pivot])))
      return false;
    for (unsigned int row = pivot + 1; row < 6; ++row)
      for (unsigned int column = pivot + 1; column < 6; ++column)
        rest[row][column] -= rest[row][pivot] * rest[pivot][column] / rest[pivot][pivot];
  }
  return true;
}
} // namespace latincut
