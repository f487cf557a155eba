#include <latincut/base/log.h>
#include <latincut/geometry/sources/box_tree.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/outlines/path_chains.h>

#include <cassert>

namespace latincut
{
namespace
{
/// Shares of the drawing's diagonal. Ends that are this close are one point.
constexpr double same_end_share = 1e-9;
/// An end that meets no other is joined to one within this distance.
constexpr double bridged_gap_share = 1e-4;
/// Shares of an open chain's length. It is meant to close if its own ends are this near,
constexpr double own_gap_share = 0.5;
/// or if it has the ends of other chains this near to both of its own.
constexpr double foreign_gap_share = 0.05;
constexpr unsigned int no_path_end = std::numeric_limits<unsigned int>::max();

BoundingBox<2> square_around(const Point<2> &centre, const double reach)
{
  BoundingBox<2> box(std::make_pair(centre, centre));
  box.extend(reach);
  return box;
}

/// Finds the points of a list that are near a place.
class NearPlanePoints
{
public:
  explicit NearPlanePoints(std::vector<Point<2>> points) : points(std::move(points)), tree(boxes())
  {
  }

  /// The nearest within `reach` that `admits` takes, or no_path_end.
  template <typename Filter>
  unsigned int nearest(const Point<2> &place, double reach, const Filter &admits) const
  {
    unsigned int found = no_path_end;
    tree.visit([&](const unsigned int node)
               { return boxes_meet(tree.nodes()[node].box, square_around(place, reach)); },
               [&](const unsigned int index)
               {
                 if (points[index].distance(place) <= reach && admits(index))
                 {
                   found = index;
                   reach = points[index].distance(place);
                 }
               });
    return found;
  }

private:
  std::vector<BoundingBox<2>> boxes() const
  {
    std::vector<BoundingBox<2>> result;
    result.reserve(points.size());
    for (const Point<2> &point : points)
      result.push_back(square_around(point, 0));
    return result;
  }

  std::vector<Point<2>> points;
  BoxTree<2> tree;
};

Point<2> path_start(const PlanePath &path)
{
  return path.front().points.front();
}

Point<2> path_finish(const PlanePath &path)
{
  return path.back().points.back();
}

Tensor<1, 2> path_centroid(const PlanePath &path)
{
  Tensor<1, 2> moment;
  for (const PlaneCurve &curve : path)
    for (std::size_t index = 1; index < curve.points.size(); ++index)
      moment += curve.points[index].distance(curve.points[index - 1]) *
                (curve.points[index] + curve.points[index - 1]) / 2;
  return moment / path_length(path);
}

/// Makes `before` end where `after` starts. A line gives way to a curve, whose shape matters more.
/// The shift is spread along what moves, so that its short segments do not fold over.
void close_gap_between(PlaneCurve &before, PlaneCurve &after)
{
  const Tensor<1, 2> gap = after.points.front() - before.points.back();
  const bool moves_before = before.tangents.empty() || !after.tangents.empty();
  std::vector<Point<2>> &points = moves_before ? before.points : after.points;
  for (std::size_t index = 0; index < points.size(); ++index)
  {
    const double share = index / (points.size() - 1.);
    points[index] += (moves_before ? share : share - 1) * gap;
  }
  before.points.back() = after.points.front();
}

/// Open paths as the edges of a graph. Path p has the ends 2 p and 2 p + 1.
class PathGraph
{
public:
  PathGraph(const std::vector<DrawnPath> &paths, const double size)
      : paths(paths), places(end_places(paths)), near_ends(places), ends_at(places.size())
  {
    for (unsigned int end = 0; end < places.size(); ++end)
    {
      const unsigned int twin =
          near_ends.nearest(places[end], same_end_share * size,
                            [end](const unsigned int other) { return other < end; });
      nodes.push_back(twin == no_path_end ? end : nodes[twin]);
      ends_at[nodes[end]].insert(end);
    }
    for (unsigned int path = 0; path < paths.size(); ++path)
      if (nodes[2 * path] == nodes[2 * path + 1])
        remove(path);
    remove_repeats(bridged_gap_share * size);
    bridge_gaps(bridged_gap_share * size);
    remove_repeats(bridged_gap_share * size);
  }

  bool has(const unsigned int path) const { return ends_at[nodes[2 * path]].count(2 * path) > 0; }

  void remove(const unsigned int path)
  {
    for (const unsigned int end : {2 * path, 2 * path + 1})
      ends_at[nodes[end]].erase(end);
  }

  /// Removes paths with a free end until there is none.
  void remove_dangling()
  {
    for (unsigned int start = 0; start < places.size(); ++start)
      for (unsigned int node = start; ends_at[node].size() == 1;)
      {
        const unsigned int end = *ends_at[node].begin();
        remove(end / 2);
        node = nodes[end ^ 1U];
      }
  }

  void refuse_branches() const
  {
    for (unsigned int node = 0; node < places.size(); ++node)
      if (ends_at[node].size() > 2)
        throw FileError(text(ends_at[node].size(), " lines meet at ", coordinates(places[node]),
                             ", so the outline is not clear. Remove the spare ones, draw each "
                             "part as a closed polyline, or pick layers by Part"));
  }

  /// The longest chain through `path` that passes no branch. Its paths are marked in `is_taken`.
  DrawnPath chain_through(const unsigned int path, std::vector<bool> &is_taken) const
  {
    unsigned int first = 2 * path;
    while (partner(first) != no_path_end && partner(first) / 2 != path)
      first = partner(first) ^ 1U;

    DrawnPath chain{{}, paths[path].layer};
    for (unsigned int end = first; end != no_path_end && !is_taken[end / 2];
         end = partner(end ^ 1U))
    {
      is_taken[end / 2] = true;
      PlanePath next = paths[end / 2].curves;
      if (end % 2 == 1)
        reverse_path(next);
      if (!chain.curves.empty())
        close_gap_between(chain.curves.back(), next.front());
      chain.curves.insert(chain.curves.end(), next.begin(), next.end());
    }
    return chain;
  }

private:
  static std::vector<Point<2>> end_places(const std::vector<DrawnPath> &paths)
  {
    std::vector<Point<2>> result;
    for (const DrawnPath &path : paths)
      result.insert(result.end(), {path_start(path.curves), path_finish(path.curves)});
    return result;
  }

  /// The only other end at this end's node, or no_path_end.
  unsigned int partner(const unsigned int end) const
  {
    const std::set<unsigned int> &ends = ends_at[nodes[end]];
    if (ends.size() != 2)
      return no_path_end;
    return *ends.begin() == end ? *ends.rbegin() : *ends.begin();
  }

  void remove_repeats(const double tolerance)
  {
    std::map<std::pair<unsigned int, unsigned int>, std::vector<Tensor<1, 2>>> centroids;
    for (unsigned int path = 0; path < paths.size(); ++path)
      if (has(path))
      {
        auto &earlier = centroids[std::minmax(nodes[2 * path], nodes[2 * path + 1])];
        const Tensor<1, 2> centroid = path_centroid(paths[path].curves);
        if (std::any_of(earlier.begin(), earlier.end(),
                        [&](const Tensor<1, 2> &other)
                        { return (other - centroid).norm() <= tolerance; }))
          remove(path);
        else
          earlier.push_back(centroid);
      }
  }

  /// A free end joins another free one if it can, and else any end.
  void bridge_gaps(const double tolerance)
  {
    for (const bool wants_free_end : {true, false})
      for (unsigned int end = 0; end < places.size(); ++end)
        if (has(end / 2) && ends_at[nodes[end]].size() == 1)
        {
          const unsigned int other =
              near_ends.nearest(places[end], tolerance,
                                [&](const unsigned int candidate)
                                {
                                  return candidate != end && has(candidate / 2) &&
                                         nodes[candidate] != nodes[end ^ 1U] &&
                                         (!wants_free_end || ends_at[nodes[candidate]].size() == 1);
                                });
          if (other == no_path_end)
            continue;
          ends_at[nodes[end]].clear();
          nodes[end] = nodes[other];
          ends_at[nodes[end]].insert(end);
        }
  }

  const std::vector<DrawnPath> &paths;
  std::vector<Point<2>> places;
  NearPlanePoints near_ends;
  /// For each end its node, which has the number of one of the ends there.
  std::vector<unsigned int> nodes;
  std::vector<std::set<unsigned int>> ends_at;
};

FileError open_outline(const Point<2> &from, const Point<2> &to)
{
  return FileError{text("an outline does not close: it has a gap of ", from.distance(to),
                        " between ", coordinates(from), " and ", coordinates(to),
                        ". Close it, or pick other layers by Part")};
}

bool box_holds(const BoundingBox<2> &outer, const BoundingBox<2> &inner)
{
  return outer.point_inside(inner.get_boundary_points().first) &&
         outer.point_inside(inner.get_boundary_points().second);
}

/// Refuses open chains that look like an outline with gaps, rather than like construction lines.
void refuse_open_outlines(const std::vector<PlanePath> &chains, const std::vector<DrawnPath> &loops)
{
  std::vector<Point<2>> ends;
  for (const PlanePath &chain : chains)
    ends.insert(ends.end(), {path_start(chain), path_finish(chain)});
  const NearPlanePoints near_ends(ends);
  std::vector<BoundingBox<2>> loop_bounds;
  loop_bounds.reserve(loops.size());
  for (const DrawnPath &loop : loops)
    loop_bounds.push_back(path_bounds(loop.curves));

  // The longest chain says most about the outline.
  std::multimap<double, unsigned int, std::greater<>> by_length;
  for (unsigned int chain = 0; chain < chains.size(); ++chain)
    by_length.emplace(path_length(chains[chain]), chain);
  for (const auto &[length, chain] : by_length)
  {
    const unsigned int start = 2 * chain;
    const auto nearest_end = [&](const unsigned int end)
    {
      return near_ends.nearest(ends[end], 2 * ends[start].distance(ends[start + 1]),
                               [end](const unsigned int other) { return other != end; });
    };
    const std::array<unsigned int, 2> nearest{nearest_end(start), nearest_end(start + 1)};
    const std::array<double, 2> gaps{ends[start].distance(ends[nearest[0]]),
                                     ends[start + 1].distance(ends[nearest[1]])};
    const double span = ends[start].distance(ends[start + 1]);
    const bool is_bent = span < (1 - foreign_gap_share) * length;
    // Two parallel lines have each other at both ends.
    const bool is_link = std::max(gaps[0], gaps[1]) < foreign_gap_share * length &&
                         (is_bent || nearest[0] / 2 != nearest[1] / 2);
    const BoundingBox<2> bounds = path_bounds(chains[chain]);
    const bool surrounds_loop =
        is_bent && std::any_of(loop_bounds.begin(), loop_bounds.end(),
                               [&](const BoundingBox<2> &box) { return box_holds(bounds, box); });
    if (loops.empty() || span < own_gap_share * length || is_link || surrounds_loop)
    {
      const unsigned int side = gaps[0] > 0 ? 0 : 1;
      throw open_outline(ends[start + side], ends[nearest[side]]);
    }
  }
}
} // namespace

PathChains chain_paths(std::vector<DrawnPath> paths)
{
  assert(!paths.empty());
  BoundingBox<2> bounds = path_bounds(paths[0].curves);
  for (const DrawnPath &path : paths)
    bounds.merge_with(path_bounds(path.curves));
  const double size = diagonal(bounds);

  // A path that closes by itself is a loop, whatever else ends on it.
  std::vector<bool> is_closed(paths.size());
  for (unsigned int path = 0; path < paths.size(); ++path)
  {
    PlanePath &curves = paths[path].curves;
    const double length = path_length(curves);
    is_closed[path] = length > same_end_share * size &&
                      path_start(curves).distance(path_finish(curves)) <=
                          std::min(bridged_gap_share * size, foreign_gap_share * length);
    if (is_closed[path])
      close_gap_between(curves.back(), curves.front());
  }

  PathGraph open(paths, size);
  PathGraph cycles = open;
  cycles.remove_dangling();
  cycles.refuse_branches();

  PathChains result;
  std::vector<bool> is_taken(paths.size());
  for (unsigned int path = 0; path < paths.size(); ++path)
    if (is_closed[path])
      result.loops.push_back(paths[path]);
    else if (cycles.has(path))
    {
      open.remove(path);
      if (is_taken[path])
        continue;
      PlanePath &loop = result.loops.emplace_back(cycles.chain_through(path, is_taken)).curves;
      close_gap_between(loop.back(), loop.front());
    }

  std::vector<PlanePath> chains;
  for (unsigned int path = 0; path < paths.size(); ++path)
    if (open.has(path) && !is_taken[path])
    {
      chains.push_back(open.chain_through(path, is_taken).curves);
      result.dangling.push_back(path_start(chains.back()));
    }
  if (!chains.empty())
    refuse_open_outlines(chains, result.loops);
  return result;
}
} // namespace latincut
