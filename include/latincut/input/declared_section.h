#pragma once

#include <latincut/input/schema.h>

#include <map>
#include <string>
#include <vector>

namespace latincut::input
{
/// What all Declarations together say of one section. Its answers do not depend on the order in
/// which they were made.
class DeclaredSection
{
public:
  /// The top level.
  static DeclaredSection &root();

  void declare(const std::string &subsection_path, const std::vector<Key> &keys,
               const std::string &help);

  /// "*" if the user chooses it.
  const std::string &name() const { return own_name; }
  /// With "<name>" for each name that the user chooses.
  const std::string &path() const { return own_path; }
  std::string help() const;

  /// Each key once, in the order of the reference.
  std::vector<const Key *> keys() const;
  /// In the order of the reference.
  std::vector<const DeclaredSection *> subsections() const;
  /// This section and all below it.
  std::vector<const DeclaredSection *> family() const;

  /// What a user's spelling stands for, which may be "*", or else null.
  const Key *find_key(const std::string &spelling) const;
  const DeclaredSection *find_subsection(const std::string &spelling) const;

  /// Why the search failed, with the nearest valid name and the sections that have such a name.
  std::string explain_unknown_key(const std::string &spelling) const;
  std::string explain_unknown_subsection(const std::string &spelling) const;

private:
  struct Group
  {
    std::vector<Key> keys;
    std::string help;
  };

  std::string own_name;
  std::string own_path;
  /// One for each Declaration: those with help first, then by their first key.
  std::vector<Group> groups;
  /// By their comparable names.
  std::map<std::string, Key> key_index;
  std::map<std::string, DeclaredSection> children;
};
} // namespace latincut::input
