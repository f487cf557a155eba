#pragma once

#include <string>
#include <vector>

namespace latincut
{
struct Key
{
  std::string name;
  /// Empty if the key has no default.
  std::string default_value;
  /// The form of the value, for the reference: "number", "vector field", "true, false".
  std::string form;
  std::string help;
};

/// Declares keys of the parameter file. A feature does so with a static object in the source file
/// that reads them; several files may add to one section.
///
/// `path` is "" for the top level, or subsection names joined by '/', where '*' stands for a name
/// that the user chooses: "Bodies/*". A key named "*" accepts any name, as in "Constants".
struct Declaration
{
  Declaration(const std::string &path, const std::vector<Key> &keys,
              const std::string &section_help = "");
};

/// The reference of all declared keys; `format` is "prm", "json" or "markdown".
std::string print_parameters(const std::string &format);
} // namespace latincut
