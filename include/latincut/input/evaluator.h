#pragma once

#include <latincut/input/formula.h>

#include <array>
#include <memory>
#include <string>
#include <vector>

namespace mu
{
class Parser;
}

namespace latincut::input
{
/// The functions that a formula may call.
const std::vector<std::string> &function_names();

/// A formula compiled by muParser, for use by one thread.
class Evaluator
{
public:
  /// Throws an InputError that starts with `place` if the syntax is wrong.
  Evaluator(const CheckedFormula &formula, const std::string &place);
  ~Evaluator();

  /// The parser holds the addresses of the variables.
  Evaluator(const Evaluator &) = delete;
  Evaluator(Evaluator &&) = delete;
  Evaluator &operator=(const Evaluator &) = delete;
  Evaluator &operator=(Evaluator &&) = delete;

  double value(const std::array<double, 3> &at_position, double at_time);

private:
  std::array<double, 3> position{};
  double time = 0;
  std::unique_ptr<mu::Parser> parser;
};
} // namespace latincut::input
