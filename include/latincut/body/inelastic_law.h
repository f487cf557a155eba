#pragma once

#include <latincut/body/material.h>

#include <algorithm>

namespace latincut
{
inline bool is_zero(const VoigtVector &vector)
{
  return std::all_of(vector.begin(), vector.end(), [](const double entry) { return entry == 0; });
}

/// What a material point remembers from one load step to the next. It starts as zeros.
struct InelasticState
{
  /// The stress is C : (total strain - thermal strain - this strain).
  VoigtVector strain = {};
  /// What the results call the plastic strain: the sum of its equivalent increments.
  double equivalent_strain = 0;
  /// The work that the stress has done on `strain`, per volume.
  double dissipated = 0;
  /// For the law's own use.
  std::array<double, 6> variables = {};

  bool is_virgin() const { return equivalent_strain == 0 && is_zero(strain) && is_zero(variables); }
};

/// A law's question: which state does a point reach in one load step? Its stress is then
///   stress - stiffness * (new strain - old strain).
/// All six components count in 2D too.
struct StressTrial
{
  /// What the stress would be if the step were elastic.
  VoigtVector stress;
  const Voigt &stiffness;
  std::array<double, 3> position;
  /// The step's length in `t`.
  double duration;
};

/// The inelastic part of a material: a function of one point's trial stress and state. The step
/// must have one answer, so the material must not soften.
class InelasticLaw
{
public:
  virtual ~InelasticLaw() = default;

  /// `state` is that at the start of the step, and becomes that at its end. Returns whether it has
  /// changed; a cell gets a state only once it does. Thread-safe.
  virtual bool update(const StressTrial &trial, InelasticState &state) const = 0;
};

/// Von Mises plasticity for an isotropic material. Null if the subsection of "Bodies" has neither
/// a Yield stress nor a Hardening curve.
std::shared_ptr<const InelasticLaw> read_von_mises(const Section &body);
} // namespace latincut
