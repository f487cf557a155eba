#pragma once

#include <latincut/input/section.h>

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace latincut
{
/// A parameter file in deal.II's prm or JSON syntax, with the command line's overrides applied and
/// every name checked against the declarations. It declares and reads "Dimension" and "Constants"
/// itself, since formulas need both.
class ParameterFile
{
public:
  /// `overrides` are texts of the form "Section/Subsection/Key=value".
  explicit ParameterFile(const std::filesystem::path &file,
                         const std::vector<std::string> &overrides = {});

  /// The same from text in memory, as if it were the content of `file`.
  static ParameterFile from_text(const std::string &text,
                                 const std::vector<std::string> &overrides = {},
                                 const std::filesystem::path &file = "input.prm");

  /// An independent copy with further overrides.
  ParameterFile with(const std::vector<std::string> &overrides) const;

  const std::filesystem::path &file() const;
  unsigned int dimension() const;
  Section top() const;
  /// The names under "Constants", in the file's order.
  std::vector<std::string> constant_names() const;

  /// Warnings that reading the file gave.
  const std::vector<std::string> &warnings() const;

  /// A parameter file that repeats this run from any folder: every key that was set, and every
  /// default that was read, with input files by their absolute paths.
  std::string used_values() const;

  /// One line "Section/Subsection/Key = value" for each of used_values(), with blanks in the value
  /// removed and an input file given by a checksum of its content. Equal lines mean equal input.
  /// A key at its default is left out, so that a version with more keys gives the same lines.
  std::vector<std::string> fingerprint() const;

private:
  class Document;
  explicit ParameterFile(std::shared_ptr<Document> document);
  std::shared_ptr<Document> document;
};
} // namespace latincut
