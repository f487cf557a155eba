#pragma once

#include <latincut/geometry/sources/surfaces/round_surface.h>

namespace latincut
{
/// Regions that stand for a piece of a cylinder, a cone or a sphere.
struct RoundFace
{
  RoundSurface shape;
  std::vector<unsigned int> regions;
};

/// Sizes or bends that differ by more than this factor do not belong to one run of facets.
constexpr double largest_facet_ratio = 3;

inline bool are_of_similar_size(const double first, const double second)
{
  return first <= largest_facet_ratio * second && second <= largest_facet_ratio * first;
}

/// No region is in two of them. They reach across no bend of more than `crease_angle`.
std::vector<RoundFace> find_round_faces(const FlatRegions &surface, double crease_angle);
} // namespace latincut
