#include <latincut/input/section.h>

#include <latincut/base/error.h>
#include <latincut/input/components.h>
#include <latincut/input/formula.h>
#include <latincut/input/section_content.h>
#include <latincut/input/spelling.h>
#include <latincut/input/text_tools.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace latincut
{
namespace
{
/// An exact match comes before one in another spelling. Gives known.size() if there is neither.
std::size_t position_of_name(const std::string &name, const std::vector<std::string> &known)
{
  auto found = std::find(known.begin(), known.end(), name);
  if (found == known.end())
    found = std::find_if(known.begin(), known.end(),
                         [wanted = comparable_name(name)](const std::string &other)
                         { return comparable_name(other) == wanted; });
  return found - known.begin();
}
} // namespace

Section::Section(std::shared_ptr<Content> content) : content(std::move(content)) {}

const std::string &Section::name() const
{
  return content->name();
}

Section Section::subsection(const std::string &name) const
{
  if (content->declared().find_subsection(name) == nullptr)
    throw std::logic_error("The subsection " + content->path(name) +
                           " is used but was never declared");
  return Section(content->open(name, content->origin()));
}

std::vector<Section> Section::named_subsections() const
{
  std::vector<Section> result;
  for (const std::shared_ptr<Content> &child : content->subsections())
    if (child->declared().name() == "*")
      result.emplace_back(child);
  return result;
}

bool Section::has(const std::string &key) const
{
  content->declared_key(key);
  return content->find(key) != nullptr;
}

bool Section::is(const std::string &key, const std::string &word) const
{
  return same_name(has(key) ? content->find(key)->value : content->declared_key(key).default_value,
                   word);
}

std::string Section::text(const std::string &key) const
{
  const input::Setting *const setting = content->read(key);
  if (setting == nullptr)
    fail(key, "the key is missing, and it has no default. Add 'set " + key + " = ...' (" +
                  content->declared_key(key).form + ").");
  return setting->value;
}

bool Section::flag(const std::string &key) const
{
  const std::string value = comparable_name(text(key));
  if (value == "true" || value == "yes" || value == "on")
    return true;
  if (value != "false" && value != "no" && value != "off")
    fail(key, input::in_quotes(text(key)) + " is neither true nor false.");
  return false;
}

std::string Section::choice(const std::string &key, const std::vector<std::string> &choices) const
{
  const std::string value = text(key);
  const std::size_t position = position_of_name(value, choices);
  if (position == choices.size())
    fail(key, "unknown choice " + input::in_quotes(value) + ". " + name_suggestion(value, choices));
  return choices[position];
}

std::vector<std::string> Section::names(const std::string &key) const
{
  std::vector<std::string> result = input::split(text(key), ",;");
  if (std::count(result.begin(), result.end(), "") > 0)
    fail(key, input::in_quotes(text(key)) + " has an empty name. Remove the spare ',' or ';'.");
  return result;
}

std::vector<unsigned int> Section::references(const std::string &key,
                                              const std::vector<std::string> &known,
                                              const std::string &kind) const
{
  std::vector<unsigned int> positions;
  for (const std::string &item : names(key))
  {
    positions.push_back(static_cast<unsigned int>(position_of_name(item, known)));
    if (positions.back() == known.size())
      fail(key,
           "unknown " + kind + " " + input::in_quotes(item) + ". " + name_suggestion(item, known));
  }
  return positions;
}

std::filesystem::path Section::path(const std::string &key) const
{
  std::string value = text(key);
  if (value.size() > 2 && value.front() == '"' && value.back() == '"')
    value = value.substr(1, value.size() - 2);
  std::filesystem::path file = content->context().file.parent_path() / value;

  // Only the folder is resolved, since a link's own name tells the format.
  const std::filesystem::path absolute = std::filesystem::absolute(file);
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::canonical(absolute.parent_path(), error);
  content->read(key)->file = error ? absolute : folder / absolute.filename();
  return file;
}

double Section::number(const std::string &key) const
{
  return numbers(key, 1).front();
}

double Section::positive_number(const std::string &key) const
{
  const double value = number(key);
  if (value <= 0)
    fail(key, "the value must be positive, but is " + input::number_text(value) + ".");
  return value;
}

double Section::non_negative_number(const std::string &key) const
{
  const double value = number(key);
  if (value < 0)
    fail(key, "the value must not be negative, but is " + input::number_text(value) + ".");
  return value;
}

unsigned int Section::integer(const std::string &key, const unsigned int lowest,
                              const unsigned int highest) const
{
  // A formula such as 0.3 / 0.1 misses its whole number by round-off.
  const double value = number(key);
  const double whole = std::round(value);
  if (std::abs(value - whole) > 1e-12 * std::max(1., whole) || whole < lowest || whole > highest)
    fail(key, "the value must be a whole number from " + std::to_string(lowest) + " to " +
                  std::to_string(highest) + ", but is " + input::number_text(value) + ".");
  return static_cast<unsigned int>(whole);
}

std::vector<double> Section::numbers(const std::string &key, const unsigned int count) const
{
  std::vector<double> result;
  for (const std::string &component : components(key, count))
    result.push_back(compile(key, component, std::nullopt).value({}));
  return result;
}

Field Section::field(const std::string &key, const Variables variables) const
{
  return fields(key, 1, variables).front();
}

std::vector<Field> Section::fields(const std::string &key, const unsigned int count,
                                   const Variables variables) const
{
  std::vector<Field> result;
  for (const std::string &component : components(key, count))
    result.push_back(compile(key, component, variables));
  return result;
}

std::vector<std::optional<Field>> Section::fields_or_free(const std::string &key,
                                                          const unsigned int count,
                                                          const Variables variables) const
{
  std::vector<std::optional<Field>> result;
  for (const std::string &component : components(key, count))
    if (same_name(component, "free"))
      result.emplace_back();
    else
      result.emplace_back(compile(key, component, variables));
  return result;
}

std::string Section::place(const std::string &key) const
{
  const input::Setting *const setting = content->find(key);
  const std::string location = content->path(key);
  return (setting != nullptr ? setting->origin : content->origin()) +
         (location.empty() ? "" : ": " + location) +
         (local_constants ? local_constants->origin : "");
}

Section Section::with_constants(std::shared_ptr<LocalConstants> constants) const
{
  Section result = *this;
  result.local_constants = std::move(constants);
  return result;
}

void Section::fail(const std::string &key, const std::string &cause) const
{
  throw InputError(place(key) + ": " + cause);
}

void Section::reject_unread(const std::string &reason) const
{
  for (const input::Setting *setting : content->settings())
    if (!setting->was_read)
      fail(setting->key, "the key has no effect " + reason + ". Remove it.");
}

std::vector<std::string> Section::components(const std::string &key, const unsigned int count) const
{
  const std::string value = text(key);
  if (count < 2 || value != "0" || content->declared_key(key).default_value != "0")
    return input::split_components(value, count, place(key));

  // The record of the run shows the whole vector.
  std::vector<std::string> zeros(count, "0");
  if (!has(key))
    content->read(key)->value = input::joined(zeros, ", ");
  return zeros;
}

Field Section::compile(const std::string &key, const std::string &formula,
                       const std::optional<Variables> variables) const
{
  if (same_name(formula, "free"))
    fail(key, "a component of this key cannot be 'free'. Give a value, such as 0.");
  input::Scope scope = content->context().scope;
  if (local_constants)
    for (const auto &[name, value] : local_constants->values)
      if (input::mentions(formula, name) && !input::is_reserved(name))
      {
        if (!scope.constants.emplace(name, value).second)
          fail(key, "'" + name + "' is both a constant and a column of the Table. Rename one.");
        local_constants->are_used = true;
      }
  return input::make_field(input::check_formula(formula, scope, variables, place(key)),
                           scope.dimension, place(key));
}
} // namespace latincut
