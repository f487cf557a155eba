#pragma once

#include <latincut/input/declared_section.h>
#include <latincut/input/formula.h>
#include <latincut/input/section.h>

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace latincut
{
namespace input
{
/// What all sections of one parameter file share.
struct FileContext
{
  std::filesystem::path file;
  Scope scope;
  std::size_t subsection_count = 0;
};

struct Setting
{
  /// As declared, or as the user spelt it where any name is accepted.
  std::string key;
  /// Empty if the key is not set.
  std::string value;
  /// "file:line" or "--set '...'".
  std::string origin;
  bool was_read = false;
  /// Absolute; only if the value was read as a file name.
  std::filesystem::path file;
};
} // namespace input

/// One section of a parameter file as text, with a record of what the program has read from it.
/// It accepts declared names only. An `origin` says where the user gave something.
class Section::Content
{
public:
  /// The top level.
  explicit Content(const std::shared_ptr<input::FileContext> &context);

  /// The subsection of that name, which is added if it is new.
  const std::shared_ptr<Content> &open(const std::string &spelling, const std::string &origin);
  /// Null if there is none yet.
  std::shared_ptr<Content> find_subsection(const std::string &spelling) const;

  /// Refuses a key that was set before.
  void set(const std::string &spelling, const std::string &value, const std::string &origin);
  /// Replaces a key where it stands, or else adds it.
  void replace(const std::string &spelling, const std::string &value, const std::string &origin);

  /// Throws std::logic_error if the key is not declared.
  const Key &declared_key(const std::string &key) const;
  /// The user's setting, or null if there is none or it is empty.
  const input::Setting *find(const std::string &key) const;
  /// The user's setting or else the default, now marked as read; null if there is neither.
  input::Setting *read(const std::string &key);

  /// The settings that are not empty, in the file's order.
  std::vector<const input::Setting *> settings() const;
  /// These and the defaults that were read, in the order of the reference.
  std::vector<const input::Setting *> used_settings() const;
  /// In the file's order.
  const std::vector<std::shared_ptr<Content>> &subsections() const { return children; }

  const input::FileContext &context() const { return *shared; }
  const input::DeclaredSection &declared() const { return *declaration; }
  const std::string &name() const { return own_name; }
  const std::string &origin() const { return own_origin; }
  /// "Section/Subsection/Key", or the section's own path if `key` is empty.
  std::string path(const std::string &key = "") const;

private:
  input::Setting checked_setting(const std::string &spelling, const std::string &value,
                                 const std::string &origin) const;

  std::shared_ptr<input::FileContext> shared;
  const input::DeclaredSection *declaration;
  std::string own_name;
  std::string own_path;
  std::string own_origin;

  std::vector<input::Setting> given;
  std::map<std::string, input::Setting> defaults_read;
  std::vector<std::shared_ptr<Content>> children;
  /// From a child's comparable name to its position.
  std::map<std::string, std::size_t> child_index;
};
} // namespace latincut
