#pragma once

#include <latincut/body/linear_stage.h>
#include <latincut/interface/contact_pairings.h>
#include <latincut/latin/loop.h>

namespace latincut
{
/// The iteration on the elastic bodies and their interfaces; both stages have the step's time.
template <int dim>
Outcome iterate(LinearStage<dim> &linear, LocalStage<dim> &local, const Spins<dim> &spins,
                LatinState &state, const IterationSettings &settings,
                const IterationObserver &observe, Log &log)
{
  ContactPairings<dim> pairings(local, spins);
  Decomposition<dim> decomposition({&linear}, pairings);
  return iterate(decomposition, state, settings, observe, log);
}
} // namespace latincut
