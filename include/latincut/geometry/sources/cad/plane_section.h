#pragma once

#include <latincut/geometry/sources/cad/cad_part.h>

#include <cstdint>

namespace latincut
{
enum class SectionSide : std::uint8_t
{
  above,
  below
};

/// The limit of the solid's sections as they come to z = 0 from one side. The two limits differ
/// only where a face lies in that plane. The result has no facets if it has no area.
CadPart<2> plane_section(const CadPart<3> &solid, SectionSide side);
} // namespace latincut
