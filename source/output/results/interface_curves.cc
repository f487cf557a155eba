#include <latincut/output/results/interface_curves.h>

#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>

namespace latincut
{
namespace
{
/// In cells along each axis: how far the next point of a curve may be.
constexpr double curve_reach = 1.5;

/// A curve turns by less than 120 degrees from one point to the next.
constexpr double curve_least_cosine = -0.5;

struct CurvePoint
{
  std::uint32_t pair;
  /// The cell's size, for telling a gap in the curve from the next point.
  double cell;
  Point<2> position;
  Tensor<1, 2> tangent;
  InterfaceValues<2> values;
};

/// Splits the points of one interface into curves, each ordered along its tangents.
std::vector<std::vector<const CurvePoint *>> chain(const CurvePoint *first, const CurvePoint *last)
{
  namespace geometry = boost::geometry;
  using Place = geometry::model::point<double, 2, geometry::cs::cartesian>;
  using Entry = std::pair<Place, const CurvePoint *>;
  const auto entry_of = [](const CurvePoint *point) {
    return Entry({point->position[0], point->position[1]}, point);
  };
  std::vector<Entry> entries;
  for (const CurvePoint *point = first; point != last; ++point)
    entries.push_back(entry_of(point));
  const geometry::index::rtree<Entry, geometry::index::quadratic<16>> tree(entries);

  std::vector<bool> used(entries.size());
  // The nearest free point in the given sense whose tangent does not oppose this one's.
  const auto next_to = [&](const CurvePoint *from, const double sense)
  {
    const double reach = curve_reach * from->cell;
    std::vector<Entry> near;
    tree.query(geometry::index::intersects(geometry::model::box<Place>(
                   {from->position[0] - reach, from->position[1] - reach},
                   {from->position[0] + reach, from->position[1] + reach})),
               std::back_inserter(near));
    const CurvePoint *best = nullptr;
    for (const auto &[place, other] : near)
      if (!used[other - first] && other->tangent * from->tangent > curve_least_cosine &&
          sense * ((other->position - from->position) * (other->tangent + from->tangent)) >= 0 &&
          (best == nullptr ||
           from->position.distance(other->position) < from->position.distance(best->position)))
        best = other;
    return best;
  };

  std::vector<std::vector<const CurvePoint *>> curves;
  for (const CurvePoint *start = first; start != last; ++start)
  {
    if (used[start - first])
      continue;
    std::vector<const CurvePoint *> &curve = curves.emplace_back(1, start);
    used[start - first] = true;
    for (const double sense : {-1., 1.})
    {
      std::reverse(curve.begin(), curve.end());
      for (const CurvePoint *point = next_to(start, sense); point != nullptr;
           point = next_to(point, sense))
      {
        used[point - first] = true;
        curve.push_back(point);
      }
    }
  }
  return curves;
}
} // namespace

Table interface_curves(const Solution<2> &solution)
{
  const Interfaces<2> &interfaces = solution.local.interfaces;
  const Space<2> &space = solution.bulk.space;
  const std::vector<InterfaceValues<2>> values = solution.interface_values();
  std::vector<CurvePoint> points;
  for (const auto &patch : interfaces.patches())
    for (std::size_t point = patch.begin; !interfaces.is_seam(patch) && point < patch.end; ++point)
      points.push_back({interfaces.sheets()[patch.sheet].pair,
                        space.lattice.longest_edge(space.cut_mesh.parts()[patch.parts[0]].box),
                        interfaces.points()[point].position,
                        cross_product_2d(interfaces.points()[point].normal), values[point]});
  points = mpi::gather(std::move(points));
  const auto order = [](const CurvePoint &point)
  { return std::tuple(point.pair, point.position[0], point.position[1]); };
  std::sort(points.begin(), points.end(),
            [&](const CurvePoint &first, const CurvePoint &second)
            { return order(first) < order(second); });

  Table table(
      {"interface", "curve", "s", "x", "y", "pressure", "shear", "opening", "slip", "status"});
  const CurvePoint *end = points.data() + points.size();
  for (const CurvePoint *first = points.data(), *last = nullptr; first != end; first = last)
  {
    last = std::find_if(first, end,
                        [first](const CurvePoint &point) { return point.pair != first->pair; });
    const std::string name = interfaces.pair_name(first->pair);
    unsigned int number = 0;
    for (const std::vector<const CurvePoint *> &curve : chain(first, last))
    {
      ++number;
      double length = 0;
      const CurvePoint *previous = curve[0];
      for (const CurvePoint *point : curve)
      {
        length += point->position.distance(std::exchange(previous, point)->position);
        table.add_values({name, number, length, point->position[0], point->position[1],
                          point->values.pressure, point->values.traction * point->tangent,
                          point->values.opening, point->values.slip,
                          static_cast<int>(point->values.status)});
      }
    }
  }
  return table;
}
} // namespace latincut
