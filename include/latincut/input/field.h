#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace latincut
{
/// A formula of the user's in x, y, z and t. Copies share one formula, and any number of threads
/// may evaluate it at once.
class Field
{
public:
  class Formula;

  /// A constant.
  explicit Field(double constant = 0);
  explicit Field(std::shared_ptr<const Formula> formula);

  /// Throws an InputError with the key's place and the point if the value is not finite.
  double value(const std::array<double, 3> &position, double time = 0) const;

  /// The same, but the value may be infinite or not a number.
  double unchecked_value(const std::array<double, 3> &position, double time = 0) const;

  /// value() at a dealii::Point.
  template <typename PointType>
  double operator()(const PointType &point, const double time = 0) const
  {
    if (!formula)
      return constant;
    std::array<double, 3> position{};
    for (unsigned int axis = 0; axis < PointType::dimension; ++axis)
      position[axis] = point[axis];
    return value(position, time);
  }

  /// Of a condition: fields such that it turns from true to false only where one of them changes
  /// its sign. They need not be finite everywhere that the condition is.
  const std::vector<Field> &borders() const;

  bool depends_on_position() const;
  bool depends_on_time() const;
  bool is_zero() const { return !formula && constant == 0; }

private:
  double constant = 0;
  /// Null for a constant.
  std::shared_ptr<const Formula> formula;
};

/// Whether any of them depends on the position.
inline bool any_varies(const std::vector<Field> &fields)
{
  return std::any_of(fields.begin(), fields.end(),
                     [](const Field &field) { return field.depends_on_position(); });
}

/// The variables that a field may use beside the constants. In 2D, z is refused.
enum class Variables
{
  position,
  position_and_time
};
} // namespace latincut
