#include <latincut/geometry/sources/cad/cad_source.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/read_level_sets.h>
#include <latincut/geometry/sources/source.h>

namespace latincut
{
namespace
{
/// The one key of `section` that selects a source.
std::string selecting_key(const Section &section)
{
  std::vector<std::string> given;
  for (const std::string &key : Registry<Source>::names())
    if (section.has(key))
      given.push_back(key);
  if (given.empty())
    section.fail("", "set one of " + comma_separated(Registry<Source>::names()) + ".");
  if (given.size() > 1)
    section.fail(given[1], "a level set has one source, but " + given[0] +
                               " is set too. Remove one, or give it a subsection of its own.");
  return given[0];
}
} // namespace

template <int dim>
std::vector<std::shared_ptr<const LevelSet<dim>>>
read_level_sets(const Section &level_sets, const BoundingBox<dim> &box,
                std::vector<std::string> &warnings)
{
  const std::vector<Section> sections = level_sets.named_subsections();
  std::vector<LevelSetPointer<dim>> result;
  std::map<std::filesystem::path, std::any> loaded_files;
  for (auto section = sections.begin(); section != sections.end(); ++section)
  {
    const std::string key = selecting_key(*section);
    const SourceInput<dim> input{*section, source_placement<dim>(*section),
                                 box,      {section + 1, sections.end()},
                                 warnings, loaded_files};
    result.push_back(Registry<Source>::entries().at(key).read(input));
    section->reject_unread("with " + key + (key == "Expression" ? "" : " = " + section->text(key)));
    check_extent(input, *result.back());
  }
  return result;
}

template std::vector<LevelSetPointer<2>> read_level_sets(const Section &, const BoundingBox<2> &,
                                                         std::vector<std::string> &);
template std::vector<LevelSetPointer<3>> read_level_sets(const Section &, const BoundingBox<3> &,
                                                         std::vector<std::string> &);
} // namespace latincut
