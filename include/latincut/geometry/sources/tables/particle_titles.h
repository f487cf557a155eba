#pragma once

#include <string>

namespace latincut
{
/// What the title of a column says about a particle.
struct ParticleTitle
{
  enum class Meaning
  {
    none,
    x,
    y,
    z,
    radius,
    diameter,
    area,
    volume
  };

  /// Of several columns for one axis, or for the size, the one that comes first here is read.
  enum class Rank
  {
    spelt_out,
    /// A mere "r" or "d", or ImageJ's centre of mass.
    abbreviated,
    /// "Points:0", "BaryCenterX", "EqDiameter" and the like.
    of_a_tool,
    /// An area or a volume.
    derived
  };

  Meaning meaning = Meaning::none;
  Rank rank = Rank::spelt_out;
  /// Of length, also for an area or a volume.
  std::string unit;
  /// scikit-image counts the axes as an array does: x is the last one, whichever that is.
  bool is_array_axis = false;
};

/// Understands titles such as "X", "centre_x" and "Radius (mm)", but not "x velocity".
ParticleTitle understand_title(const std::string &cell);
} // namespace latincut
