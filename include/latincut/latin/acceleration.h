#pragma once

#include <latincut/latin/anderson.h>
#include <latincut/latin/residual.h>

namespace latincut
{
/// What is done to an iterate before LaTIn's own step: Anderson's combination with the earlier
/// ones, and then the coarse correction. All members are collective.
template <int dim>
class Acceleration
{
public:
  Acceleration(Residual<dim> &residual, bool with_anderson);

  /// `residual` must be that of `state`. Afterwards it holds the change that is still to be made.
  void improve(LatinState &state);

private:
  /// Keeps the combination only if its true merit is no worse, or while a body flows not much
  /// worse.
  void combine(LatinState &state);
  /// Whether the earlier iterates may be combined with this one. It is asked once an iteration.
  bool may_look_back(double current_merit);
  void watch_for_cycle(const Vector &z);
  void correct(LatinState &state);
  /// What Anderson's combination makes least: about the square of twice the error in the energy
  /// norm.
  double merit();
  Vector compliance(const Vector &forces);

  Residual<dim> &residual;
  const bool softens;
  std::optional<Anderson> anderson;
  unsigned int known_factorisations = 0;
  unsigned int iteration = 0;
  unsigned int rejections = 0;
  double least_merit = INFINITY;
  double last_merit = INFINITY;
  unsigned int last_gain = 0;
  unsigned int pause_until = 0;

  /// Where z was some iterations ago, and how far it has travelled since.
  struct Window
  {
    Vector start;
    double path = 0;
  };
  Window window;
  Vector last_z;
  unsigned int n_cycles = 0;
};
} // namespace latincut
