#pragma once

#include <array>
#include <cstdint>

namespace latincut
{
/// Whole-number coordinates on the finest grid that refinement could reach; unused axes are 0.
using LatticePoint = std::array<std::uint32_t, 3>;

/// A whole number of the periods of a periodic box along each axis.
using Wraps = std::array<std::int32_t, 3>;

/// No coordinate exceeds 2 to this power.
constexpr unsigned int lattice_bits(const unsigned int dimension)
{
  return dimension == 3 ? 20 : 29;
}

/// One number for a point, which orders points by z, then y, then x.
inline std::uint64_t lattice_key(const LatticePoint &point, const unsigned int dimension)
{
  std::uint64_t key = 0;
  for (unsigned int axis = dimension; axis-- > 0;)
    key = (key << (lattice_bits(dimension) + 1)) | point[axis];
  return key;
}

constexpr std::uint32_t no_index = UINT32_MAX;
} // namespace latincut
