#pragma once

#include <latincut/body/elasticity.h>
#include <latincut/body/space.h>

namespace latincut
{
/// The small strain of a displacement: the symmetric part of its gradient.
template <int dim>
Tensor<2, dim> strain_of(const Jet<dim> &displacement)
{
  Tensor<2, dim> strain;
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int j = 0; j <= i; ++j)
      strain[i][j] = strain[j][i] = (displacement.gradient[i][j] + displacement.gradient[j][i]) / 2;
  return strain;
}

/// A body's material at one point. All stresses come from here, in the matrix as in the results, so
/// this is where a strain that causes no stress, or a state of the material, belongs.
template <int dim>
class MaterialPoint
{
public:
  MaterialPoint(const BodyModel<dim> &model, const Point<dim> &position)
      : storage(model.uniform() != nullptr ? nullptr : std::make_unique<Storage>()),
        law(storage ? model.at(position, *storage) : *model.uniform())
  {
  }

  /// sigma = C : epsilon.
  Tensor<2, dim> stress(const Jet<dim> &displacement) const
  {
    return law.stress(strain_of(displacement));
  }

  /// Strain and stress with their components out of the plane.
  typename Elasticity<dim>::State state(const Jet<dim> &displacement) const
  {
    return law.state(strain_of(displacement));
  }

  /// The derivative of the stress by the displacement's gradient.
  const Tensor<4, dim> &tangent() const { return law.tensor; }

  /// The matrix that maps a to the traction on `normal` of the displacement a N, where the shape
  /// function N has this gradient.
  Tensor<2, dim> traction_of_shape(const Tensor<1, dim> &normal,
                                   const Tensor<1, dim> &gradient) const
  {
    return law.traction_map(normal, gradient);
  }

  /// The traction that a jump in du/dn causes, for each component of that.
  Tensor<2, dim> acoustic_tensor(const Tensor<1, dim> &normal) const
  {
    return law.traction_map(normal, normal);
  }

  /// Young's modulus, averaged over all directions.
  double modulus() const { return law.modulus; }

private:
  using Storage = std::optional<Elasticity<dim>>;

  /// Holds the law of a material that varies. In place it would be cleared at every point.
  std::unique_ptr<Storage> storage;
  const Elasticity<dim> &law;
};
} // namespace latincut
