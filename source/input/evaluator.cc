#include <latincut/input/evaluator.h>

#include <latincut/base/error.h>
#include <latincut/input/components.h>
#include <latincut/input/text_tools.h>

#include <muParser.h>

#include <cmath>
#include <functional>
#include <regex>

namespace latincut::input
{
namespace
{
/// The first of the values in the given order. Unlike muParser's min and max, it hides no NaN.
template <typename Order>
double extreme_value(const double *values, const int count)
{
  double result = values[0];
  for (int index = 1; index < count; ++index)
    if (Order()(values[index], result) || std::isnan(values[index]))
      result = values[index];
  return result;
}

double conditional_value(const double condition, const double if_true, const double if_false)
{
  if (std::isnan(condition))
    return condition;
  return condition != 0 ? if_true : if_false;
}

/// Adds the functions of deal.II's FunctionParser to those of muParser.
void define_functions(mu::Parser &parser)
{
  const auto unary = [&](const char *name, double (*function)(double))
  { parser.DefineFun(name, function); };
  unary("ceil", [](const double value) { return std::ceil(value); });
  unary("floor", [](const double value) { return std::floor(value); });
  unary("int", [](const double value) { return std::round(value); });
  unary("cot", [](const double value) { return 1 / std::tan(value); });
  unary("csc", [](const double value) { return 1 / std::sin(value); });
  unary("sec", [](const double value) { return 1 / std::cos(value); });
  unary("log", [](const double value) { return std::log(value); });
  unary("erf", [](const double value) { return std::erf(value); });
  unary("erfc", [](const double value) { return std::erfc(value); });
  // muParser's own forms of these lose digits or hide a NaN.
  unary("asinh", [](const double value) { return std::asinh(value); });
  unary("atanh", [](const double value) { return std::atanh(value); });
  unary("log2", [](const double value) { return std::log2(value); });
  unary("sign", [](const double value)
        { return value == 0 || std::isnan(value) ? value : std::copysign(1., value); });
  parser.DefineFun(
      "pow", +[](const double base, const double exponent) { return std::pow(base, exponent); });
  parser.DefinePostfixOprt(
      "#", +[](const double value) { return value * value; });
  parser.DefineFun("if", conditional_value);
  parser.DefineFun("min", extreme_value<std::less<>>);
  parser.DefineFun("max", extreme_value<std::greater<>>);
}

/// Level sets are full of squares of brackets, for which muParser calls the slow std::pow(). They
/// get the operator #, which users cannot write.
std::string with_fast_squares(const std::string &expression)
{
  static const std::regex square(R"(\)\s*\^\s*2(?=\s*([-+*/),]|$)))");
  return std::regex_replace(expression, square, ")#");
}

std::string syntax_error_cause(const mu::ParserError &error)
{
  switch (error.GetCode())
  {
  case mu::ecUNEXPECTED_EOF:
    return "it ends too early";
  case mu::ecTOO_MANY_PARAMS:
    return "too many arguments for " + error.GetToken();
  case mu::ecTOO_FEW_PARAMS:
    return "too few arguments for " + error.GetToken();
  case mu::ecUNEXPECTED_ARG:
  case mu::ecUNEXPECTED_ARG_SEP:
    return "a comma is out of place";
  case mu::ecUNEXPECTED_PARENS:
    return "a value is missing next to a parenthesis";
  case mu::ecMISSING_ELSE_CLAUSE:
  case mu::ecMISPLACED_COLON:
  case mu::ecUNEXPECTED_CONDITIONAL:
    return "a choice has the form 'condition ? a : b'";
  default:
    return "an operator lacks a value, or a number is out of range";
  }
}
} // namespace

const std::vector<std::string> &function_names()
{
  static const std::vector<std::string> names = []
  {
    mu::Parser parser;
    define_functions(parser);
    std::vector<std::string> result;
    // Every thread and rank must see the same field, so nothing random is offered.
    for (const auto &function : parser.GetFunDef())
      if (function.first != "rnd")
        result.push_back(function.first);
    return result;
  }();
  return names;
}

Evaluator::Evaluator(const CheckedFormula &formula, const std::string &place)
    : parser(std::make_unique<mu::Parser>())
{
  try
  {
    define_functions(*parser);
    // Names may hold any character beyond ASCII.
    std::string name_characters = parser->ValidNameChars();
    for (int byte = 128; byte < 256; ++byte)
      name_characters += static_cast<char>(byte);
    parser->DefineNameChars(name_characters.c_str());
    for (const auto &[name, constant] : formula.constants)
      parser->DefineConst(name, constant);
    for (unsigned int axis = 0; axis < position.size(); ++axis)
      parser->DefineVar(std::string(1, "xyz"[axis]), &position[axis]);
    parser->DefineVar("t", &time);
    // The optimiser truncates constant operands of && and || to integers, so 0.5 would be false.
    parser->EnableOptimizer(formula.expression.find_first_of("&|") == std::string::npos);
    parser->SetExpr(with_fast_squares(formula.expression));
    parser->Eval();
  }
  catch (const mu::ParserError &error)
  {
    throw InputError(place + ": cannot read " + in_quotes(formula.text) + ": " +
                     syntax_error_cause(error) + "." + decimal_comma_advice(formula.text));
  }
}

Evaluator::~Evaluator() = default;

double Evaluator::value(const std::array<double, 3> &at_position, const double at_time)
{
  position = at_position;
  time = at_time;
  return parser->Eval();
}
} // namespace latincut::input
