#pragma once

#include <latincut/input/field.h>

#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace latincut
{
/// Typed access to one subsection of a parameter file. A key that the file does not set gives its
/// declared default. Every failure is an InputError with the file, the line and the key.
///
/// A Section is a cheap handle that keeps the file's content alive. Reading is not thread-safe.
class Section
{
public:
  class Content;
  explicit Section(std::shared_ptr<Content> content);

  /// The name as the user spelt it.
  const std::string &name() const;

  /// A declared subsection, which is empty if the file does not have it.
  Section subsection(const std::string &name) const;
  /// The subsections that the user named, in the file's order.
  std::vector<Section> named_subsections() const;

  /// Whether the user set the key to a value that is not empty.
  bool has(const std::string &key) const;
  /// Whether the value, or else the default, is `word` in any letter case, as in "auto".
  bool is(const std::string &key, const std::string &word) const;

  std::string text(const std::string &key) const;
  bool flag(const std::string &key) const;
  /// The element of `choices` that the value matches.
  std::string choice(const std::string &key, const std::vector<std::string> &choices) const;
  /// A list of names, separated by ',' or ';'.
  std::vector<std::string> names(const std::string &key) const;
  /// For each of names(key), its position in `known`; `kind` is, say, "body", for the message.
  std::vector<unsigned int> references(const std::string &key,
                                       const std::vector<std::string> &known,
                                       const std::string &kind) const;
  /// A file name; a relative one starts at the parameter file's folder.
  std::filesystem::path path(const std::string &key) const;

  double number(const std::string &key) const;
  double positive_number(const std::string &key) const;
  double non_negative_number(const std::string &key) const;
  unsigned int integer(const std::string &key, unsigned int lowest, unsigned int highest) const;
  /// Exactly `count` numbers, or at least one if `count` is 0.
  std::vector<double> numbers(const std::string &key, unsigned int count = 0) const;

  Field field(const std::string &key, Variables variables) const;
  /// Exactly `count` components. For a default of "0" all components are zero.
  std::vector<Field> fields(const std::string &key, unsigned int count, Variables variables) const;
  /// The same, where a component may be the word "free", which gives no field.
  std::vector<std::optional<Field>> fields_or_free(const std::string &key, unsigned int count,
                                                   Variables variables) const;

  /// Constants beside the file's own, which only one handle knows.
  struct LocalConstants
  {
    std::map<std::string, double> values;
    /// Follows the place in messages.
    std::string origin;
    /// Whether a formula has used one of them.
    bool are_used = false;
  };
  Section with_constants(std::shared_ptr<LocalConstants> constants) const;

  /// "file:line: Section/Subsection/Key", or the place of the section itself if `key` is empty.
  std::string place(const std::string &key = "") const;
  /// Throws an InputError that reads place(key) + ": " + cause.
  [[noreturn]] void fail(const std::string &key, const std::string &cause) const;
  /// Fails on the first key of this section that is set but was never read: it "has no effect "
  /// followed by `reason`, such as "with Law = bonded". has() and is() do not count as reading.
  void reject_unread(const std::string &reason) const;

private:
  std::vector<std::string> components(const std::string &key, unsigned int count) const;
  Field compile(const std::string &key, const std::string &formula,
                std::optional<Variables> variables) const;

  std::shared_ptr<Content> content;
  std::shared_ptr<LocalConstants> local_constants;
};
} // namespace latincut
