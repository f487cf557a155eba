#include <latincut/base/mpi.h>
#include <latincut/linear_algebra/krylov.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace latincut
{
/// Walker and Zhou's form, which keeps the images of the directions orthonormal. Belos' own would
/// need the Euclidean norm, in which forces and volumes cannot be compared.
double PreconditionedSystem::improve(Vector &solution, Vector error, const Accuracy &accuracy) const
{
  // A restart forgets the few slow modes, so it waits as long as the memory allows.
  constexpr double most_bytes = 1e9;
  const auto restart_length = static_cast<std::size_t>(std::clamp(
      most_bytes / mpi::sum(3. * sizeof(double) * static_cast<double>(error.size())), 30., 200.));
  constexpr unsigned int most_steps = 2000;
  struct Direction
  {
    Vector step;
    Vector image;
    Vector metric_image;
  };
  const auto dot = [](const Vector &additive, const Vector &consistent)
  { return mpi::sum(local_dot(additive, consistent)); };

  Vector metric_error(error.size());
  metric(metric_error, error);
  double norm = std::sqrt(std::abs(dot(metric_error, error)));
  const double target = std::max(accuracy.absolute, accuracy.relative * norm);
  std::vector<Direction> directions;
  bool has_gained = true;
  for (unsigned int count = 0; count < most_steps && norm > target; ++count)
  {
    if (directions.size() == restart_length)
      directions.clear();
    // After a step that has gained, the error is a new direction. It keeps the basis the better
    // conditioned.
    const bool from_error = has_gained || directions.empty();
    Direction next{from_error ? error : directions.back().image, Vector(error.size()),
                   Vector(error.size())};
    apply(next.image, next.step, from_error ? metric_error : directions.back().metric_image);
    for (const Direction &earlier : directions)
    {
      const double share = dot(earlier.metric_image, next.image);
      scale_and_add(next.image, 1, -share, earlier.image);
      scale_and_add(next.step, 1, -share, earlier.step);
    }
    metric(next.metric_image, next.image);
    const double length = std::sqrt(dot(next.metric_image, next.image));
    if (!(length > 0))
      break;
    for (Vector *vector : {&next.step, &next.image, &next.metric_image})
      scale_and_add(*vector, 1 / length, 0, *vector);

    const double amount = dot(next.metric_image, error);
    scale_and_add(solution, 1, amount, next.step);
    scale_and_add(error, 1, -amount, next.image);
    scale_and_add(metric_error, 1, -amount, next.metric_image);
    directions.push_back(std::move(next));

    constexpr double clear_gain = 0.9;
    const double before = std::exchange(norm, std::sqrt(std::abs(dot(metric_error, error))));
    has_gained = norm < clear_gain * before;
  }
  return norm;
}
} // namespace latincut
