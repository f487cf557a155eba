#pragma once

#include <string>
#include <vector>

namespace latincut::input
{
/// Expressions such that a condition, given as a CheckedFormula's expression, turns from true to
/// false only where one of them changes its sign.
///
/// A comparison `a < b` gives `a - b`. Kinks and choices are resolved into their smooth branches,
/// so `abs(x) < w` gives `x - w` and `-x - w`, and no width is too small to be seen.
std::vector<std::string> border_expressions(const std::string &condition);
} // namespace latincut::input
