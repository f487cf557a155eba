#pragma once

#include <limits>
#include <string_view>

namespace latincut
{
/// Tells from the digits of a file's numbers how far they have been rounded.
///
/// A writer keeps a fixed count of either digits or decimals, and may drop zeros at the end. Short
/// numbers such as 10, 3.1 or 5000001.25 were drawn so, and are exact.
class WrittenPrecision
{
public:
  /// `text` is a decimal number with the finite `value`.
  void add(std::string_view text, double value);

  /// The most by which a number may be off.
  double rounding() const;

private:
  int most_digits = 0;
  int most_decimals = std::numeric_limits<int>::min();
  /// Among the numbers that are not short.
  double largest = 0;
  /// Whether they may all have been held in single precision before they were written.
  bool may_be_single = true;
};
} // namespace latincut
