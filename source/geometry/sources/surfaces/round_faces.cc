#include <latincut/geometry/sources/surfaces/round_faces.h>

namespace latincut
{
namespace
{
/// Fewer corners or regions lie on a round surface by symmetry alone, as those of a chamfer between
/// two equal flats do. They count only if they are evenly spaced.
constexpr std::size_t fewest_uneven_regions = 5;
constexpr std::size_t fewest_uneven_junctions = 10;
constexpr std::size_t fewest_even_regions = 3;
constexpr std::size_t fewest_even_junctions = 8;
constexpr double largest_even_ratio = 1.05;
constexpr std::size_t fewest_sphere_regions = 12;
/// A face with fewer inner junctions is a single row of facets.
constexpr std::size_t fewest_inner_junctions = 3;
/// A facet of a sphere is measured along its diagonal.
constexpr double sphere_span_factor = 1.3;
/// A face ends for a reason if its neighbours miss it by this many tolerances.
constexpr double clear_misfit = 8;
/// The search from single regions ends when this many have failed, so that a scan is not searched
/// all over. The largest are tried first, and each success earns some more tries.
constexpr int most_failed_seeds = 2000;
constexpr int seeds_earned_by_face = 8;
/// Growing over this many regions costs as much as a failed seed.
constexpr std::size_t regions_per_seed = 500;

/// A set of indices that is emptied in no time.
class IndexMarks
{
public:
  explicit IndexMarks(const std::size_t size) : stamps(size, 0) {}

  void clear() { ++stamp; }
  bool has(const unsigned int index) const { return stamps[index] == stamp; }
  /// Whether it is new.
  bool insert(const unsigned int index) { return std::exchange(stamps[index], stamp) != stamp; }

private:
  std::vector<unsigned int> stamps;
  unsigned int stamp = 1;
};

/// Fits a surface to a few regions, lets it take in all neighbours whose corners lie on it, and
/// then judges whether the result is a face or a coincidence.
class RoundFaceSearch
{
public:
  RoundFaceSearch(const FlatRegions &surface, const double crease_angle)
      : surface(surface), crease_angle(crease_angle), is_taken(surface.regions.size(), false),
        is_tried(surface.regions.size(), false), members(surface.regions.size()),
        uses_of_vertex(surface.mesh.vertices.size(), 0)
  {
  }

  std::vector<RoundFace> run()
  {
    // Most faces have sharp edges all round.
    std::vector<bool> is_reached(surface.regions.size(), false);
    for (unsigned int seed = 0; seed < surface.regions.size(); ++seed)
      if (!is_reached[seed])
      {
        const Regions all = nearest_regions(seed, surface.regions.size());
        for (const unsigned int region : all)
          is_reached[region] = true;
        try_face(all);
      }

    is_tried = is_taken;
    tries_left = most_failed_seeds;
    for (unsigned int seed = 0; seed < surface.regions.size() && tries_left > 0; ++seed)
      if (!is_tried[seed] && !is_taken[seed])
        try_seed(seed);
    for (RoundFace &face : faces)
      add_remnants(face);
    return std::move(faces);
  }

private:
  using Regions = std::vector<unsigned int>;
  using Bend = FlatRegions::Bend;

  bool is_gentle(const Bend &bend) const { return std::abs(bend.angle) <= crease_angle; }

  /// Calls `action(bend, other)` for the gentle bends to regions that are not members.
  template <typename Action>
  void for_each_way_out(const unsigned int region, const Action &action) const
  {
    for (const unsigned int index : surface.bends_of_region[region])
      if (const Bend &bend = surface.bends[index];
          is_gentle(bend) && !members.has(bend.beyond(region)))
        action(bend, bend.beyond(region));
  }

  Regions nearest_regions(const unsigned int seed, const std::size_t count)
  {
    members.clear();
    members.insert(seed);
    Regions found{seed};
    for (std::size_t next = 0; next < found.size() && found.size() < count; ++next)
      for_each_way_out(found[next],
                       [&](const Bend & /*bend*/, const unsigned int other)
                       {
                         if (found.size() < count && !is_taken[other] && members.insert(other))
                           found.push_back(other);
                       });
    return found;
  }

  /// The regions on a walk that crosses `first`, and then always the bend of least
  /// `cost(last, next)`.
  template <typename Cost>
  Regions row_of_regions(const unsigned int seed, const Bend &first, const std::size_t count,
                         const Cost &cost)
  {
    members.clear();
    members.insert(seed);
    Regions row{seed};
    for (const Bend *next = &first; next != nullptr && row.size() < count;)
    {
      row.push_back(next->beyond(row.back()));
      members.insert(row.back());
      const Bend &last = *std::exchange(next, nullptr);
      for_each_way_out(row.back(),
                       [&](const Bend &bend, const unsigned int other)
                       {
                         if (!is_taken[other] &&
                             (next == nullptr || cost(last, bend) < cost(last, *next)))
                           next = &bend;
                       });
    }
    return row;
  }

  void try_seed(const unsigned int seed)
  {
    constexpr std::size_t few = 12;
    constexpr std::size_t many = 48;
    constexpr std::size_t most_directions = 4;
    std::vector<Regions> starts{nearest_regions(seed, few)};
    if (starts[0].size() < fewest_even_regions)
      return;
    starts.push_back(nearest_regions(seed, many));

    const auto skewness = [&](const Bend &last, const Bend &next)
    { return -std::abs(surface.direction(last) * surface.direction(next)); };
    const auto steepness = [](const Bend & /*last*/, const Bend &next)
    { return std::abs(next.angle); };
    std::vector<const Bend *> ways;
    members.clear();
    for_each_way_out(seed,
                     [&](const Bend &bend, const unsigned int other)
                     {
                       if (ways.size() < most_directions && !is_taken[other] &&
                           members.insert(other))
                         ways.push_back(&bend);
                     });
    for (const Bend *way : ways)
      starts.push_back(row_of_regions(seed, *way, few, steepness));
    for (const std::size_t count : {few, fewest_uneven_regions, fewest_even_regions})
      for (const Bend *way : ways)
        starts.push_back(row_of_regions(seed, *way, count, skewness));

    for (auto start = starts.begin(); start != starts.end(); ++start)
      if (std::find(starts.begin(), start, *start) == start && try_face(*start))
      {
        tries_left += seeds_earned_by_face;
        return;
      }
    --tries_left;
  }

  bool try_face(const Regions &start)
  {
    if (start.size() < fewest_even_regions)
      return false;
    const std::optional<RoundSurface> shape = fit_round_surface(surface, start);
    if (!shape)
      return false;
    RoundFace face = grown_face(*shape, start);
    if (face.regions.size() < fewest_even_regions || !is_true_face(face))
    {
      tries_left -= static_cast<int>(face.regions.size() / regions_per_seed);
      // A long row that is no face need not be found again from each of its regions.
      if (face.regions.size() >= fewest_sphere_regions)
        for (const unsigned int region : face.regions)
          is_tried[region] = true;
      return false;
    }
    for (const unsigned int region : face.regions)
      is_taken[region] = true;
    faces.push_back(std::move(face));
    return true;
  }

  double misfit(const RoundSurface &shape, const unsigned int region) const
  {
    double largest = 0;
    for (const unsigned int vertex : surface.junctions_of_region[region])
      largest = std::max(largest, std::abs(shape.distance(surface.mesh.vertices[vertex])));
    return largest;
  }

  /// The angle between a region and the surface.
  double tilt(const RoundSurface &shape, const unsigned int region) const
  {
    const FlatRegions::Region &flat = surface.regions[region];
    const double angle = angle_between(shape.normal(flat.centre), flat.normal);
    return std::min(angle, dealii::numbers::PI - angle);
  }

  /// The angle that a region spans about the axis, in crease angles.
  double span(const RoundSurface &shape, const unsigned int region) const
  {
    // The corner farthest from any direction is one end, and that farthest from it the other.
    Tensor<1, 3> from = shape.radial(surface.regions[region].centre);
    Tensor<1, 3> to = from;
    for (unsigned int end = 0; end < 2; ++end)
    {
      from = to;
      double least = HUGE_VAL;
      for (const unsigned int vertex : surface.junctions_of_region[region])
      {
        const Tensor<1, 3> radial = shape.radial(surface.mesh.vertices[vertex]);
        const double reach = radial.norm();
        if (!shape.is_at_apex(surface.mesh.vertices[vertex], surface.tolerance) &&
            radial * from < least * reach)
        {
          least = radial * from / reach;
          to = radial;
        }
      }
    }
    return angle_between(from, to) / (crease_angle * (shape.is_sphere() ? sphere_span_factor : 1));
  }

  bool lies_on(const RoundSurface &shape, const unsigned int region) const
  {
    return !is_taken[region] && surface.junctions_of_region[region].size() >= 3 &&
           misfit(shape, region) <= surface.tolerance && tilt(shape, region) <= crease_angle;
  }

  RoundFace grown_face(const RoundSurface &shape, const Regions &start)
  {
    RoundFace face{shape, {}};
    members.clear();
    const auto take = [&](const unsigned int region)
    {
      if (lies_on(face.shape, region) && members.insert(region))
        face.regions.push_back(region);
    };
    for (auto region = start.begin(); region != start.end() && face.regions.empty(); ++region)
      take(*region);
    // A fit to more regions reaches farther.
    constexpr double least_growth = 1.1;
    for (std::size_t n_before = 0; face.regions.size() > least_growth * n_before;)
    {
      n_before = face.regions.size();
      for (std::size_t next = 0; next < face.regions.size();)
        for_each_way_out(face.regions[next++],
                         [&](const Bend & /*bend*/, const unsigned int other) { take(other); });
      if (face.regions.size() > n_before)
        face.shape = fit_round_surface(surface, face.regions).value_or(face.shape);
    }
    return face;
  }

  /// Removes the flats whose corners lie on the surface, such as that of a D-shaped shaft. A single
  /// triangle is none. Returns the spans of the other regions, with the median in the middle.
  std::vector<double> remove_wide_regions(RoundFace &face)
  {
    std::vector<double> spans;
    for (const unsigned int region : face.regions)
      spans.push_back(span(face.shape, region));
    const auto with_median_in_middle = [](std::vector<double> values)
    {
      std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
      return values;
    };
    const double widest = std::max(1., 2 * with_median_in_middle(spans)[spans.size() / 2]);
    members.clear();
    std::size_t n_kept = 0;
    for (std::size_t index = 0; index < spans.size(); ++index)
      if (spans[index] <= widest || surface.triangles_of_region[face.regions[index]].size() == 1)
      {
        members.insert(face.regions[index]);
        face.regions[n_kept] = face.regions[index];
        spans[n_kept++] = spans[index];
      }
    face.regions.resize(n_kept);
    spans.resize(n_kept);
    return with_median_in_middle(std::move(spans));
  }

  /// The number of all junctions, and of those that only the face's regions have.
  std::pair<std::size_t, std::size_t> count_junctions(const RoundFace &face)
  {
    std::size_t n_all = 0;
    std::size_t n_inner = 0;
    for (const unsigned int region : face.regions)
      for (const unsigned int vertex : surface.junctions_of_region[region])
      {
        n_all += ++uses_of_vertex[vertex] == 1 ? 1 : 0;
        n_inner += uses_of_vertex[vertex] == surface.n_regions_at_vertex[vertex] ? 1 : 0;
      }
    for (const unsigned int region : face.regions)
      for (const unsigned int vertex : surface.junctions_of_region[region])
        uses_of_vertex[vertex] = 0;
    return {n_all, n_inner};
  }

  bool is_true_face(RoundFace &face)
  {
    const std::vector<double> spans = remove_wide_regions(face);
    if (spans[spans.size() / 2] > 1)
      return false;
    const auto [n_junctions, n_inner] = count_junctions(face);
    const bool is_row = n_inner < fewest_inner_junctions;
    if (face.shape.is_sphere() &&
        (is_row || spans.size() < fewest_sphere_regions || is_inscribed_polyhedron(face)))
      return false;
    const bool is_short =
        spans.size() < fewest_uneven_regions || n_junctions < fewest_uneven_junctions;
    const auto [narrowest, widest] = std::minmax_element(spans.begin(), spans.end());
    if (is_short && (spans.size() < fewest_even_regions || n_junctions < fewest_even_junctions ||
                     *widest > largest_even_ratio * *narrowest))
      return false;

    // Any smooth surface is round to within the tolerance over a small patch, and each row of
    // facets of a torus lies on a cone.
    double border = 0;
    double fading = 0;
    double continued = 0;
    for (const unsigned int region : face.regions)
      for_each_way_out(region,
                       [&](const Bend &bend, const unsigned int other)
                       {
                         border += bend.length;
                         const double miss = misfit(face.shape, other);
                         if (miss > surface.tolerance && miss < clear_misfit * surface.tolerance)
                           fading += bend.length;
                         if (is_row && (is_short || runs_round_axis(face.shape, bend)) &&
                             curves_on(face.shape, region, other))
                           continued += bend.length;
                       });
    return fading <= border / 2 && continued <= border / 4;
  }

  /// Whether many of the facets with corners on a sphere meet at sharp edges.
  bool is_inscribed_polyhedron(const RoundFace &face) const
  {
    constexpr std::size_t regions_per_crease = 10;
    std::size_t n_creases = 0;
    for (const unsigned int region : face.regions)
      for (const unsigned int index : surface.bends_of_region[region])
      {
        const unsigned int other = surface.bends[index].beyond(region);
        if (!is_gentle(surface.bends[index]) && surface.junctions_of_region[other].size() == 3 &&
            misfit(face.shape, other) <= surface.tolerance)
          ++n_creases;
      }
    return n_creases * regions_per_crease > face.regions.size();
  }

  bool runs_round_axis(const RoundSurface &shape, const Bend &bend) const
  {
    const Point<3> &start = surface.mesh.vertices[bend.ends[0]];
    const Point<3> &end = surface.mesh.vertices[bend.ends[1]];
    const Tensor<1, 3> around = cross_product_3d(shape.axis, shape.radial((start + end) / 2));
    return std::abs(surface.direction(bend) * around) > around.norm() / 2;
  }

  /// Whether facets of the size of `region` turn farther from the surface beyond its neighbour
  /// `other`. Beyond a kink, such as a chamfer's, they keep their tilt.
  bool curves_on(const RoundSurface &shape, const unsigned int region,
                 const unsigned int other) const
  {
    const auto is_similar = [&](const unsigned int candidate)
    {
      return !is_taken[candidate] &&
             are_of_similar_size(surface.regions[region].area, surface.regions[candidate].area);
    };
    if (!is_similar(other))
      return false;
    constexpr double least_turn = 1.5;
    const double steeper = least_turn * tilt(shape, other);
    bool found = false;
    const auto look_at = [&](const Bend & /*bend*/, const unsigned int candidate)
    { found = found || (is_similar(candidate) && tilt(shape, candidate) > steeper); };
    // A row of triangles takes up to three steps to cross.
    for_each_way_out(other,
                     [&](const Bend &bend, const unsigned int next)
                     {
                       look_at(bend, next);
                       if (!found && is_similar(next))
                         for_each_way_out(next, look_at);
                     });
    return found;
  }

  /// Takes in what is left of facets that another shell has cut short. Their new corners lie
  /// between the surface and its chords.
  void add_remnants(RoundFace &face)
  {
    members.clear();
    double depth = 0;
    double area = 0;
    for (const unsigned int region : face.regions)
    {
      members.insert(region);
      depth = std::max(depth, -face.shape.distance(surface.regions[region].centre));
      area = std::max(area, surface.regions[region].area);
    }
    // A chord of depth d makes an angle of up to sqrt(2 d / r) with its arc.
    constexpr double margin = 1.5;
    const auto is_remnant = [&](const unsigned int region)
    {
      const FlatRegions::Region &flat = surface.regions[region];
      const auto bends = surface.bends_of_region[region];
      const double angle = tilt(face.shape, region);
      return !is_taken[region] && flat.area <= area &&
             face.shape.distance(flat.centre) <= surface.tolerance &&
             misfit(face.shape, region) <= margin * depth &&
             angle * angle * face.shape.radial(flat.centre).norm() <= 2 * margin * depth &&
             std::any_of(bends.begin(), bends.end(),
                         [&](const unsigned int bend) { return !is_gentle(surface.bends[bend]); });
    };
    for (std::size_t next = 0; next < face.regions.size();)
      for_each_way_out(face.regions[next++],
                       [&](const Bend & /*bend*/, const unsigned int other)
                       {
                         if (!is_remnant(other))
                           return;
                         is_taken[other] = members.insert(other);
                         face.regions.push_back(other);
                       });
  }

  const FlatRegions &surface;
  double crease_angle;
  std::vector<RoundFace> faces;
  std::vector<bool> is_taken;
  std::vector<bool> is_tried;
  int tries_left = 0;
  /// The regions of the set that is being gathered or judged.
  IndexMarks members;
  /// Zero between the calls of count_junctions().
  std::vector<unsigned int> uses_of_vertex;
};
} // namespace

std::vector<RoundFace> find_round_faces(const FlatRegions &surface, const double crease_angle)
{
  return RoundFaceSearch(surface, crease_angle).run();
}
} // namespace latincut
