#pragma once

#include <latincut/input/field.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace latincut::input
{
/// What a formula's names refer to.
struct Scope
{
  unsigned int dimension = 2;
  std::map<std::string, double> constants;
};

/// A formula whose names and operators are checked, in muParser's syntax.
struct CheckedFormula
{
  /// As the user wrote it.
  std::string text;
  std::string expression;
  /// Those that `expression` uses.
  std::map<std::string, double> constants;
  bool uses_position = false;
  bool uses_time = false;
};

/// No `variables` stands for a number. `place` starts the message of the InputError.
CheckedFormula check_formula(const std::string &text, const Scope &scope,
                             std::optional<Variables> variables, const std::string &place);

/// A formula that uses no variable gives a constant.
Field make_field(const CheckedFormula &formula, unsigned int dimension, const std::string &place);

/// Names, numbers, operators and any other single characters.
std::vector<std::string> tokens_of(const std::string &formula);

/// Whether a formula could hold this name.
bool is_identifier(const std::string &name);
/// Whether the name is that of a variable, of a function or pi.
bool is_reserved(const std::string &name);
/// Whether the name occurs in a text as a whole word.
bool mentions(const std::string &text, const std::string &name);
} // namespace latincut::input
