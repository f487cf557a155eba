#include <latincut/base/log.h>
#include <latincut/geometry/sources/cad/cad_source.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/outlines/dxf_drawing.h>
#include <latincut/geometry/sources/outlines/outlines.h>
#include <latincut/geometry/sources/surfaces/smooth_faces.h>
#include <latincut/input/text_file.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>

namespace latincut
{
namespace
{
constexpr std::size_t largest_dxf_size = 128 * mebibyte;

DxfDrawing read_dxf_file(const std::filesystem::path &file)
{
  const std::string binary_mark = "AutoCAD Binary DXF";
  const std::string start = read_file_part(file, 0, binary_mark.size());
  if (start == binary_mark)
    throw FileError("it is a binary DXF file. Save it as ASCII DXF");
  if (boost::starts_with(start, "AC10"))
    throw FileError("it is a DWG file. Save it as ASCII DXF");
  if (std::filesystem::file_size(file) > largest_dxf_size)
    throw FileError(text("it is larger than ", largest_dxf_size / mebibyte,
                         " MiB, the limit for DXF. Export only the outlines that are needed"));
  return read_dxf_text(read_geometry_text(file));
}

std::vector<std::string> drawn_layers(const DxfDrawing &drawing)
{
  std::set<std::string> layers;
  for (const DrawnPath &path : drawing.paths)
    layers.insert(path.layer);
  return {layers.begin(), layers.end()};
}

/// Whether the key "Part" counts outlines, rather than naming layers. It cannot do both.
bool picks_outlines(const Section &section, const std::vector<std::string> &layers)
{
  if (!section.has("Part"))
    return false;
  const std::vector<std::string> wanted = section.names("Part");
  const std::size_t n_numbers =
      std::count_if(wanted.begin(), wanted.end(),
                    [&](const std::string &name)
                    {
                      return name.find_first_not_of("0123456789") == std::string::npos &&
                             !std::binary_search(layers.begin(), layers.end(), name);
                    });
  if (n_numbers > 0 && n_numbers < wanted.size())
    section.fail("Part", "give either layers or the numbers of outlines. The layers are " +
                             comma_separated(layers) + ".");
  return n_numbers > 0;
}

void keep_picked_layers(DxfDrawing &drawing, const Section &section,
                        const std::vector<std::string> &layers)
{
  std::set<std::string> picked;
  for (const unsigned int place : picked_parts(section, layers))
    picked.insert(layers[place]);
  drawing.paths.erase(std::remove_if(drawing.paths.begin(), drawing.paths.end(),
                                     [&](const DrawnPath &path)
                                     { return picked.count(path.layer) == 0; }),
                      drawing.paths.end());
  for (auto &[layer, kinds] : drawing.skipped)
    if (picked.count(layer) == 0)
      kinds.clear();
}

/// As in "REGION (2), dashed line (5)".
std::string skipped_entities(const DxfDrawing &drawing)
{
  std::map<std::string, std::size_t> totals;
  for (const auto &layer : drawing.skipped)
    for (const auto &[kind, count] : layer.second)
      totals[kind] += count;
  std::vector<std::string> words;
  words.reserve(totals.size());
  for (const auto &[kind, count] : totals)
    words.push_back(text(kind, " (", count, ")"));
  return comma_separated(words);
}

FileError no_dxf_outline(const std::string &skipped)
{
  return FileError{"its model space shows no outline of lines, arcs, polylines or splines" +
                   (skipped.empty() ? "" : ". These are not read: " + skipped)};
}

template <int dim>
LevelSetPointer<dim> read_dxf(const SourceInput<dim> &input)
{
  const Section &section = input.section;
  std::any &loaded = input.loaded_files[section.path("File")];
  if (!loaded.has_value())
    loaded = read_dxf_file(section.path("File"));
  auto drawing = std::any_cast<DxfDrawing>(loaded);
  if (drawing.paths.empty())
    throw no_dxf_outline(skipped_entities(drawing));

  const std::vector<std::string> layers = drawn_layers(drawing);
  const bool by_number = picks_outlines(section, layers);
  if (section.has("Part") && !by_number)
    keep_picked_layers(drawing, section, layers);
  const std::string skipped = skipped_entities(drawing);
  PathChains chains = chain_paths(std::move(drawing.paths));
  if (chains.loops.empty())
    throw no_dxf_outline(skipped);
  if (!skipped.empty())
    warn_about_file(input, "has entities that are not read: " + skipped + ".");
  if (!chains.dangling.empty())
    warn_about_file(input, text("has ", counted(chains.dangling.size(), "open line", "open lines"),
                                " beside its outlines, the first from ",
                                coordinates(chains.dangling[0]), ". Open lines are skipped."));

  std::string warning;
  std::vector<CadPart<2>> parts =
      outline_parts(std::move(chains.loops), read_crease_angle(section), &warning);
  if (!warning.empty())
    warn_about_file(input, warning);
  if (by_number)
  {
    std::vector<std::string> names;
    names.reserve(parts.size());
    for (const CadPart<2> &part : parts)
      names.push_back(part.name);
    std::vector<CadPart<2>> picked;
    for (const unsigned int place : picked_parts(section, names))
      picked.push_back(std::move(parts[place]));
    parts = std::move(picked);
  }
  LevelSetPointer<dim> level_set = level_set_of_outlines(input, parts);
  check_surface_in_box(input, *level_set);
  return level_set;
}

const AddSource<FileSource> dxf_source({".dxf"}, [](const auto &input) { return read_dxf(input); });
} // namespace
} // namespace latincut
