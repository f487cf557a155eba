#pragma once

#include <latincut/geometry/sources/cad/cad_part.h>

namespace latincut
{
/// One placed instance of a solid.
struct StepSolid
{
  std::string name;
  /// The names of its product, its instance and the assemblies that hold it.
  std::vector<std::string> aliases;
  /// Gives it in the file's coordinates, in millimetres, or throws a FileError. A solid is
  /// triangulated only when it is asked for, and once for all its instances.
  std::function<CadPart<3>()> triangulate;
};

struct StepFile
{
  /// At least one, in the order of the assembly's tree.
  std::vector<StepSolid> solids;
  /// Faces that bound no solid.
  std::size_t n_loose_faces = 0;
};

/// Throws a FileError. Only a build with OpenCASCADE has this function.
StepFile read_step_text(const std::string &content);
} // namespace latincut
