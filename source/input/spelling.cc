#include <latincut/input/spelling.h>

#include <latincut/input/text_file.h>
#include <latincut/input/text_tools.h>

#include <algorithm>
#include <clocale>
#include <cwctype>
#include <numeric>
#include <utility>

namespace latincut
{
namespace
{
char32_t lower_case_letter(const char32_t character)
{
  if (character < 128)
    return U'A' <= character && character <= U'Z' ? character - U'A' + U'a' : character;
  // A fixed locale, so that the user's has no say.
  static auto *const unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return unicode == nullptr ? character : towlower_l(character, unicode);
}

/// The fewest insertions, deletions, changes and swaps of neighbours from one text to the other.
std::size_t typing_distance(const std::string &first, const std::string &second)
{
  std::vector<std::size_t> row(second.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  std::vector<std::size_t> last_but_one = row;
  for (std::size_t i = 1; i <= first.size(); ++i)
  {
    last_but_one.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= second.size(); ++j)
    {
      const std::size_t change = first[i - 1] == second[j - 1] ? 0 : 1;
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + change});
      if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1])
        row[j] = std::min(row[j], last_but_one[j - 2] + 1);
    }
  }
  return row.back();
}

/// Pairs of distance and position in `known`, nearest first.
std::vector<std::pair<std::size_t, std::size_t>> ranked_names(const std::string &name,
                                                              const std::vector<std::string> &known)
{
  constexpr std::size_t compared_length = 64;
  const std::string typed = comparable_name(name).substr(0, compared_length);
  std::vector<std::pair<std::size_t, std::size_t>> ranking;
  ranking.reserve(known.size());
  for (const std::string &candidate : known)
    ranking.emplace_back(
        typing_distance(typed, comparable_name(candidate).substr(0, compared_length)),
        ranking.size());
  std::sort(ranking.begin(), ranking.end());
  return ranking;
}
} // namespace

std::string comparable_name(const std::string &name)
{
  std::u32string characters;
  for (const char32_t character : input::to_characters(plain_characters(name)))
    if (character != U' ')
      characters += lower_case_letter(character);
  return input::to_utf8(characters);
}

bool same_name(const std::string &first, const std::string &second)
{
  return first == second || comparable_name(first) == comparable_name(second);
}

std::string nearest_name(const std::string &name, const std::vector<std::string> &known)
{
  return known.empty() ? "" : known[ranked_names(name, known).front().second];
}

std::string name_suggestion(const std::string &name, const std::vector<std::string> &known)
{
  if (known.empty())
    return "There is none to choose from.";
  const auto ranking = ranked_names(name, known);
  if (3 * ranking.front().first <= name.size())
    return "Did you mean " + input::in_quotes(known[ranking.front().second]) + "?";

  constexpr std::size_t most_listed = 12;
  std::vector<std::string> listed;
  for (std::size_t index = 0; index < std::min(known.size(), most_listed); ++index)
    listed.push_back(input::in_quotes(known[ranking[index].second]));
  return "Valid names, nearest first: " + input::joined(listed, ", ") +
         (known.size() > most_listed ? ", ..." : ".");
}
} // namespace latincut
