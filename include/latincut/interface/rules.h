#pragma once

#include <latincut/interface/law.h>

#include <optional>

namespace latincut
{
/// "Interfaces" itself, or one of its subsections.
struct InterfaceRule
{
  Section section;
  std::shared_ptr<const Law> law;
  Field gap;
  /// Not zero where the rule applies.
  Field where;
  /// Whether the depth to which a later body enters an earlier one is their interference.
  bool overlap_interferes = false;
  /// It pushes both faces apart, and the law carries the rest.
  Field fluid_pressure = Field();
  /// The total normal force that a take-up is to reach, until `lock_time`.
  std::optional<Field> preload = std::nullopt;
  double lock_time = INFINITY;
  /// Whether it is the bond of each body with itself across the periodic faces.
  bool is_seam = false;
};

/// A step that ends within this share of the lock time ends at it.
constexpr double lock_time_rounding = 1e-9;

/// The rule for everywhere, then the subsections in their order; the last that applies holds.
std::vector<InterfaceRule> read_interface_rules(const Section &interfaces);

/// A periodic box needs this rule after all others.
InterfaceRule seam_rule(const Section &unit_cell);
} // namespace latincut
