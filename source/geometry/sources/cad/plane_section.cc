#include <latincut/geometry/sources/cad/plane_section.h>

#include <algorithm>
#include <optional>

namespace latincut
{
namespace
{
/// What placing a solid may add to its rounding, as a share of its coordinates.
constexpr double section_round_off = 1e-14;
/// A unit normal whose part in the plane is shorter than this tells no direction there.
constexpr double least_normal_in_plane = 1e-6;

struct PlaneCrossing
{
  Point<2> point;
  /// Not of unit length.
  Tensor<1, 2> normal;
  /// Within the plane, to the smooth face.
  double lift = 0;
};

/// Where the edge from the corner `low` to the corner `high` meets the plane. Both facets at an
/// edge take its ends in this order, so they get the same point.
PlaneCrossing plane_crossing(const SurfaceFacet<3> &facet, const std::array<double, 3> &heights,
                             const unsigned int low, const unsigned int high)
{
  const double share = heights[low] / (heights[low] - heights[high]);
  const auto between = [&](const Tensor<1, 3> &from, const Tensor<1, 3> &to)
  { return resized<2>(from + share * (to - from)); };
  std::array<double, 3> shares{};
  shares[low] = 1 - share;
  shares[high] = share;
  const Tensor<1, 2> normal = between(facet.normals[low], facet.normals[high]);
  // Where the plane grazes the face, the facets tell little of how far it reaches.
  constexpr double least_sine = 0.3;
  const double sine = normal.norm() / blended_normal<3>(facet, shares).norm();
  return {Point<2>(between(facet.corners[low], facet.corners[high])), normal,
          facet_bulge<3>(facet, shares) / std::max(sine, least_sine)};
}

/// Corners within `tolerance` of the plane count as on it, and so as behind the section.
std::optional<SurfaceFacet<2>> facet_section(const SurfaceFacet<3> &facet, const SectionSide side,
                                             const double tolerance)
{
  const double up = side == SectionSide::above ? 1 : -1;
  std::array<double, 3> heights{};
  for (unsigned int corner = 0; corner < 3; ++corner)
    if (std::abs(facet.corners[corner][2]) > tolerance)
      heights[corner] = up * facet.corners[corner][2];

  // With the material to its left, the segment runs from the edge that falls to the one that rises.
  std::array<PlaneCrossing, 2> ends;
  for (unsigned int from = 0; from < 3; ++from)
  {
    const unsigned int to = (from + 1) % 3;
    if (heights[from] > 0 && heights[to] <= 0)
      ends[0] = plane_crossing(facet, heights, to, from);
    else if (heights[from] <= 0 && heights[to] > 0)
      ends[1] = plane_crossing(facet, heights, from, to);
  }
  if (ends[0].point == ends[1].point)
    return std::nullopt;
  if (side == SectionSide::below)
    std::swap(ends[0], ends[1]);

  SurfaceFacet<2> segment;
  segment.face = facet.face;
  segment.corners = {ends[0].point, ends[1].point};
  for (unsigned int end = 0; end < 2; ++end)
  {
    const Tensor<1, 2> normal = ends[end].normal.norm() > least_normal_in_plane
                                    ? ends[end].normal
                                    : facet_area_vector<2>(segment.corners);
    segment.normals[end] = normal / normal.norm();
    segment.lifts[end] = ends[end].lift;
  }
  return segment;
}
} // namespace

CadPart<2> plane_section(const CadPart<3> &solid, const SectionSide side)
{
  double reach = 0;
  for (const SurfaceFacet<3> &facet : solid.facets)
    for (const Point<3> &corner : facet.corners)
      reach = std::max(reach, corner.norm());
  const double tolerance = std::max(solid.rounding, section_round_off * reach);

  CadPart<2> section{solid.name, {}, 0, solid.rounding, solid.number};
  std::map<std::uint32_t, std::uint32_t> new_faces;
  double length = 0;
  for (const SurfaceFacet<3> &facet : solid.facets)
    if (std::optional<SurfaceFacet<2>> segment = facet_section(facet, side, tolerance))
    {
      segment->face = new_faces.emplace(facet.face, new_faces.size()).first->second;
      section.facets.push_back(*segment);
      const Tensor<1, 2> area_vector = facet_area_vector<2>(segment->corners);
      section.volume += (segment->corners[0] - section.facets[0].corners[0]) * area_vector / 2;
      length += area_vector.norm();
    }
  // The plane only grazes the solid, as along an edge.
  if (section.volume <= tolerance * length)
  {
    section.facets.clear();
    section.volume = 0;
  }
  return section;
}
} // namespace latincut
