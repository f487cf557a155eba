#include <latincut/geometry/opposite.h>

#include <boost/container/small_vector.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

namespace latincut
{
template <int dim>
std::optional<Opposite> look_across(const Regions<dim> &regions, const Phase &own,
                                    const SurfacePoint<dim> &point, const double cell_width,
                                    const double reach, const double first_look)
{
  const auto along = [&](const double distance)
  { return regions.in_box(point.position + distance * point.normal); };
  // Where the normal passes between a place in the phase and one outside it, if it does.
  const auto crossing =
      [&](const Phase &phase, const double before, const double after, const double otherwise)
  {
    const auto level = [&](const double distance)
    { return regions.level_of(phase, along(distance)); };
    const double first = level(before);
    const double second = level(after);
    if ((first < 0) == (second < 0) || !(before < after))
      return otherwise;
    boost::uintmax_t most_steps = 100;
    const auto close = [cell_width](const double low, const double high)
    { return high - low < 1e-9 * cell_width; };
    const auto [low, high] =
        boost::math::tools::toms748_solve(level, before, after, first, second, close, most_steps);
    return (low + high) / 2;
  };

  // The point lies on the discrete surface, a little off the true one.
  const double margin = cell_width / 4;
  const auto n_steps = static_cast<unsigned int>(std::ceil((reach + margin) / (cell_width / 2)));
  std::optional<double> last_void;
  boost::container::small_vector<double, 16> distances;
  constexpr double growth = 4;
  for (unsigned int step = 0; first_look * std::pow(growth, step + 1) < margin; ++step)
    distances.push_back(first_look * std::pow(growth, step));
  for (unsigned int step = 1; step <= n_steps; ++step)
    distances.push_back((reach + margin) * step / n_steps);
  for (const double distance : distances)
  {
    const Phase phase = regions.phase_at(along(distance));
    if (!phase.is_body())
    {
      last_void = distance;
      continue;
    }
    // The void between two pieces of one region may be thinner than a step.
    if (phase == own && !last_void && splits_into_pieces(regions, own))
    {
      boost::uintmax_t most_steps = 40;
      const auto depth = [&](const double share)
      { return -regions.level_of(own, along(share * cell_width)); };
      const auto [share, least] = boost::math::tools::brent_find_minima(
          depth, -margin / cell_width, distance / cell_width, 20, most_steps);
      if (least < 0)
        last_void = share * cell_width;
    }
    if (phase == own && !last_void)
      continue;
    if (regions.precedes(phase, own))
      return std::nullopt;
    const double exit = crossing(own, -margin, last_void.value_or(distance), 0);
    const double start = std::max(exit, last_void.value_or(exit));
    const double entry = crossing(phase, start, distance, start);
    const Point<dim> end = regions.periodicity.wrapped(point.position + entry * point.normal);
    if (entry - exit > reach || regions.lattice.clamped(end).distance(end) > margin)
      return std::nullopt;
    return Opposite{phase, entry - exit < 2e-9 * cell_width ? 0 : entry - exit, entry};
  }
  return std::nullopt;
}

template std::optional<Opposite> look_across(const Regions<2> &, const Phase &,
                                             const SurfacePoint<2> &, double, double, double);
template std::optional<Opposite> look_across(const Regions<3> &, const Phase &,
                                             const SurfacePoint<3> &, double, double, double);
} // namespace latincut
