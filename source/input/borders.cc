#include <latincut/input/borders.h>

#include <latincut/input/formula.h>

#include <algorithm>
#include <cassert>
#include <numeric>
#include <set>

namespace latincut::input
{
namespace
{
using Tokens = std::vector<std::string>;
using TokenSet = std::set<std::string>;

/// A sum of n kinks has 2^n branches. Beyond this number an expression stays as it is.
constexpr std::size_t most_branches = 512;

const TokenSet comparison_signs = {"<", ">", "<=", ">=", "==", "!="};
const TokenSet logical_signs = {"&&", "||"};
/// Functions that jump at whole numbers, and halfway between them.
const TokenSet whole_steps = {"floor", "ceil"};
const TokenSet half_steps = {"int", "rint"};

/// A pair of parentheses.
struct Bracket
{
  /// The function that it calls, or empty.
  std::string function;
  Tokens inside;
  /// The range of its tokens, with the function's name.
  std::size_t begin;
  std::size_t end;

  bool is_step() const { return whole_steps.count(function) + half_steps.count(function) > 0; }
};

int change_of_depth(const std::string &token)
{
  return static_cast<int>(token == "(") - static_cast<int>(token == ")");
}

Bracket bracket_at(const Tokens &tokens, const std::size_t opening)
{
  assert(tokens[opening] == "(");
  std::size_t end = opening + 1;
  for (int depth = 1; depth > 0; ++end)
    depth += change_of_depth(tokens[end]);
  const bool called = opening > 0 && is_identifier(tokens[opening - 1]);
  return {called ? tokens[opening - 1] : "",
          Tokens(tokens.begin() + opening + 1, tokens.begin() + end - 1),
          called ? opening - 1 : opening, end};
}

struct Operand
{
  Tokens tokens;
  /// The separator that follows it, or empty.
  std::string next;
};

/// Splits at the separators outside all parentheses.
std::vector<Operand> operands_of(const Tokens &tokens, const TokenSet &separators)
{
  std::vector<Operand> operands(1);
  int depth = 0;
  for (const std::string &token : tokens)
  {
    depth += change_of_depth(token);
    if (depth == 0 && separators.count(token) > 0)
    {
      operands.back().next = token;
      operands.emplace_back();
    }
    else
      operands.back().tokens.push_back(token);
  }
  return operands;
}

bool has_outermost(const Tokens &tokens, const TokenSet &separators)
{
  return operands_of(tokens, separators).size() > 1;
}

bool is_truth_value(const Tokens &tokens)
{
  return !has_outermost(tokens, {",", "?"}) &&
         (has_outermost(tokens, comparison_signs) || has_outermost(tokens, logical_signs));
}

bool is_coordinate(const std::string &token)
{
  return token == "x" || token == "y" || token == "z";
}

/// Whether an expression depends on the position other than by jumps.
bool varies_between_jumps(const Tokens &tokens)
{
  for (std::size_t index = 0; index < tokens.size(); ++index)
    if (is_coordinate(tokens[index]))
      return true;
    else if (tokens[index] == "(")
      if (const Bracket bracket = bracket_at(tokens, index);
          bracket.is_step() || is_truth_value(bracket.inside))
        index = bracket.end - 1;
  return false;
}

std::string spelt(const Tokens &tokens)
{
  return std::accumulate(tokens.begin(), tokens.end(), std::string());
}

std::string in_parentheses(const Tokens &tokens)
{
  return "(" + spelt(tokens) + ")";
}

/// The expressions of which a bracket equals one at each point; none if it makes no choice.
std::vector<std::string> branches_of(const Bracket &bracket)
{
  if (std::none_of(bracket.inside.begin(), bracket.inside.end(), is_coordinate))
    return {};
  if (bracket.function == "abs")
    return {in_parentheses(bracket.inside), "(-" + in_parentheses(bracket.inside) + ")"};
  if (bracket.function == "sign")
    return {"(1)", "(-1)"};
  const std::vector<Operand> arguments = operands_of(bracket.inside, {","});
  if (bracket.function == "if")
    return {in_parentheses(arguments[1].tokens), in_parentheses(arguments[2].tokens)};
  if (is_truth_value(bracket.inside))
    return {bracket.function + "(0)", bracket.function + "(1)"};

  std::vector<std::string> branches;
  if (bracket.function == "min" || bracket.function == "max")
    for (const Operand &argument : arguments)
      branches.push_back(in_parentheses(argument.tokens));
  else if (arguments.size() == 1 && has_outermost(bracket.inside, {"?"}))
    for (const Operand &operand : operands_of(bracket.inside, {"?", ":"}))
      if (operand.next != "?")
        branches.push_back(bracket.function + in_parentheses(operand.tokens));
  return branches;
}

/// The expression with each branch of its first choice in turn; none if it makes no choice.
std::vector<std::string> with_first_choice_made(const Tokens &tokens)
{
  for (std::size_t index = 0; index < tokens.size(); ++index)
  {
    if (tokens[index] != "(")
      continue;
    const Bracket bracket = bracket_at(tokens, index);
    if (bracket.is_step())
    {
      index = bracket.end - 1;
      continue;
    }
    std::vector<std::string> branches = branches_of(bracket);
    for (std::string &branch : branches)
    {
      branch.insert(0, spelt(Tokens(tokens.begin(), tokens.begin() + bracket.begin)));
      branch += spelt(Tokens(tokens.begin() + bracket.end, tokens.end()));
    }
    if (!branches.empty())
      return branches;
  }
  return {};
}

/// Adds the smooth branches of an expression whose zeros matter.
void add_branches(const std::string &expression, std::set<std::string> &borders)
{
  std::vector<std::string> smooth;
  std::vector<std::string> open = {expression};
  for (std::size_t index = 0; index < open.size(); ++index)
  {
    const Tokens tokens = tokens_of(open[index]);
    if (!varies_between_jumps(tokens))
      continue;
    const std::vector<std::string> branches = with_first_choice_made(tokens);
    if (branches.empty())
      smooth.push_back(open[index]);
    open.insert(open.end(), branches.begin(), branches.end());
    if (open.size() > 2 * most_branches)
    {
      borders.insert(expression);
      return;
    }
  }
  borders.insert(smooth.begin(), smooth.end());
}

/// Adds the borders at which an expression, or a list of arguments, jumps.
void add_jumps(const Tokens &tokens, std::set<std::string> &borders)
{
  for (const Operand &clause : operands_of(tokens, {",", "?", ":"}))
  {
    const std::vector<Operand> terms = operands_of(clause.tokens, logical_signs);
    for (const Operand &term : terms)
      if (const auto sides = operands_of(term.tokens, comparison_signs); sides.size() == 2)
        add_branches(in_parentheses(sides[0].tokens) + "-" + in_parentheses(sides[1].tokens),
                     borders);
      else if (terms.size() > 1 || clause.next == "?")
        add_branches(in_parentheses(term.tokens), borders);
  }

  const std::string times_pi = "(3.141592653589793*";
  for (std::size_t index = 0; index < tokens.size(); ++index)
  {
    if (tokens[index] != "(")
      continue;
    const Bracket bracket = bracket_at(tokens, index);
    add_jumps(bracket.inside, borders);
    const std::string argument = in_parentheses(operands_of(bracket.inside, {","})[0].tokens);
    if (bracket.function == "if" || bracket.function == "sign")
      add_branches(argument, borders);
    if (bracket.is_step())
    {
      std::string wave = whole_steps.count(bracket.function) > 0 ? "sin" : "cos";
      add_branches(wave.append(times_pi).append(argument).append(")"), borders);
    }
    index = bracket.end - 1;
  }
}
} // namespace

std::vector<std::string> border_expressions(const std::string &condition)
{
  const Tokens tokens = tokens_of(condition);
  std::set<std::string> borders;
  add_jumps(tokens, borders);
  // Any value but zero is true.
  add_branches(in_parentheses(tokens), borders);
  return {borders.begin(), borders.end()};
}
} // namespace latincut::input
