#pragma once

#include <latincut/body/material.h>

#include <optional>

namespace latincut
{
/// What holds for all bodies: the keys of "Loading" that act on them, and their symmetry.
struct Environment
{
  Environment() = default;
  Environment(const Section &loading, unsigned int dimension);

  std::optional<Field> temperature_change;
  /// Empty if there is none.
  std::vector<Field> gravity;
  /// Whether they are bodies of revolution, with the radius x and the axis y.
  bool is_axisymmetric = false;
};

/// Refuses a temperature change or gravity that acts on no body, and returns a warning for each
/// body that one of them leaves out.
std::vector<std::string> check_environment(const Section &top);

/// The strain that a body takes without stress when its temperature changes.
class ThermalStrain
{
public:
  /// In Voigt's order, with engineering shear strains.
  using Strain = std::array<double, 6>;

  /// Nothing unless the body expands and the temperature changes.
  static std::optional<ThermalStrain> read(const Section &body, const Environment &environment,
                                           unsigned int dimension);

  Strain at(const std::array<double, 3> &position, double time) const;
  bool depends_on_position() const;

private:
  Field temperature_change;
  /// One, or one for each axis of `frame`.
  std::vector<Field> expansions;
  MaterialFrame frame = {nullptr, true};
};
} // namespace latincut
