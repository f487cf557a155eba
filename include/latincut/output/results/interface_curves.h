#pragma once

#include <latincut/output/results/solution.h>
#include <latincut/output/results/table.h>

namespace latincut
{
/// Collective. On rank 0, a row for each interface point, in order along each connected curve:
/// interface, curve, s, x, y, pressure, shear, opening, slip, status.
Table interface_curves(const Solution<2> &solution);
} // namespace latincut
