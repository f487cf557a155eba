#pragma once

#include <cstddef>
#include <cstdint>

namespace latincut::images
{
/// How a sample is stored.
struct NumberType
{
  enum class Kind : std::uint8_t
  {
    natural,
    integer,
    real
  };

  Kind kind = Kind::natural;
  std::size_t bytes = 1;

  bool operator==(const NumberType &other) const
  {
    return kind == other.kind && bytes == other.bytes;
  }

  bool is_readable() const
  {
    return bytes == 2 || bytes == 4 || bytes == 8 || (bytes == 1 && kind != Kind::real);
  }
};

/// Gives number `index` of an array in the machine's byte order, which need not be aligned.
using NumberLoader = double (*)(const char *numbers, std::size_t index);
NumberLoader number_loader(NumberType type);

/// Brings numbers that are stored in the given byte order into the machine's.
void make_native(char *numbers, std::size_t count, NumberType type, bool big_endian);

/// The shortest decimal that rounds to `value`, which turns 0.1F back into 0.1.
double as_typed(float value);
} // namespace latincut::images
