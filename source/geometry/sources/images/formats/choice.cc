#include "choice.h"
#include "text.h"

#include <latincut/geometry/sources/messages.h>

#include <cassert>

namespace latincut::images
{
namespace
{
/// The names that equal `wanted`; else those that do in another letter case; else the paths that
/// end with it.
std::vector<std::size_t> matching_names(const std::vector<std::string> &names,
                                        const std::string &wanted)
{
  const std::string path_end = lower_case(wanted[0] == '/' ? wanted : '/' + wanted);
  std::array<std::vector<std::size_t>, 3> matches;
  for (std::size_t index = 0; index < names.size(); ++index)
  {
    const std::string path = lower_case('/' + names[index]);
    if (names[index] == wanted)
      matches[0].push_back(index);
    else if (path == path_end)
      matches[1].push_back(index);
    else if (ends_with(path, path_end))
      matches[2].push_back(index);
  }
  for (const std::vector<std::size_t> &found : matches)
    if (!found.empty())
      return found;
  return {};
}

std::size_t choose(const std::string &key, const std::string &wanted,
                   const Alternatives &alternatives)
{
  assert(alternatives.count > 0 && "a reader refuses a file that holds nothing");
  if (wanted.empty() && alternatives.count == 1)
    return 0;
  const std::string advice = " (" + alternatives.as_text() + "). Set " + key + " to one of them";
  if (wanted.empty())
    throw FileError("it has " + std::to_string(alternatives.count) + " " + alternatives.kind +
                    advice);

  const std::vector<std::size_t> matches = matching_names(alternatives.names, wanted);
  if (matches.size() == 1)
    return matches[0];
  const std::optional<std::size_t> number = whole_number(wanted);
  if (matches.empty() && number && *number >= 1 && *number <= alternatives.count)
    return *number - 1;
  throw FileError(key + " = " + wanted + " names " + (matches.empty() ? "none" : "several") +
                  " of its " + alternatives.kind + advice);
}
} // namespace

std::string Alternatives::as_text() const
{
  constexpr std::size_t most_listed = 30;
  if (names.empty() && count > 2)
    return "1 to " + std::to_string(count);
  std::vector<std::string> items;
  for (std::size_t index = 0; index < std::min(count, most_listed); ++index)
  {
    const bool is_named = index < names.size() && !names[index].empty();
    items.push_back(std::to_string(index + 1) + (is_named ? " '" + names[index] + "'" : ""));
  }
  return comma_separated(items) + (count > most_listed ? " and more" : "");
}

std::size_t Choice::array(const Alternatives &alternatives)
{
  asked_for_array = true;
  return choose("Array", wanted.array, alternatives);
}

std::size_t Choice::array(const Alternatives &alternatives, const std::vector<std::size_t> &likely,
                          std::vector<std::string> &warnings)
{
  if (has_array() || alternatives.count == 1 || likely.size() != 1)
    return array(alternatives);
  if (!wanted.values_are_labels)
    warnings.push_back("has several " + alternatives.kind + " (" + alternatives.as_text() +
                       "), of which number " + std::to_string(likely[0] + 1) +
                       " is used. Set Array to confirm or change that.");
  return likely[0];
}

std::size_t Choice::channel(const Alternatives &alternatives)
{
  asked_for_channel = true;
  return choose("Channel", wanted.channel, alternatives);
}
} // namespace latincut::images
