#pragma once

#include <latincut/geometry/sources/outlines/plane_curves.h>

namespace latincut
{
/// A path of a drawing.
struct DrawnPath
{
  PlanePath curves;
  std::string layer;
};

struct PathChains
{
  /// Each ends exactly where it starts. They are in the order of their first paths.
  std::vector<DrawnPath> loops;
  /// A point of each chain that is open and belongs to no outline, as a centre line does.
  std::vector<Point<2>> dangling;
};

/// Joins paths end to end, and drops repeated ones. Throws a FileError if an outline branches or
/// does not close. There is at least one path.
PathChains chain_paths(std::vector<DrawnPath> paths);
} // namespace latincut
