#pragma once

#include <latincut/interface/law.h>

namespace latincut
{
/// A law's linearisation at one point: the traction is `slope` times the trial.
template <int dim>
struct FrozenLaw
{
  Tensor<2, dim> slope;
  Status status = Status::open;
};

/// That about the trial `at`, from the law's `answer` when a vector is added to it. A point that is
/// closed stays closed, even if it carries nothing; one that slides or softens goes on doing so.
template <int dim>
FrozenLaw<dim> freeze_law(const Trial &at, const Tensor<1, dim> &normal,
                          const std::function<Response(const Tensor<1, dim> &extra)> &answer)
{
  // Both are shares of the trial. The differences are taken a little within contact.
  constexpr double pressing = 1e-5;
  constexpr double step = 1e-8;
  constexpr double least_size = 1e-60;
  const double size = std::max(std::abs(at.normal) + at.tangential.norm(), least_size);
  const auto traction = [&](const Tensor<1, dim> &extra)
  {
    const Response response = answer(extra);
    return response.normal * normal + resized<dim>(response.tangential);
  };

  const Response response = answer({});
  FrozenLaw<dim> frozen{{}, response.status};
  const bool is_closed = response.status == Status::stick || response.status == Status::slip;
  const Tensor<1, dim> base = is_closed ? -pressing * size * normal : Tensor<1, dim>();
  const Tensor<1, dim> at_base = traction(base);
  const auto add_slope_along = [&](const Tensor<1, dim> &direction)
  {
    frozen.slope += outer_product(
        (traction(base + step * size * direction) - at_base) / (step * size), direction);
  };
  add_slope_along(is_closed ? -normal : normal);
  const Tensor<1, dim> shear = resized<dim>(response.tangential);
  for (const Tensor<1, dim> &tangent : tangents_to(normal, shear))
    add_slope_along((tangent * shear < 0) == (response.status == Status::stick) ? tangent
                                                                                : -tangent);
  return frozen;
}
} // namespace latincut
