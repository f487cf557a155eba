#include <latincut/base/log.h>
#include <latincut/geometry/sources/box_tree.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/outlines/outlines.h>
#include <latincut/geometry/sources/surfaces/smooth_faces.h>

namespace latincut
{
namespace
{
/// Shares of an outline's size, its distance from the origin included.
constexpr double outline_rounding_share = 1e-13;
constexpr double touching_loops_share = 1e-9;
/// A chord of a curve is nearer to it than this share of its own length.
constexpr double chord_slack_share = 5e-3;
/// A loop that runs along another is the same one if their areas agree to this share.
constexpr double repeated_loop_share = 1e-3;

struct LoopChord
{
  std::array<Point<2>, 2> ends;
  bool is_curved;
  /// How far the true outline may be from it.
  double slack;

  Point<2> middle() const { return (ends[0] + ends[1]) / 2; }

  /// The signed distance from its line; positive to the right.
  double offset(const Point<2> &point) const
  {
    return (point - ends[0]) * facet_area_vector<2>(ends) / ends[0].distance(ends[1]);
  }

  double distance(const Point<2> &point) const
  {
    const Tensor<1, 2> along = ends[1] - ends[0];
    const double share = std::clamp((point - ends[0]) * along / along.norm_square(), 0., 1.);
    return point.distance(ends[0] + share * along);
  }

  BoundingBox<2> bounds() const
  {
    BoundingBox<2> box(ends);
    box.extend(slack);
    return box;
  }
};

/// Where each chord passes through the other by more than `margin`.
std::optional<Point<2>> chord_crossing(const LoopChord &first, const LoopChord &second,
                                       const double margin)
{
  const auto straddles = [margin](const LoopChord &chord, const LoopChord &line)
  {
    const double from = line.offset(chord.ends[0]);
    const double to = line.offset(chord.ends[1]);
    return std::min(from, to) < -margin && std::max(from, to) > margin;
  };
  if (!straddles(first, second) || !straddles(second, first))
    return std::nullopt;
  const double from = second.offset(first.ends[0]);
  return first.ends[0] +
         from / (from - second.offset(first.ends[1])) * (first.ends[1] - first.ends[0]);
}

double outline_size(const PlanePath &loop)
{
  const BoundingBox<2> bounds = path_bounds(loop);
  return diagonal(bounds) + bounds.center().norm();
}

/// The chords of a loop, for finding how it lies to itself and to others.
class ChordLoop
{
public:
  explicit ChordLoop(const PlanePath &loop)
      : rounding(outline_rounding_share * outline_size(loop)),
        chords(chords_of(loop, rounding + touching_loops_share * diagonal(path_bounds(loop)))),
        tree(chord_boxes())
  {
  }

  template <typename Action>
  void visit_near(const BoundingBox<2> &box, const Action &action) const
  {
    tree.visit([&](const unsigned int node) { return boxes_meet(tree.nodes()[node].box, box); },
               action);
  }

  /// By the parity of the chords that a ray along x crosses.
  bool contains(const Point<2> &point) const
  {
    bool is_inside = false;
    const Point<2> far(std::max(point[0], tree.bounds().upper_bound(0)), point[1]);
    visit_near(BoundingBox<2>(std::make_pair(point, far)),
               [&](const unsigned int index)
               {
                 const LoopChord &chord = chords[index];
                 const bool rises = chord.ends[1][1] > point[1];
                 if (rises != (chord.ends[0][1] > point[1]) && rises == (chord.offset(point) < 0))
                   is_inside = !is_inside;
               });
    return is_inside;
  }

  void refuse_self_crossing() const
  {
    for (unsigned int first = 0; first < chords.size(); ++first)
      visit_near(chords[first].bounds(),
                 [&](const unsigned int second)
                 {
                   if (second == first || second == (first + 1) % chords.size())
                     return;
                   const Point<2> &corner = chords[first].ends[1];
                   if (const auto place = chord_crossing(chords[first], chords[second], 0))
                     throw FileError("the outline crosses itself at " + coordinates(*place));
                   if (chords[second].distance(corner) <= rounding)
                     throw FileError("the outline meets itself at " + coordinates(corner));
                 });
  }

  double rounding;
  std::vector<LoopChord> chords;
  BoxTree<2> tree;

private:
  static std::vector<LoopChord> chords_of(const PlanePath &loop, const double tolerance)
  {
    std::vector<LoopChord> result;
    for (const PlaneCurve &curve : loop)
      for (std::size_t index = 1; index < curve.points.size(); ++index)
      {
        LoopChord chord{
            {{curve.points[index - 1], curve.points[index]}}, !curve.tangents.empty(), tolerance};
        if (chord.is_curved)
          chord.slack += chord_slack_share * chord.ends[0].distance(chord.ends[1]);
        result.push_back(chord);
      }
    return result;
  }

  std::vector<BoundingBox<2>> chord_boxes() const
  {
    std::vector<BoundingBox<2>> boxes;
    boxes.reserve(chords.size());
    for (const LoopChord &chord : chords)
      boxes.push_back(chord.bounds());
    return boxes;
  }
};

FileError crossing_outlines(const Point<2> &place)
{
  return FileError{"two outlines cross near " + coordinates(place) +
                   ". Join them, or pick layers by Part"};
}

/// How the chords of one loop lie to another loop: one place of each kind that there is.
struct LoopRelation
{
  std::optional<Point<2>> inside;
  std::optional<Point<2>> outside;
  /// Where the loops share a stretch, and do not just touch.
  std::optional<Point<2>> along;
};

/// Throws a FileError if the loops cross.
LoopRelation loop_relation(const ChordLoop &loop, const ChordLoop &other)
{
  // Curves that only touch stay within each other's slack for a few chords.
  constexpr unsigned int most_touching_chords = 15;
  LoopRelation relation;
  unsigned int n_touching = 0;
  for (const LoopChord &chord : loop.chords)
  {
    bool touches = false;
    bool shares_line = false;
    other.visit_near(chord.bounds(),
                     [&](const unsigned int index)
                     {
                       const LoopChord &near = other.chords[index];
                       const double slack = chord.slack + near.slack;
                       if (const auto place = chord_crossing(chord, near, slack))
                         throw crossing_outlines(*place);
                       if (near.distance(chord.middle()) > slack)
                         return;
                       touches = true;
                       shares_line = shares_line || (!chord.is_curved && !near.is_curved &&
                                                     std::abs(near.offset(chord.ends[0])) <= slack);
                     });
    n_touching = touches ? n_touching + 1 : 0;
    if (shares_line || n_touching > most_touching_chords)
      relation.along = chord.middle();
    if (!touches)
      (other.contains(chord.middle()) ? relation.inside : relation.outside) = chord.middle();
  }
  if (relation.inside && relation.outside)
    throw crossing_outlines(*relation.inside);
  return relation;
}

struct LoopNesting
{
  /// The least loop around this one.
  std::optional<unsigned int> parent;
  bool is_hole = false;
  /// The loop that this one repeats.
  std::optional<unsigned int> original;
};

/// `areas` are positive.
std::vector<LoopNesting> nest_loops(const std::vector<ChordLoop> &loops,
                                    const std::vector<double> &areas)
{
  std::vector<BoundingBox<2>> boxes;
  boxes.reserve(loops.size());
  for (const ChordLoop &loop : loops)
    boxes.push_back(loop.tree.bounds());
  const BoxTree<2> tree(boxes);
  std::vector<unsigned int> largest_first(loops.size());
  std::iota(largest_first.begin(), largest_first.end(), 0);
  std::stable_sort(largest_first.begin(), largest_first.end(),
                   [&](const unsigned int first, const unsigned int second)
                   { return areas[first] > areas[second]; });

  std::vector<LoopNesting> nesting(loops.size());
  std::vector<bool> is_placed(loops.size());
  for (const unsigned int loop : largest_first)
  {
    LoopNesting &own = nesting[loop];
    std::optional<Point<2>> shared_stretch;
    const auto compare = [&](const unsigned int other)
    {
      if (!is_placed[other] || own.original || !boxes_meet(boxes[loop], boxes[other]))
        return;
      const LoopRelation relation = loop_relation(loops[loop], loops[other]);
      if (!relation.inside && !relation.outside &&
          areas[other] - areas[loop] <= repeated_loop_share * areas[loop])
        own.original = other;
      if (!relation.outside && (!own.parent || areas[other] < areas[*own.parent]))
        own.parent = other;
      if (relation.along)
        shared_stretch = relation.along;
    };
    tree.visit([&](const unsigned int node)
               { return boxes_meet(tree.nodes()[node].box, boxes[loop]); },
               compare);
    if (own.original)
      continue;
    is_placed[loop] = true;
    own.is_hole = own.parent && !nesting[*own.parent].is_hole;
    // Parts may lie side by side, but a hole needs material all round.
    if (own.is_hole && shared_stretch)
      throw FileError("a hole runs along another outline at " + coordinates(*shared_stretch) +
                      ". Join them, or pick layers by Part");
  }
  return nesting;
}

/// The material lies to the left of `loop`.
void add_loop_facets(CadPart<2> &part, const PlanePath &loop, const double crease_angle)
{
  std::uint32_t n_faces = 0;
  if (!part.facets.empty())
    n_faces = part.facets.back().face + 1;
  std::vector<std::array<Point<2>, 2>> lines;
  for (const PlaneCurve &curve : loop)
  {
    if (curve.tangents.empty())
    {
      lines.push_back({{curve.points[0], curve.points[1]}});
      continue;
    }
    for (std::size_t index = 1; index < curve.points.size(); ++index)
      part.facets.push_back(
          {{{curve.points[index - 1], curve.points[index]}},
           {{cross_product_2d(curve.tangents[index - 1]), cross_product_2d(curve.tangents[index])}},
           n_faces});
    ++n_faces;
  }
  if (lines.empty())
    return;
  std::vector<SurfaceFacet<2>> facets = find_smooth_faces<2>(lines, crease_angle, part.rounding);
  // The last facet of a part has its highest face.
  std::stable_sort(facets.begin(), facets.end(),
                   [](const SurfaceFacet<2> &first, const SurfaceFacet<2> &second)
                   { return first.face < second.face; });
  for (SurfaceFacet<2> &facet : facets)
  {
    facet.face += n_faces;
    part.facets.push_back(facet);
  }
}
} // namespace

std::vector<CadPart<2>> outline_parts(std::vector<DrawnPath> loops, const double crease_angle,
                                      std::string *warning)
{
  std::vector<ChordLoop> chord_loops;
  std::vector<double> areas;
  for (DrawnPath &loop : loops)
  {
    const ChordLoop &chords = chord_loops.emplace_back(loop.curves);
    const double area = enclosed_area(loop.curves);
    chords.refuse_self_crossing();
    if (std::abs(area) <= chords.rounding * path_length(loop.curves))
      throw FileError("the outline through " + coordinates(loop.curves[0].points[0]) +
                      " encloses no area");
    if (area < 0)
      reverse_path(loop.curves);
    areas.push_back(std::abs(area));
  }
  const std::vector<LoopNesting> nesting = nest_loops(chord_loops, areas);
  for (unsigned int loop = 0; warning != nullptr && loop < loops.size(); ++loop)
    if (const auto original = nesting[loop].original;
        original && loops[*original].layer != loops[loop].layer)
      *warning = "has the same loop through " + coordinates(loops[loop].curves[0].points[0]) +
                 " on the layers '" + loops[*original].layer + "' and '" + loops[loop].layer +
                 "', and it is taken once. If they are a hole and the part in it, give each layer "
                 "a level set of its own by Part.";

  std::vector<CadPart<2>> parts;
  std::vector<unsigned int> part_of(loops.size());
  for (unsigned int loop = 0; loop < loops.size(); ++loop)
    if (!nesting[loop].original && !nesting[loop].is_hole)
    {
      part_of[loop] = parts.size();
      parts.push_back(
          {loops[loop].layer, {}, areas[loop], chord_loops[loop].rounding, part_of[loop] + 1});
      add_loop_facets(parts.back(), loops[loop].curves, crease_angle);
    }
  for (unsigned int loop = 0; loop < loops.size(); ++loop)
    if (const auto parent = nesting[loop].parent; parent && nesting[loop].is_hole)
    {
      CadPart<2> &part = parts[part_of[*parent]];
      part.volume -= areas[loop];
      reverse_path(loops[loop].curves);
      add_loop_facets(part, loops[loop].curves, crease_angle);
    }
  return parts;
}
} // namespace latincut
