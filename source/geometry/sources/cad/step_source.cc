#include <latincut/base/log.h>
#include <latincut/geometry/sources/cad/cad_source.h>
#include <latincut/geometry/sources/cad/step_file.h>
#include <latincut/geometry/sources/file_content.h>
#include <latincut/input/text_file.h>

namespace latincut
{
namespace
{
constexpr std::size_t most_step_triangles = 10'000'000;

#ifdef LATINCUT_WITH_OPENCASCADE
StepFile read_step_file(const std::filesystem::path &file)
{
  constexpr std::size_t largest_size = 128 * mebibyte;
  if (std::filesystem::file_size(file) > largest_size)
    throw FileError(text("it is larger than ", largest_size / mebibyte,
                         " MiB, the limit for STEP. Export only the parts that are needed"));
  const std::string content = read_geometry_text(file);
  if (content.find("ISO-10303-21") == std::string::npos)
    throw FileError("it is no STEP file: it does not start with 'ISO-10303-21'. Export it again");
  if (content.rfind("END-ISO-10303-21") == std::string::npos)
    throw truncated_file("it does not end with 'END-ISO-10303-21'");
  return read_step_text(content);
}
#else
StepFile read_step_file(const std::filesystem::path & /*file*/)
{
  throw FileError("STEP is read with OpenCASCADE, and this program was built without it. Install "
                  "it (Debian: libocct-data-exchange-dev, libocct-ocaf-dev) and build again");
}
#endif

template <int dim>
const StepFile &loaded_step_file(const SourceInput<dim> &input)
{
  const std::filesystem::path path = input.section.path("File");
  std::any &loaded = input.loaded_files[path];
  if (!loaded.has_value())
  {
    const StepFile &file = loaded.emplace<StepFile>(read_step_file(path));
    if (file.n_loose_faces > 0)
      warn_about_file(input, "has " + counted(file.n_loose_faces, "loose face", "loose faces") +
                                 " beside its solids. What encloses no volume is skipped.");
  }
  return std::any_cast<const StepFile &>(loaded);
}

CadPart<3> step_part(const StepFile &file, const unsigned int place)
{
  const StepSolid &solid = file.solids[place];
  try
  {
    CadPart<3> part = solid.triangulate();
    part.name = solid.name;
    part.number = place + 1;
    return part;
  }
  catch (const FileError &error)
  {
    throw FileError(text("part ", place + 1, solid.name.empty() ? "" : " ('" + solid.name + "')",
                         " ", error.what(),
                         ". Repair it and export it again, or pick the others by Part"));
  }
}

template <int dim>
LevelSetPointer<dim> read_step(const SourceInput<dim> &input)
{
  const Placement<3> placement = solid_placement(input);
  const StepFile &file = loaded_step_file(input);
  std::vector<std::string> names;
  std::vector<std::vector<std::string>> aliases;
  for (const StepSolid &solid : file.solids)
  {
    names.push_back(solid.name);
    aliases.push_back(solid.aliases);
  }

  std::vector<CadPart<3>> parts;
  std::size_t n_triangles = 0;
  for (const unsigned int place : picked_parts(input.section, names, aliases))
  {
    parts.push_back(placed_part(step_part(file, place), placement));
    n_triangles += parts.back().facets.size();
    if (n_triangles > most_step_triangles)
      throw FileError(text("its solids take more than ", most_step_triangles,
                           " triangles, which is the limit. Pick fewer by Part"));
  }
  return level_set_of_solids(input, std::move(parts));
}

const AddSource<FileSource> step_source({".step", ".stp"},
                                        [](const auto &input) { return read_step(input); });
} // namespace
} // namespace latincut
