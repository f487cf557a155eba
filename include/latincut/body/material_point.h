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

/// A body's material at one point. All stresses come from here, in the matrix as in the results.
template <int dim>
class MaterialPoint
{
public:
  /// With no `time` there is no thermal strain, so that the stress is linear in the displacement.
  MaterialPoint(const BodyModel<dim> &model, const Point<dim> &position,
                const std::optional<double> time = std::nullopt)
      : storage(model.uniform() != nullptr ? nullptr : std::make_unique<Storage>()),
        law(storage ? model.at(position, *storage) : *model.uniform())
  {
    if (time && model.thermal_strain)
      thermal_strain = model.thermal_strain->at(
          {position[0], position[1], dim == 3 ? position[dim - 1] : 0}, *time);
  }

  /// sigma = C : (epsilon - thermal strain).
  Tensor<2, dim> stress(const Jet<dim> &displacement) const
  {
    if (!thermal_strain)
      return law.stress(strain_of(displacement));
    const auto whole = state(displacement);
    Tensor<2, dim> result;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        result[i][j] = whole.stress[voigt_index(i, j)];
    return result;
  }

  /// The elastic energy per volume, where `stress` is that of the displacement.
  double energy(const Jet<dim> &displacement, const Tensor<2, dim> &stress) const
  {
    // The stress is symmetric, so the gradient does the work of the strain.
    if (!thermal_strain)
      return scalar_product(stress, displacement.gradient) / 2;
    // Plane strain holds the thermal strain across the plane back, and that stores energy too.
    const auto whole = state(displacement);
    double sum = 0;
    for (unsigned int index = 0; index < 6; ++index)
      sum += whole.stress[index] *
             ((index < 3 ? 1 : 2) * whole.strain[index] - (*thermal_strain)[index]);
    return sum / 2;
  }

  /// The total strain and the stress, with their components out of the plane.
  typename Elasticity<dim>::State state(const Jet<dim> &displacement) const
  {
    return law.state(strain_of(displacement), thermal_strain.value_or(ThermalStrain::Strain()));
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
  std::optional<ThermalStrain::Strain> thermal_strain;
};
} // namespace latincut
