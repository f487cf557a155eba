#include <latincut/geometry/sources/tables/particle_titles.h>
#include <latincut/geometry/sources/tables/table_head.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <set>

namespace latincut
{
namespace
{
using TitleMeaning = ParticleTitle::Meaning;
using TitleRank = ParticleTitle::Rank;
using KnownTitles = std::map<std::string, ParticleTitle>;

constexpr std::array<TitleMeaning, 3> axis_meanings{TitleMeaning::x, TitleMeaning::y,
                                                    TitleMeaning::z};

/// Words that give a title its meaning, also beside others such as "centre".
KnownTitles meaningful_words()
{
  KnownTitles all{{"r", {TitleMeaning::radius, TitleRank::abbreviated, {}}},
                  {"d", {TitleMeaning::diameter, TitleRank::abbreviated, {}}},
                  {"area", {TitleMeaning::area, TitleRank::derived, {}}},
                  {"volume", {TitleMeaning::volume, TitleRank::derived, {}}}};
  for (const char *word : {"rad", "radius", "radii"})
    all[word].meaning = TitleMeaning::radius;
  for (const char *word : {"dia", "diam", "diameter"})
    all[word].meaning = TitleMeaning::diameter;
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    const std::string letter(1, "xyz"[axis]);
    for (const char *affix : {"", "c", "0", "m", "pos", "position", "center", "centre", "coord"})
      all[affix + letter].meaning = all[letter + affix].meaning = axis_meanings[axis];
    all[letter + 'm'].rank = TitleRank::abbreviated;
  }
  return all;
}

/// Whole titles, with their words run together.
KnownTitles titles_of_tools()
{
  KnownTitles all{{"volume3d", {TitleMeaning::volume, TitleRank::derived, {}}}};
  for (const char *title : {"eqdiameter", "equivdiameter", "equivalentdiameter",
                            "equivalentdiameters", "equivalentdiameterarea", "diameters"})
    all[title] = {TitleMeaning::diameter, TitleRank::of_a_tool, {}};
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    const ParticleTitle title{axis_meanings[axis], TitleRank::of_a_tool, {}};
    // ParaView's points and DREAM.3D's centroids; Avizo's barycentres.
    for (const char *vector : {"points", "centroids"})
      all[vector + std::to_string(axis)] = title;
    for (const char *vector : {"barycenter", "barycentre", "centroid"})
      all[vector + std::string(1, "xyz"[axis])] = title;
  }
  return all;
}

ParticleTitle title_by_words(const std::vector<std::string> &words)
{
  static const KnownTitles known = meaningful_words();
  static const std::set<std::string> fillers{
      "c",     "center",     "centre", "centroid", "pos",   "position",  "location",
      "coord", "coordinate", "of",     "particle", "fibre", "fiber",     "sphere",
      "grain", "ball",       "circle", "eq",       "equiv", "equivalent"};

  ParticleTitle title;
  std::string unit;
  for (const std::string &word : words)
    if (title.meaning == TitleMeaning::none && known.count(word) != 0)
      title = known.at(word);
    else if (is_length_unit(word))
      unit = word;
    else if (fillers.count(word) == 0)
      return {};
  title.unit = unit;
  return title;
}

ParticleTitle title_by_tool(const std::string &name)
{
  // Only the hyphen tells scikit-image's (row, column) from the (x, y) of other tools.
  for (unsigned int axis = 0; axis < 3; ++axis)
    if (name == "centroid-" + std::to_string(axis))
      return {axis_meanings[axis], TitleRank::of_a_tool, {}, true};
  static const KnownTitles known = titles_of_tools();
  const auto found = known.find(boost::algorithm::join(title_words(name), ""));
  return found == known.end() ? ParticleTitle() : found->second;
}
} // namespace

ParticleTitle understand_title(const std::string &cell)
{
  const std::size_t bracket = cell.find_first_of("([");
  const std::string name = boost::algorithm::trim_copy(cell.substr(0, bracket));
  ParticleTitle title = title_by_words(title_words(name));
  if (title.meaning == TitleMeaning::none)
    title = title_by_tool(name);
  if (bracket == std::string::npos)
    return title;

  for (std::string &word : title_words(cell.substr(bracket)))
  {
    // The power in "mm^2" or "mm3" is no part of the unit of length.
    if (title.rank == TitleRank::derived)
      word.erase(word.find_last_not_of("23") + 1);
    if (!word.empty())
      title.unit = word;
  }
  return title;
}
} // namespace latincut
