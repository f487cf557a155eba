#include <latincut/base/log.h>
#include <latincut/geometry/sources/cad/cad_source.h>
#include <latincut/geometry/sources/cad/plane_section.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/input/schema.h>
#include <latincut/input/spelling.h>
#include <latincut/input/text_tools.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <cassert>
#include <charconv>
#include <numeric>

namespace latincut
{
namespace
{
const Declaration part_keys(
    "Level sets/*",
    {{"Part", "", "names or numbers",
      "The solids to take from a STEP, STL or OBJ file, counted from 1. A name picks every solid "
      "or sub-assembly that has it. In a DXF file, layers or outlines. All if not set."}});

/// The sections just above and below a plane are the same if their areas agree to this share.
constexpr double same_section_share = 1e-6;

bool names_solid_file(const Section &section)
{
  const auto extensions = {".stl", ".obj", ".step", ".stp"};
  return section.has("File") &&
         std::any_of(extensions.begin(), extensions.end(),
                     [&](const char *extension)
                     { return boost::iends_with(section.path("File").string(), extension); });
}

/// The solids that each name stands for.
using PartsByName = std::map<std::string, std::vector<unsigned int>>;

/// An exact match comes before one in another spelling.
std::vector<unsigned int> parts_named(const PartsByName &parts, const std::string &name)
{
  if (const auto exact = parts.find(name); exact != parts.end())
    return exact->second;
  std::vector<unsigned int> found;
  for (const auto &[known, places] : parts)
    if (same_name(known, name))
      found.insert(found.end(), places.begin(), places.end());
  return found;
}

[[noreturn]] void refuse_part(const Section &section, const std::string &wanted,
                              const PartsByName &parts, const std::size_t n_parts)
{
  std::vector<std::string> known;
  for (const auto &part : parts)
    known.push_back(part.first);
  std::string advice;
  if (!known.empty())
    advice =
        text("It holds ", counted(n_parts, "part", "parts"), ". ", name_suggestion(wanted, known));
  else if (n_parts == 1)
    advice = "It holds one solid, which has no name. Remove the key.";
  else
    advice = text("Its solids have no names. Give numbers from 1 to ", n_parts, ".");
  section.fail("Part", text("'", section.text("File"), "' has no part ", input::in_quotes(wanted),
                            ". ", advice));
}

FileError plane_misses(const std::vector<CadPart<3>> &solids)
{
  double lowest = std::numeric_limits<double>::max();
  double highest = std::numeric_limits<double>::lowest();
  for (const CadPart<3> &solid : solids)
    for (const SurfaceFacet<3> &facet : solid.facets)
      for (const Point<3> &corner : facet.corners)
      {
        lowest = std::min(lowest, corner[2]);
        highest = std::max(highest, corner[2]);
      }
  return FileError{"in 2D a solid gives its section at z = 0, but that plane cuts none. After "
                   "placing, z runs from " +
                   short_number(lowest) + " to " + short_number(highest) +
                   ". Give Translate three numbers to move the plane into a solid, or set "
                   "Dimension = 3"};
}

std::vector<CadPart<2>> sections_of_solids(const SourceInput<2> &input,
                                           const std::vector<CadPart<3>> &solids)
{
  std::vector<CadPart<2>> sections;
  for (const CadPart<3> &solid : solids)
  {
    CadPart<2> above = plane_section(solid, SectionSide::above);
    CadPart<2> below = plane_section(solid, SectionSide::below);
    if (above.facets.empty())
    {
      if (!below.facets.empty())
        sections.push_back(std::move(below));
      continue;
    }
    if (!below.facets.empty() &&
        std::abs(above.volume - below.volume) > same_section_share * above.volume)
      warn_about_file(input, text("has a step at z = 0 in part ",
                                  solid.name.empty() ? text(solid.number) : "'" + solid.name + "'",
                                  ". The section just above it is used, with the area ",
                                  above.volume, "; just below, the area is ", below.volume, "."));
    sections.push_back(std::move(above));
  }
  if (sections.empty())
    throw plane_misses(solids);
  return sections;
}
} // namespace

template <int dim>
Placement<3> solid_placement(const SourceInput<dim> &input)
{
  if constexpr (dim == 3)
    return input.placement;
  else
    return read_placement_in_space(input.section);
}

template <int dim>
Placement<dim> source_placement(const Section &section)
{
  if constexpr (dim == 2)
    if (names_solid_file(section))
      return {Tensor<2, 2>({{1, 0}, {0, 1}}), {}};
  return Placement<dim>::read(section);
}

std::vector<unsigned int> picked_parts(const Section &section,
                                       const std::vector<std::string> &names,
                                       const std::vector<std::vector<std::string>> &aliases)
{
  assert(aliases.empty() || aliases.size() == names.size());
  if (!section.has("Part"))
  {
    std::vector<unsigned int> all(names.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  PartsByName parts;
  for (unsigned int place = 0; place < names.size(); ++place)
  {
    parts[names[place]].push_back(place);
    if (!aliases.empty())
      for (const std::string &alias : aliases[place])
        parts[alias].push_back(place);
  }
  parts.erase("");

  // A name may hold a comma, as in "Bolt M8, long".
  std::vector<unsigned int> picked = parts_named(parts, section.text("Part"));
  if (picked.empty())
    for (const std::string &wanted : section.names("Part"))
    {
      const std::vector<unsigned int> named = parts_named(parts, wanted);
      picked.insert(picked.end(), named.begin(), named.end());
      if (!named.empty())
        continue;
      unsigned int number = 0;
      const char *const end = wanted.data() + wanted.size();
      if (std::from_chars(wanted.data(), end, number).ptr != end || number < 1 ||
          number > names.size())
        refuse_part(section, wanted, parts, names.size());
      picked.push_back(number - 1);
    }
  std::sort(picked.begin(), picked.end());
  picked.erase(std::unique(picked.begin(), picked.end()), picked.end());
  return picked;
}

template <int dim>
LevelSetPointer<dim> level_set_of_solids(const SourceInput<dim> &input,
                                         std::vector<CadPart<3>> solids)
{
  assert(!solids.empty());
  LevelSetPointer<dim> level_set;
  if constexpr (dim == 3)
    level_set = make_cad_level_set(std::move(solids), input.box);
  else
    level_set = make_cad_level_set(sections_of_solids(input, solids), input.box);
  check_surface_in_box(input, *level_set);
  return level_set;
}

template Placement<3> solid_placement(const SourceInput<2> &);
template Placement<3> solid_placement(const SourceInput<3> &);
template Placement<2> source_placement(const Section &);
template Placement<3> source_placement(const Section &);
template LevelSetPointer<2> level_set_of_solids(const SourceInput<2> &, std::vector<CadPart<3>>);
template LevelSetPointer<3> level_set_of_solids(const SourceInput<3> &, std::vector<CadPart<3>>);
} // namespace latincut
