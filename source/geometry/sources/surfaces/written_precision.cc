#include <latincut/geometry/sources/surfaces/written_precision.h>

#include <algorithm>
#include <cmath>

namespace latincut
{
namespace
{
/// A number may have been rounded if it has so many digits and decimals, or very many decimals.
constexpr int fewest_rounded_digits = 5;
constexpr int fewest_rounded_decimals = 3;
constexpr int many_decimals = 6;

/// The number of digits before the decimal point; 0 or less below 1.
int decimal_magnitude(const double size)
{
  return static_cast<int>(std::floor(std::log10(size))) + 1;
}
} // namespace

void WrittenPrecision::add(const std::string_view text, const double value)
{
  const double size = std::abs(value);
  if (size == 0)
    return;
  int n_written = 0;
  int n_needed = 0;
  for (const char character : text.substr(0, text.find_first_of("eE")))
    if (character >= '1' && character <= '9')
      n_needed = ++n_written;
    else if (character == '0' && n_written > 0)
      ++n_written;
  const int magnitude = decimal_magnitude(size);
  const int n_decimals = n_needed - magnitude;
  if (n_decimals < many_decimals &&
      (n_needed < fewest_rounded_digits || n_decimals < fewest_rounded_decimals))
    return;
  most_digits = std::max(most_digits, n_written);
  most_decimals = std::max(most_decimals, n_written - magnitude);
  largest = std::max(largest, size);
  may_be_single = may_be_single && size < std::numeric_limits<float>::max() &&
                  std::abs(size - static_cast<float>(size)) <= std::pow(10., magnitude - n_written);
}

double WrittenPrecision::rounding() const
{
  if (largest == 0)
    return 0;
  const int last_place = std::max(-most_decimals, decimal_magnitude(largest) - most_digits);
  return std::pow(10., last_place) / 2 +
         (may_be_single ? std::numeric_limits<float>::epsilon() / 2 * largest : 0);
}
} // namespace latincut
