#include <latincut/input/field.h>

#include <latincut/base/error.h>
#include <latincut/input/borders.h>
#include <latincut/input/evaluator.h>
#include <latincut/input/formula.h>
#include <latincut/input/text_tools.h>

#include <atomic>
#include <cmath>
#include <cstdint>
#include <mutex>
#include <unordered_map>
#include <utility>

namespace latincut
{
class Field::Formula
{
public:
  Formula(input::CheckedFormula checked, const unsigned int dimension, std::string place)
      : checked(std::move(checked)), dimension(dimension), place(std::move(place))
  {
    static std::atomic<std::uint64_t> count = 0;
    serial = ++count;
  }

  input::CheckedFormula checked;
  unsigned int dimension;
  std::string place;
  /// Unlike an address, never used for another formula.
  std::uint64_t serial;
  /// Found at the first request, since most formulas are no conditions.
  mutable std::vector<Field> borders;
  mutable std::once_flag borders_found;
};

namespace
{
/// One thread's compiled formulas.
class EvaluatorCache
{
public:
  input::Evaluator &evaluator(const std::shared_ptr<const Field::Formula> &formula)
  {
    if (const auto found = items.find(formula->serial); found != items.end())
      return *found->second.evaluator;
    if (items.size() >= size_to_clean_at)
    {
      for (auto item = items.begin(); item != items.end();)
        item = item->second.formula.expired() ? items.erase(item) : std::next(item);
      size_to_clean_at = 2 * items.size() + 1;
    }
    Item item{formula, std::make_unique<input::Evaluator>(formula->checked, formula->place)};
    return *items.emplace(formula->serial, std::move(item)).first->second.evaluator;
  }

private:
  struct Item
  {
    std::weak_ptr<const Field::Formula> formula;
    std::unique_ptr<input::Evaluator> evaluator;
  };

  std::unordered_map<std::uint64_t, Item> items;
  std::size_t size_to_clean_at = 1;
};

[[noreturn]] void refuse_not_finite(const input::CheckedFormula &formula, const std::string &place,
                                    const double value, const std::string &where)
{
  throw InputError(place + ": " + input::in_quotes(formula.text) +
                   (std::isnan(value) ? " is not a number" : " is infinite") + where +
                   ". Look for a division by zero, or a root, power or logarithm of a negative "
                   "number.");
}

std::string point_description(const Field::Formula &formula, const std::array<double, 3> &position,
                              const double time)
{
  std::vector<std::string> coordinates;
  for (unsigned int axis = 0; axis < formula.dimension; ++axis)
    coordinates.push_back(input::number_text(position[axis]));
  return " at the point (" + input::joined(coordinates, ", ") + ")" +
         (formula.checked.uses_time ? " and t = " + input::number_text(time) : "");
}
} // namespace

Field::Field(const double constant) : constant(constant) {}

Field::Field(std::shared_ptr<const Formula> formula) : formula(std::move(formula)) {}

double Field::unchecked_value(const std::array<double, 3> &position, const double time) const
{
  if (!formula)
    return constant;
  thread_local EvaluatorCache cache;
  return cache.evaluator(formula).value(position, time);
}

double Field::value(const std::array<double, 3> &position, const double time) const
{
  const double result = unchecked_value(position, time);
  if (formula && !std::isfinite(result))
    refuse_not_finite(formula->checked, formula->place, result,
                      point_description(*formula, position, time));
  return result;
}

const std::vector<Field> &Field::borders() const
{
  static const std::vector<Field> none;
  if (!formula)
    return none;
  std::call_once(
      formula->borders_found,
      [this]
      {
        for (const std::string &expression : input::border_expressions(formula->checked.expression))
        {
          input::CheckedFormula border = formula->checked;
          border.expression = expression;
          formula->borders.emplace_back(
              std::make_shared<Formula>(std::move(border), formula->dimension, formula->place));
        }
      });
  return formula->borders;
}

bool Field::depends_on_position() const
{
  return formula && formula->checked.uses_position;
}

bool Field::depends_on_time() const
{
  return formula && formula->checked.uses_time;
}

Field input::make_field(const CheckedFormula &formula, const unsigned int dimension,
                        const std::string &place)
{
  // Compiling it here finds a wrong syntax while the file is read.
  const double value = Evaluator(formula, place).value({}, 0);
  if (formula.uses_position || formula.uses_time)
    return Field(std::make_shared<Field::Formula>(formula, dimension, place));
  if (!std::isfinite(value))
    refuse_not_finite(formula, place, value, "");
  return Field(value);
}
} // namespace latincut
