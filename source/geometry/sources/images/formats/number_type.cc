#include "number_type.h"

#include <boost/endian/conversion.hpp>

#include <array>
#include <cassert>
#include <charconv>
#include <cmath>
#include <cstring>

namespace latincut::images
{
namespace
{
template <typename Number>
double load_number(const char *numbers, const std::size_t index)
{
  Number value{};
  std::memcpy(&value, numbers + index * sizeof(Number), sizeof(Number));
  return static_cast<double>(value);
}

/// IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
double load_half(const char *numbers, const std::size_t index)
{
  constexpr unsigned int fraction_bits = 10;
  constexpr unsigned int leading_one = 1U << fraction_bits;
  constexpr unsigned int exponent_mask = 31;
  constexpr unsigned int sign_bit = 1U << 15U;
  constexpr double least_step = 0x1p-24;
  const auto bits = static_cast<unsigned int>(load_number<std::uint16_t>(numbers, index));
  const unsigned int fraction = bits % leading_one;
  const unsigned int exponent = bits >> fraction_bits & exponent_mask;
  double size = least_step * fraction;
  if (exponent == exponent_mask)
    size = fraction == 0 ? INFINITY : NAN;
  else if (exponent > 0)
    size = least_step * (leading_one + fraction) * (1U << (exponent - 1));
  return (bits & sign_bit) != 0 ? -size : size;
}

template <typename Bits>
void reverse_bytes(char *numbers, const std::size_t count)
{
  for (std::size_t index = 0; index < count; ++index)
  {
    Bits bits{};
    std::memcpy(&bits, numbers + index * sizeof(Bits), sizeof(Bits));
    boost::endian::endian_reverse_inplace(bits);
    std::memcpy(numbers + index * sizeof(Bits), &bits, sizeof(Bits));
  }
}
} // namespace

NumberLoader number_loader(const NumberType type)
{
  assert(type.is_readable() && "a reader refuses the other types");
  const bool is_signed = type.kind == NumberType::Kind::integer;
  const bool is_real = type.kind == NumberType::Kind::real;
  switch (type.bytes)
  {
  case 1:
    return is_signed ? load_number<std::int8_t> : load_number<std::uint8_t>;
  case 2:
    if (is_real)
      return load_half;
    return is_signed ? load_number<std::int16_t> : load_number<std::uint16_t>;
  case 4:
    if (is_real)
      return load_number<float>;
    return is_signed ? load_number<std::int32_t> : load_number<std::uint32_t>;
  default:
    if (is_real)
      return load_number<double>;
    return is_signed ? load_number<std::int64_t> : load_number<std::uint64_t>;
  }
}

void make_native(char *numbers, const std::size_t count, const NumberType type,
                 const bool big_endian)
{
  if (big_endian == (boost::endian::order::native == boost::endian::order::big))
    return;
  if (type.bytes == 2)
    reverse_bytes<std::uint16_t>(numbers, count);
  else if (type.bytes == 4)
    reverse_bytes<std::uint32_t>(numbers, count);
  else if (type.bytes == 8)
    reverse_bytes<std::uint64_t>(numbers, count);
}

double as_typed(const float value)
{
  std::array<char, 32> text{};
  double typed = value;
  std::from_chars(text.data(), std::to_chars(text.begin(), text.end(), value).ptr, typed);
  return typed;
}
} // namespace latincut::images
