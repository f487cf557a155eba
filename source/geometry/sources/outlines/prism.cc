#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/outlines/outlines.h>

#include <algorithm>
#include <set>

namespace latincut
{
namespace
{
using CapTriangle = std::array<Point<2>, 3>;

/// A side of an outline that is not level, from its lower end up.
struct RisingSide
{
  Point<2> low;
  Point<2> high;
  /// If it is the left side of an open trapezoid: the right side, and the height of the base.
  const RisingSide *right = nullptr;
  double base = 0;

  Point<2> at(const double y) const
  {
    if (y == high[1])
      return high;
    return {low[0] + (y - low[1]) / (high[1] - low[1]) * (high[0] - low[0]), y};
  }
};

/// Heights that differ by rounding only become one level, which spares the sweep its slivers.
std::vector<double> outline_levels(const CadPart<2> &outline)
{
  std::set<double> heights;
  for (const SurfaceFacet<2> &facet : outline.facets)
    heights.insert({facet.corners[0][1], facet.corners[1][1]});
  std::vector<double> levels;
  for (const double height : heights)
    if (levels.empty() || height > levels.back() + outline.rounding)
      levels.push_back(height);
  return levels;
}

/// Sorted by their lower ends.
std::vector<RisingSide> rising_sides(const CadPart<2> &outline, const std::vector<double> &levels)
{
  const auto levelled = [&](const Point<2> &point)
  { return Point<2>(point[0], *(std::upper_bound(levels.begin(), levels.end(), point[1]) - 1)); };
  std::vector<RisingSide> sides;
  for (const SurfaceFacet<2> &facet : outline.facets)
  {
    const Point<2> from = levelled(facet.corners[0]);
    const Point<2> to = levelled(facet.corners[1]);
    if (from[1] < to[1])
      sides.push_back({from, to});
    else if (to[1] < from[1])
      sides.push_back({to, from});
  }
  std::stable_sort(sides.begin(), sides.end(),
                   [](const RisingSide &first, const RisingSide &second)
                   { return first.low[1] < second.low[1]; });
  return sides;
}

/// Sweeps upwards. The material lies between the first and the second side at a height, the third
/// and the fourth, and so on; each such pair bounds one trapezoid for as long as it lasts.
std::vector<CapTriangle> cap_triangles(const CadPart<2> &outline)
{
  std::vector<CapTriangle> triangles;
  const auto set_right_side = [&](RisingSide &left, const RisingSide *right, const double y)
  {
    if (left.right == right)
      return;
    if (left.right != nullptr)
    {
      if (left.right->at(left.base)[0] > left.at(left.base)[0] + outline.rounding)
        triangles.push_back({{left.at(left.base), left.right->at(left.base), left.right->at(y)}});
      if (left.right->at(y)[0] > left.at(y)[0] + outline.rounding)
        triangles.push_back({{left.at(left.base), left.right->at(y), left.at(y)}});
    }
    left.right = right;
    left.base = y;
  };

  const std::vector<double> levels = outline_levels(outline);
  std::vector<RisingSide> sides = rising_sides(outline, levels);
  auto next = sides.begin();
  std::vector<RisingSide *> crossed;
  for (const double y : levels)
  {
    const auto has_ended = [y](const RisingSide *side) { return side->high[1] == y; };
    for (RisingSide *side : crossed)
      if (has_ended(side))
        set_right_side(*side, nullptr, y);
    crossed.erase(std::remove_if(crossed.begin(), crossed.end(), has_ended), crossed.end());

    const auto is_left_of = [y](const RisingSide *first, const RisingSide *second)
    {
      const double middle = (y + std::min(first->high[1], second->high[1])) / 2;
      return first->at(middle)[0] < second->at(middle)[0];
    };
    for (; next != sides.end() && next->low[1] == y; ++next)
      crossed.insert(std::lower_bound(crossed.begin(), crossed.end(), &*next, is_left_of), &*next);
    for (std::size_t index = 0; index + 1 < crossed.size(); index += 2)
    {
      set_right_side(*crossed[index], crossed[index + 1], y);
      set_right_side(*crossed[index + 1], nullptr, y);
    }
  }
  return triangles;
}

/// Centred on z = 0.
CadPart<3> prism_of(const CadPart<2> &outline, const double length)
{
  CadPart<3> prism{outline.name, {}, outline.volume * length, outline.rounding, outline.number};
  const auto bottom = [&](const Point<2> &point)
  { return Point<3>(point[0], point[1], -length / 2); };
  const auto top = [&](const Point<2> &point) { return Point<3>(point[0], point[1], length / 2); };

  std::uint32_t n_faces = 0;
  for (const SurfaceFacet<2> &side : outline.facets)
  {
    const auto &[from, to] = side.corners;
    const Tensor<1, 3> start = resized<3>(side.normals[0]);
    const Tensor<1, 3> end = resized<3>(side.normals[1]);
    prism.facets.push_back({{{bottom(from), bottom(to), top(to)}}, {{start, end, end}}, side.face});
    prism.facets.push_back(
        {{{bottom(from), top(to), top(from)}}, {{start, end, start}}, side.face});
    n_faces = std::max(n_faces, side.face + 1);
  }
  const Tensor<1, 3> up = Point<3>::unit_vector(2);
  for (const auto &[first, second, third] : cap_triangles(outline))
  {
    prism.facets.push_back({{{top(first), top(second), top(third)}}, {{up, up, up}}, n_faces});
    prism.facets.push_back(
        {{{bottom(first), bottom(third), bottom(second)}}, {{-up, -up, -up}}, n_faces + 1});
  }
  return prism;
}

/// An endless prism reaches twice as far as the mesh's box does.
double prism_length(const SourceInput<3> &input)
{
  if (input.section.has("Length"))
    return input.section.positive_number("Length");
  if (input.box == endless_box<3>())
    input.section.fail("Length", "a prism needs a Length if the mesh's corners are not given. "
                                 "Set one or the other.");
  const BoundingBox<3> box = input.placement.to_source(input.box);
  return 4 * std::max(std::abs(box.lower_bound(2)), std::abs(box.upper_bound(2)));
}
} // namespace

template <int dim>
LevelSetPointer<dim> level_set_of_outlines(const SourceInput<dim> &input,
                                           const std::vector<CadPart<2>> &outlines)
{
  std::vector<CadPart<dim>> parts;
  parts.reserve(outlines.size());
  for (const CadPart<2> &outline : outlines)
    if constexpr (dim == 2)
      parts.push_back(placed_part(outline, input.placement));
    else
      parts.push_back(placed_part(prism_of(outline, prism_length(input)), input.placement));
  return make_cad_level_set(std::move(parts), input.box);
}

template LevelSetPointer<2> level_set_of_outlines(const SourceInput<2> &,
                                                  const std::vector<CadPart<2>> &);
template LevelSetPointer<3> level_set_of_outlines(const SourceInput<3> &,
                                                  const std::vector<CadPart<2>> &);
} // namespace latincut
