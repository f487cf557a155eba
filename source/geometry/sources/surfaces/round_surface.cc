#include <latincut/geometry/sources/surfaces/round_surface.h>

#include <deal.II/base/symmetric_tensor.h>

#include <cassert>

namespace latincut
{
namespace
{
constexpr std::size_t most_sampled_regions = 256;
constexpr std::size_t most_sampled_junctions_of_region = 8;
/// A cone has six parameters.
constexpr std::size_t fewest_fitted_points = 7;
constexpr unsigned int most_fitting_steps = 30;
/// Gauss-Newton converges fast on points that fit, so a step that gains less ends the attempt.
constexpr double slowest_fitting_rate = 0.8;
constexpr unsigned int n_unjudged_fitting_steps = 3;

/// Linear least squares in a few unknowns, by the normal equations.
template <std::size_t size>
class SmallLeastSquares
{
public:
  using Row = std::array<double, size>;

  void add(const Row &row, const double value)
  {
    for (std::size_t i = 0; i < size; ++i)
    {
      right[i] += row[i] * value;
      for (std::size_t j = i; j < size; ++j)
        matrix[i][j] += row[i] * row[j];
    }
  }

  /// An unknown that the equations leave open is zero.
  Row solve() const
  {
    constexpr double least_pivot_share = 1e-14;
    std::array<Row, size> upper = matrix;
    Row result = right;
    const auto is_open = [&](const std::size_t i)
    { return upper[i][i] <= least_pivot_share * matrix[i][i]; };
    for (std::size_t i = 0; i < size; ++i)
      for (std::size_t j = i + 1; j < size && !is_open(i); ++j)
      {
        const double factor = upper[i][j] / upper[i][i];
        result[j] -= factor * result[i];
        for (std::size_t k = j; k < size; ++k)
          upper[j][k] -= factor * upper[i][k];
      }
    for (std::size_t i = size; i-- > 0;)
    {
      for (std::size_t j = i + 1; j < size; ++j)
        result[i] -= upper[i][j] * result[j];
      result[i] = is_open(i) ? 0 : result[i] / upper[i][i];
    }
    return result;
  }

private:
  std::array<Row, size> matrix{};
  Row right{};
};

struct SurfaceSample
{
  std::vector<FlatRegions::Region> regions;
  std::vector<Point<3>> points;
  Point<3> centre;
  /// A junction that all the regions have.
  std::optional<Point<3>> apex;
};

SurfaceSample sample_regions(const FlatRegions &surface, const std::vector<unsigned int> &regions)
{
  SurfaceSample sample;
  std::vector<unsigned int> vertices;
  const bool takes_all = regions.size() <= most_sampled_regions;
  for (std::size_t index = 0; index < std::min(regions.size(), most_sampled_regions); ++index)
  {
    // Steps by the golden ratio fall in with no period of the facets.
    constexpr double golden_step = 0.6180339887498949;
    const auto spread =
        static_cast<std::size_t>(std::fmod(index * golden_step, 1) * regions.size());
    const unsigned int region = regions[takes_all ? index : spread];
    sample.regions.push_back(surface.regions[region]);
    const auto junctions = surface.junctions_of_region[region];
    vertices.insert(vertices.end(), junctions.begin(),
                    junctions.begin() +
                        std::min(junctions.size(), most_sampled_junctions_of_region));
  }
  std::sort(vertices.begin(), vertices.end());
  for (std::size_t last = sample.regions.size() - 1, first = 0; last < vertices.size(); ++last)
    if (vertices[first++] == vertices[last])
      sample.apex = surface.mesh.vertices[vertices[last]];
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  for (const unsigned int vertex : vertices)
  {
    sample.points.push_back(surface.mesh.vertices[vertex]);
    sample.centre += sample.points.back() / static_cast<double>(vertices.size());
  }
  return sample;
}

std::array<Tensor<1, 3>, 2> directions_across(const Tensor<1, 3> &axis)
{
  const unsigned int other = std::abs(axis[0]) < std::abs(axis[1]) ? 0 : 1;
  Tensor<1, 3> first = cross_product_3d(axis, Point<3>::unit_vector(other));
  first /= first.norm();
  return {first, cross_product_3d(axis, first)};
}

/// The normals of a cone all make one angle with its axis, and their lines meet it.
RoundSurface guess_from_normals(const SurfaceSample &sample, const bool is_cone)
{
  double area = 0;
  for (const FlatRegions::Region &region : sample.regions)
    area += region.area;
  Tensor<1, 3> mean;
  if (is_cone)
    for (const FlatRegions::Region &region : sample.regions)
      mean += region.area / area * region.normal;
  Tensor<2, 3> spread;
  for (const FlatRegions::Region &region : sample.regions)
    spread += region.area / area * outer_product(region.normal - mean, region.normal - mean);
  RoundSurface round;
  round.axis =
      eigenvectors(symmetrize(spread), dealii::SymmetricTensorEigenvectorMethod::jacobi)[2].second;

  const auto [first, second] = directions_across(round.axis);
  SmallLeastSquares<2> lines;
  for (const FlatRegions::Region &region : sample.regions)
  {
    const Tensor<1, 3> tangent =
        std::sqrt(region.area) * cross_product_3d(round.axis, region.normal);
    lines.add({tangent * first, tangent * second}, tangent * (region.centre - sample.centre));
  }
  const auto shift = lines.solve();
  round.origin = sample.centre + shift[0] * first + shift[1] * second;
  for (const Point<3> &point : sample.points)
    round.radius += round.radial(point).norm() / sample.points.size();

  double outwards = 0;
  for (const FlatRegions::Region &region : sample.regions)
    outwards += region.area * (round.radial(region.centre) * region.normal);
  round.sine = -std::copysign(1., outwards) * (mean * round.axis);
  round.cosine = std::sqrt(std::max(0., 1 - round.sine * round.sine));
  return round;
}

/// A Gauss-Newton step in the place and the direction of the axis, the radius and the angle.
RoundSurface improved_fit(RoundSurface round, const SurfaceSample &sample, const bool is_cone)
{
  const auto [first, second] = directions_across(round.axis);
  SmallLeastSquares<6> equations;
  for (const Point<3> &point : sample.points)
  {
    const Tensor<1, 3> radial = round.radial(point);
    const double reach = radial.norm();
    const double height = (point - round.origin) * round.axis;
    const double along_first = reach > 0 ? radial * first / reach : 0;
    const double along_second = reach > 0 ? radial * second / reach : 0;
    const double arm = height * round.cosine + reach * round.sine;
    equations.add({round.cosine * along_first, round.cosine * along_second, arm * along_first,
                   arm * along_second, round.cosine, is_cone ? arm - round.radius * round.sine : 0},
                  round.distance(point));
  }
  // One rim leaves the tilt of the axis open to first order.
  if (is_cone && sample.apex)
  {
    const double height = (*sample.apex - round.origin) * round.axis;
    equations.add({1, 0, height, 0, 0, 0}, round.radial(*sample.apex) * first);
    equations.add({0, 1, 0, height, 0, 0}, round.radial(*sample.apex) * second);
  }
  const auto step = equations.solve();
  round.origin += step[0] * first + step[1] * second;
  round.axis += step[2] * first + step[3] * second;
  round.axis /= round.axis.norm();
  round.radius += step[4];
  const double angle = std::atan2(round.sine, round.cosine) + step[5];
  round.sine = std::sin(angle);
  round.cosine = std::cos(angle);
  return round;
}

/// Infinite if the fit has broken down.
double largest_misfit(const RoundSurface &round, const SurfaceSample &sample)
{
  double largest = 0;
  for (const Point<3> &point : sample.points)
  {
    const double distance = std::abs(round.distance(point));
    largest = std::isnan(distance) ? HUGE_VAL : std::max(largest, distance);
  }
  return largest;
}

RoundSurface fit_about_axis(const SurfaceSample &sample, const bool is_cone)
{
  RoundSurface round = guess_from_normals(sample, is_cone);
  double misfit = largest_misfit(round, sample);
  for (unsigned int step = 0; step < most_fitting_steps; ++step)
  {
    round = improved_fit(round, sample, is_cone);
    const double before = std::exchange(misfit, largest_misfit(round, sample));
    if (step >= n_unjudged_fitting_steps && misfit >= slowest_fitting_rate * before)
      break;
  }
  return round;
}

/// |x|^2 = 2 c.x + r^2 - |c|^2 is linear in c and r^2 - |c|^2.
RoundSurface fit_sphere(const SurfaceSample &sample)
{
  SmallLeastSquares<4> equations;
  for (const Point<3> &point : sample.points)
  {
    const Tensor<1, 3> offset = point - sample.centre;
    equations.add({2 * offset[0], 2 * offset[1], 2 * offset[2], 1}, offset.norm_square());
  }
  const auto solution = equations.solve();
  const Point<3> shift(solution[0], solution[1], solution[2]);
  return {sample.centre + shift, {}, std::sqrt(solution[3] + shift.norm_square())};
}
} // namespace

std::optional<RoundSurface> fit_round_surface(const FlatRegions &surface,
                                              const std::vector<unsigned int> &regions)
{
  assert(!regions.empty() && "a fit needs regions");
  const SurfaceSample sample = sample_regions(surface, regions);
  if (sample.points.size() < fewest_fitted_points)
    return std::nullopt;
  // Half the tolerance is left for the points that are not in the sample.
  const auto fits = [&](const RoundSurface &round)
  { return round.cosine > 0 && largest_misfit(round, sample) <= surface.tolerance / 2; };
  for (const bool is_cone : {false, true})
    if (const RoundSurface round = fit_about_axis(sample, is_cone); fits(round))
      return round;
  if (const RoundSurface round = fit_sphere(sample); fits(round))
    return round;
  return std::nullopt;
}
} // namespace latincut
