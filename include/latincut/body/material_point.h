#pragma once

#include <latincut/body/elasticity.h>
#include <latincut/body/space.h>

namespace latincut
{
/// The small strain of a displacement: the symmetric part of its gradient. A body of revolution
/// has a hoop strain beside it.
template <int dim>
Tensor<2, dim> strain_of(const Jet<dim> &displacement)
{
  Tensor<2, dim> strain;
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int j = 0; j <= i; ++j)
      strain[i][j] = strain[j][i] = (displacement.gradient[i][j] + displacement.gradient[j][i]) / 2;
  return strain;
}

/// The part of a stress that acts in the plane.
template <int dim>
Tensor<2, dim> in_plane(const VoigtVector &stress)
{
  Tensor<2, dim> result;
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int j = 0; j < dim; ++j)
      result[i][j] = stress[voigt_index(i, j)];
  return result;
}

/// A body's material at one point. All stresses come from here, in the matrix as in the results.
/// In a piece with a pressure of its own they lack that pressure, which StressField adds.
template <int dim>
class MaterialPoint
{
public:
  using State = typename Elasticity<dim>::State;

  /// With no `time` there is no thermal strain, so that the stress is linear in the displacement.
  /// In a body of revolution, a point whose radius is below `axis_width` counts as on the axis.
  MaterialPoint(const BodyModel<dim> &model, const Point<dim> &position,
                const std::optional<double> time = std::nullopt, const double axis_width = 0,
                const bool without_pressure = false)
      : storage(model.uniform() != nullptr ? nullptr : std::make_unique<Storage>()),
        law(storage ? model.at(position, *storage, without_pressure)
                    : *model.uniform(without_pressure))
  {
    if (model.is_axisymmetric())
      inverse_radius = position[0] > axis_width ? 1 / position[0] : 0;
    if (time && model.thermal_strain)
      thermal_strain = model.thermal_strain->at(
          {position[0], position[1], dim == 3 ? position[dim - 1] : 0}, *time);
  }

  /// sigma = C : (epsilon - thermal strain).
  Tensor<2, dim> stress(const Jet<dim> &displacement) const
  {
    return is_plain() ? law.stress(strain_of(displacement))
                      : in_plane<dim>(state(displacement).stress);
  }

  /// The vector whose component c is sigma : epsilon(N e_c), for a shape function N with this value
  /// and gradient.
  Tensor<1, dim> force_on_shape(const State &whole, const double value,
                                const Tensor<1, dim> &gradient) const
  {
    Tensor<1, dim> force = in_plane<dim>(whole.stress) * gradient;
    force[0] += whole.stress[voigt_index(2, 2)] * hoop_strain(value, gradient[0]);
    return force;
  }

  /// The elastic energy per volume, where `stress` is that of the displacement.
  double energy(const Jet<dim> &displacement, const Tensor<2, dim> &stress) const
  {
    // The stress is symmetric, so the gradient does the work of the strain.
    if (is_plain())
      return scalar_product(stress, displacement.gradient) / 2;
    // The strain across the plane stores energy too.
    return energy(state(displacement));
  }

  /// The same for what state() has given with this inelastic strain.
  double energy(const State &whole, const VoigtVector &inelastic = {}) const
  {
    const VoigtVector free = free_strain(inelastic);
    double sum = 0;
    for (unsigned int index = 0; index < 6; ++index)
      sum += whole.stress[index] * ((index < 3 ? 1 : 2) * whole.strain[index] - free[index]);
    return sum / 2;
  }

  /// The total strain and the stress, with their components out of the plane.
  State state(const Jet<dim> &displacement) const
  {
    return law.state(strain_of(displacement), thermal_strain.value_or(ThermalStrain::Strain()),
                     hoop_strain(displacement.value[0], displacement.gradient[0][0]));
  }

  /// The same where an inelastic strain causes no stress either.
  State state(const Jet<dim> &displacement, const VoigtVector &inelastic) const
  {
    return law.state(strain_of(displacement), free_strain(inelastic),
                     hoop_strain(displacement.value[0], displacement.gradient[0][0]));
  }

  /// The change of volume that the displacement makes beyond the thermal one.
  double dilatation(const Jet<dim> &displacement) const
  {
    const VoigtVector free = free_strain({});
    return trace(displacement.gradient) +
           hoop_strain(displacement.value[0], displacement.gradient[0][0]) -
           (free[0] + free[1] + free[2]);
  }

  /// The same law for a strain that has no hoop part, even on the axis.
  MaterialPoint without_hoop_strain() &&
  {
    inverse_radius.reset();
    return std::move(*this);
  }

  const Elasticity<dim> &elasticity() const { return law; }

  /// The derivative of the stress by the displacement's gradient.
  const Tensor<4, dim> &tangent() const { return law.tensor; }

  /// The matrix that maps a to the traction on `normal` of the displacement a N, where the shape
  /// function N has this value and gradient.
  Tensor<2, dim> traction_of_shape(const Tensor<1, dim> &normal, const double value,
                                   const Tensor<1, dim> &gradient) const
  {
    Tensor<2, dim> map = law.traction_map(normal, gradient);
    if (!inverse_radius)
      return map;
    const Tensor<1, dim> of_hoop =
        in_plane<dim>(law.state({}, {}, hoop_strain(value, gradient[0])).stress) * normal;
    for (unsigned int row = 0; row < dim; ++row)
      map[row][0] += of_hoop[row];
    return map;
  }

  /// The traction that a jump in du/dn causes, for each component of that.
  Tensor<2, dim> acoustic_tensor(const Tensor<1, dim> &normal) const
  {
    return law.traction_map(normal, normal);
  }

  /// Young's modulus, averaged over all directions.
  double modulus() const { return law.modulus; }

private:
  /// Whether the stress follows from the displacement's gradient alone.
  bool is_plain() const { return !thermal_strain && !inverse_radius; }

  /// u_r / r, which on the axis is du_r/dr.
  double hoop_strain(const double radial, const double slope) const
  {
    if (!inverse_radius)
      return 0;
    return *inverse_radius > 0 ? *inverse_radius * radial : slope;
  }

  VoigtVector free_strain(VoigtVector inelastic) const
  {
    for (unsigned int index = 0; thermal_strain && index < 6; ++index)
      inelastic[index] += (*thermal_strain)[index];
    return inelastic;
  }

  using Storage = std::optional<Elasticity<dim>>;

  /// Holds the law of a material that varies. In place it would be cleared at every point.
  std::unique_ptr<Storage> storage;
  const Elasticity<dim> &law;
  std::optional<ThermalStrain::Strain> thermal_strain;
  /// Only in a body of revolution; 0 on its axis.
  std::optional<double> inverse_radius;
};
} // namespace latincut
