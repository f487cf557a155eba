#include <latincut/body/mean_motion.h>

namespace latincut
{
template <int dim>
typename MeanMotion<dim>::Modes MeanMotion<dim>::motion_with(const Modes &totals,
                                                             double &lack) const
{
  // Rotations are scaled by the surface's radius, so that all modes have one unit.
  double moved = 0;
  double turned = 0;
  for (unsigned int mode = 0; mode < n_modes; ++mode)
    (mode < dim ? moved : turned) += products[mode][mode];
  // The bound serves a surface that no rotation moves in its directions.
  constexpr double least_share_of_width = 1e-3;
  const double radius = std::max(turned > 0 ? std::sqrt(turned / moved) : 0,
                                 least_share_of_width * std::pow(std::abs(area), 1. / (dim - 1)));
  Tensor<2, n_modes> scaling;
  for (unsigned int mode = 0; mode < n_modes; ++mode)
    scaling[mode][mode] = mode < dim ? 1 : 1 / radius;
  const Tensor<2, n_modes> matrix = scaling * products * scaling;
  const Modes wanted = scaling * totals;

  // Conjugate directions, the stiffest first, until only those are left that move no point.
  constexpr double idle_share = 1e-10;
  const auto energy = [&matrix](const Modes &mode) { return mode * (matrix * mode); };
  std::array<Modes, n_modes> rest;
  for (unsigned int mode = 0; mode < n_modes; ++mode)
    rest[mode][mode] = 1;
  Modes amounts;
  for (unsigned int step = 0; step < n_modes; ++step)
  {
    const Modes pivot = *std::max_element(rest.begin(), rest.end(),
                                          [&](const Modes &first, const Modes &second)
                                          { return energy(first) < energy(second); });
    if (energy(pivot) <= idle_share * trace(matrix))
      break;
    amounts += (wanted * pivot) / energy(pivot) * pivot;
    for (Modes &mode : rest)
      mode -= (mode * (matrix * pivot)) / energy(pivot) * pivot;
  }
  lack = wanted.norm() > 0 ? (matrix * amounts - wanted).norm() / wanted.norm() : 0;

  return scaling * amounts;
}

template class MeanMotion<2>;
template class MeanMotion<3>;
} // namespace latincut
