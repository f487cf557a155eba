#include <latincut/input/declared_section.h>

#include <latincut/input/spelling.h>
#include <latincut/input/text_tools.h>

#include <algorithm>
#include <array>
#include <set>
#include <stdexcept>
#include <string_view>
#include <tuple>

namespace latincut
{
Declaration::Declaration(const std::string &path, const std::vector<Key> &keys,
                         const std::string &section_help)
{
  input::DeclaredSection::root().declare(path, keys, section_help);
}
} // namespace latincut

namespace latincut::input
{
namespace
{
/// The comparable name without possessives, so that "Young's modulus" is "Young modulus".
std::string comparable_key(const std::string &spelling)
{
  std::string key = comparable_name(spelling);
  if (const std::size_t position = key.find("'s"); position != std::string::npos)
    key.erase(position, 2);
  return key;
}

/// The order in which one sets up a problem. Other sections follow, by name.
std::ptrdiff_t reference_rank(const DeclaredSection &section)
{
  constexpr std::array<std::string_view, 12> order = {
      "Constants", "Mesh",    "Level sets",     "Bodies", "Interfaces", "Boundary conditions",
      "Unit cell", "Loading", "Discretization", "Solver", "Study",      "Output"};
  return std::find(order.begin(), order.end(), section.path()) - order.begin();
}

std::string location_of(const DeclaredSection &section)
{
  return section.path().empty() ? "at the top level" : "in " + section.path();
}

template <typename Item>
const Item *item_or_wildcard(const std::map<std::string, Item> &items, const std::string &name)
{
  auto found = items.find(name);
  if (found == items.end())
    found = items.find("*");
  return found == items.end() ? nullptr : &found->second;
}

std::vector<std::string> fixed_key_names(const DeclaredSection &section)
{
  std::vector<std::string> names;
  for (const Key *key : section.keys())
    if (key->name != "*")
      names.push_back(key->name);
  return names;
}

std::vector<std::string> fixed_subsection_names(const DeclaredSection &section)
{
  std::vector<std::string> names;
  for (const DeclaredSection *subsection : section.subsections())
    if (subsection->name() != "*")
      names.push_back(subsection->name());
  return names;
}

std::string explain_unknown(const std::string &kind, const std::string &spelling,
                            const DeclaredSection &section,
                            std::vector<std::string> (*names_in)(const DeclaredSection &))
{
  const std::string unknown =
      "unknown " + kind + " " + in_quotes(spelling) + " " + location_of(section) + ". ";

  std::vector<std::string> anywhere;
  for (const DeclaredSection *other : DeclaredSection::root().family())
    for (const std::string &name : names_in(*other))
      anywhere.push_back(name);
  const std::vector<std::string> here = names_in(section);
  const std::string nearest = nearest_name(comparable_key(spelling), anywhere);
  const bool misplaced = comparable_key(nearest) == comparable_key(spelling);
  if (nearest.empty() || (!misplaced && !here.empty()))
    return unknown + name_suggestion(spelling, here);

  std::vector<std::string> homes;
  for (const DeclaredSection *other : DeclaredSection::root().family())
    if (const auto names = names_in(*other); std::count(names.begin(), names.end(), nearest) > 0)
      homes.push_back(location_of(*other));
  return unknown + (misplaced ? "" : "No " + kind + " belongs here. ") + "The " + kind + " " +
         in_quotes(nearest) + " belongs " + joined(homes, " or ") +
         "; check the 'subsection' and 'end' lines around it.";
}
} // namespace

DeclaredSection &DeclaredSection::root()
{
  static DeclaredSection top;
  return top;
}

void DeclaredSection::declare(const std::string &subsection_path, const std::vector<Key> &keys,
                              const std::string &help)
{
  DeclaredSection *section = this;
  for (const std::string &step : split(subsection_path, "/"))
    if (!step.empty())
    {
      DeclaredSection &child = section->children[comparable_key(step)];
      child.own_name = step;
      child.own_path = (section->own_path.empty() ? "" : section->own_path + "/") +
                       (step == "*" ? "<name>" : step);
      section = &child;
    }

  for (const Key &key : keys)
  {
    const Key &known = section->key_index.emplace(comparable_key(key.name), key).first->second;
    if (known.name != key.name || known.default_value != key.default_value)
      throw std::logic_error(section->own_path + "/" + key.name +
                             " is declared twice, with different spellings or defaults");
  }

  const auto rank = [](const Group &group)
  {
    std::vector<std::string> texts;
    for (const Key &key : group.keys)
      texts.insert(texts.end(), {key.name, key.help, key.form});
    return std::make_tuple(group.help.empty(), texts, group.help);
  };
  const Group group{keys, help};
  section->groups.insert(std::find_if(section->groups.begin(), section->groups.end(),
                                      [&](const Group &other)
                                      { return rank(group) < rank(other); }),
                         group);
}

std::string DeclaredSection::help() const
{
  return groups.empty() ? "" : groups.front().help;
}

std::vector<const Key *> DeclaredSection::keys() const
{
  std::vector<const Key *> result;
  std::set<std::string> seen;
  for (const Group &group : groups)
    for (const Key &key : group.keys)
      if (seen.insert(key.name).second)
        result.push_back(&key);
  return result;
}

std::vector<const DeclaredSection *> DeclaredSection::subsections() const
{
  std::vector<const DeclaredSection *> result;
  result.reserve(children.size());
  for (const auto &child : children)
    result.push_back(&child.second);
  std::sort(result.begin(), result.end(),
            [](const DeclaredSection *first, const DeclaredSection *second)
            {
              return std::make_pair(reference_rank(*first), first->name()) <
                     std::make_pair(reference_rank(*second), second->name());
            });
  return result;
}

std::vector<const DeclaredSection *> DeclaredSection::family() const
{
  std::vector<const DeclaredSection *> result = {this};
  for (const DeclaredSection *subsection : subsections())
    for (const DeclaredSection *member : subsection->family())
      result.push_back(member);
  return result;
}

const Key *DeclaredSection::find_key(const std::string &spelling) const
{
  return item_or_wildcard(key_index, comparable_key(spelling));
}

const DeclaredSection *DeclaredSection::find_subsection(const std::string &spelling) const
{
  return item_or_wildcard(children, comparable_key(spelling));
}

std::string DeclaredSection::explain_unknown_key(const std::string &spelling) const
{
  return explain_unknown("key", spelling, *this, fixed_key_names);
}

std::string DeclaredSection::explain_unknown_subsection(const std::string &spelling) const
{
  return explain_unknown("subsection", spelling, *this, fixed_subsection_names);
}
} // namespace latincut::input
