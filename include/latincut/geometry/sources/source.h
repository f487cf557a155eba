#pragma once

#include <latincut/base/registry.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/placement.h>

#include <any>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace latincut
{
/// What a source needs to make the level set of one subsection of "Level sets".
template <int dim>
struct SourceInput
{
  Section section;
  /// The source applies it, most simply by Placement::apply().
  Placement<dim> placement;
  /// The mesh's box.
  BoundingBox<dim> box;
  /// The subsections that follow, whose regions cover this one.
  std::vector<Section> later;
  std::vector<std::string> &warnings;
  /// Where sources keep what they have read, so that level sets of one file share it.
  std::map<std::filesystem::path, std::any> &loaded_files;
};

/// Makes a level set in the model's coordinates, from a callable that takes a SourceInput of either
/// dimension. `Registry<Source>` holds the sources by the key that selects them.
class Source
{
public:
  template <typename Function>
  explicit Source(const Function &read) : in_2d(read), in_3d(read)
  {
  }

  LevelSetPointer<2> read(const SourceInput<2> &input) const { return in_2d(input); }
  LevelSetPointer<3> read(const SourceInput<3> &input) const { return in_3d(input); }

private:
  std::function<LevelSetPointer<2>(const SourceInput<2> &)> in_2d;
  std::function<LevelSetPointer<3>(const SourceInput<3> &)> in_3d;
};

/// `Registry<ShapeSource>` holds the values of the key "Shape".
struct ShapeSource : Source
{
  using Source::Source;
};

/// `Registry<FileSource>` holds the readers behind the key "File", by extension, as in ".stl".
/// They report a fault of the file by a FileError.
struct FileSource : Source
{
  using Source::Source;
};

/// A static object of this type registers `read` under each of `names`.
template <typename Kind>
struct AddSource
{
  template <typename Function>
  AddSource(const std::vector<std::string> &names, const Function &read)
  {
    for (const std::string &name : names)
      Registry<Kind>::entries().emplace(name, Kind(read));
  }
};

/// Appends a warning about the file of `input`.
template <int dim>
void warn_about_file(const SourceInput<dim> &input, const std::string &text)
{
  input.warnings.push_back(input.section.place("File") + ": '" + input.section.text("File") + "' " +
                           text);
}
} // namespace latincut
