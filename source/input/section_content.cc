#include <latincut/input/section_content.h>

#include <latincut/base/error.h>
#include <latincut/input/limits.h>
#include <latincut/input/spelling.h>
#include <latincut/input/text_tools.h>

#include <algorithm>
#include <stdexcept>

namespace latincut
{
namespace
{
/// Trimmed and on one line, as a prm file could hold it.
std::string single_line(std::string text)
{
  std::replace_if(
      text.begin(), text.end(),
      [](const char character) { return static_cast<unsigned char>(character) < ' '; }, ' ');
  return input::trimmed(text);
}

std::string checked_name(const std::string &spelling, const std::string &origin)
{
  std::string name = single_line(spelling);
  if (name.empty())
    throw InputError(origin + ": a name is missing.");
  if (name.size() > input::limits::name_length)
    throw InputError(origin + ": the name " + input::in_quotes(name) + " is over the limit of " +
                     std::to_string(input::limits::name_length) + " bytes. Shorten it.");
  return name;
}

template <typename Settings>
auto setting_of(Settings &settings, const std::string &key)
{
  const auto found = std::find_if(settings.begin(), settings.end(),
                                  [&](const input::Setting &other) { return other.key == key; });
  return found == settings.end() ? nullptr : &*found;
}
} // namespace

Section::Content::Content(const std::shared_ptr<input::FileContext> &context)
    : shared(context), declaration(&input::DeclaredSection::root()),
      own_origin(context->file.string())
{
}

const std::shared_ptr<Section::Content> &Section::Content::open(const std::string &spelling,
                                                                const std::string &origin)
{
  std::string name = checked_name(spelling, origin);
  const input::DeclaredSection *const found = declaration->find_subsection(name);
  if (found == nullptr)
    throw InputError(origin + ": " + declaration->explain_unknown_subsection(name));
  if (found->name() != "*")
    name = found->name();

  const auto [position, is_new] = child_index.emplace(comparable_name(name), children.size());
  if (is_new)
  {
    if (found->name() == "*" && ++shared->subsection_count > input::limits::subsections)
      throw InputError(origin + ": there are more named subsections than the limit of " +
                       std::to_string(input::limits::subsections) +
                       ". Give many particles as a table.");
    const auto child = std::make_shared<Content>(shared);
    child->declaration = found;
    child->own_name = name;
    child->own_path = path(name);
    child->own_origin = origin;
    children.push_back(child);
  }
  return children[position->second];
}

std::shared_ptr<Section::Content>
Section::Content::find_subsection(const std::string &spelling) const
{
  const auto found = child_index.find(comparable_name(spelling));
  return found == child_index.end() ? nullptr : children[found->second];
}

input::Setting Section::Content::checked_setting(const std::string &spelling,
                                                 const std::string &value,
                                                 const std::string &origin) const
{
  const std::string name = checked_name(spelling, origin);
  const Key *const key = declaration->find_key(name);
  if (key == nullptr)
    throw InputError(origin + ": " + declaration->explain_unknown_key(name));
  if (value.size() > input::limits::line_length)
    throw InputError(origin + ": " + path(name) + ": the value is over the limit of " +
                     std::to_string(input::limits::line_length) + " bytes. Shorten it.");
  if (given.size() >= input::limits::constants && setting_of(given, name) == nullptr)
    throw InputError(origin + ": " + path() + " has more keys than the limit of " +
                     std::to_string(input::limits::constants) + ". Use fewer.");
  return {key->name == "*" ? name : key->name, single_line(value), origin, false, {}};
}

void Section::Content::set(const std::string &spelling, const std::string &value,
                           const std::string &origin)
{
  const input::Setting setting = checked_setting(spelling, value, origin);
  if (const input::Setting *const earlier = setting_of(given, setting.key))
    throw InputError(origin + ": " + path(setting.key) + ": the key is repeated; it was set at " +
                     earlier->origin + " already. Remove one of the two.");
  given.push_back(setting);
}

void Section::Content::replace(const std::string &spelling, const std::string &value,
                               const std::string &origin)
{
  const input::Setting setting = checked_setting(spelling, value, origin);
  input::Setting *earlier = setting_of(given, setting.key);

  // Constants may differ in letter case alone, so another spelling must fit just one of them.
  if (earlier == nullptr)
    for (input::Setting &other : given)
      if (same_name(other.key, setting.key))
      {
        if (earlier != nullptr)
          throw InputError(origin + ": this could mean " + input::in_quotes(earlier->key) + " or " +
                           input::in_quotes(other.key) + ". Use the exact spelling.");
        earlier = &other;
      }

  if (earlier == nullptr)
    given.push_back(setting);
  else
  {
    earlier->value = setting.value;
    earlier->origin = origin;
  }
}

const Key &Section::Content::declared_key(const std::string &key) const
{
  const Key *const found = declaration->find_key(key);
  if (found == nullptr || (found->name != key && found->name != "*"))
    throw std::logic_error("The key " + path(key) + " is used but was never declared");
  return *found;
}

const input::Setting *Section::Content::find(const std::string &key) const
{
  const input::Setting *const setting = setting_of(given, key);
  return setting != nullptr && !setting->value.empty() ? setting : nullptr;
}

input::Setting *Section::Content::read(const std::string &key)
{
  const std::string &default_value = declared_key(key).default_value;
  if (input::Setting *const setting = setting_of(given, key);
      setting != nullptr && !setting->value.empty())
  {
    setting->was_read = true;
    return setting;
  }
  if (default_value.empty())
    return nullptr;
  return &(defaults_read[key] = {key, default_value, own_origin, true, {}});
}

std::vector<const input::Setting *> Section::Content::settings() const
{
  std::vector<const input::Setting *> result;
  for (const input::Setting &setting : given)
    if (!setting.value.empty())
      result.push_back(&setting);
  return result;
}

std::vector<const input::Setting *> Section::Content::used_settings() const
{
  std::vector<const input::Setting *> result;
  for (const Key *key : declaration->keys())
    if (const input::Setting *const setting = find(key->name))
      result.push_back(setting);
    else if (const auto used = defaults_read.find(key->name); used != defaults_read.end())
      result.push_back(&used->second);
  for (const input::Setting *setting : settings())
    if (declared_key(setting->key).name == "*")
      result.push_back(setting);
  return result;
}

std::string Section::Content::path(const std::string &key) const
{
  return own_path + (own_path.empty() || key.empty() ? "" : "/") + key;
}
} // namespace latincut
