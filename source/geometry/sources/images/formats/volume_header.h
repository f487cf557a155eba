#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace latincut::images
{
/// The lines "name SEPARATOR value" with which MetaImage and NRRD files begin. Blanks and letter
/// case in a name do not count. All members may throw a FileError.
class VolumeHeader
{
public:
  /// The header ends with the field `last`, or with an empty line if `last` is empty.
  VolumeHeader(const std::filesystem::path &file, char separator, const std::string &last);

  /// The value of the first of `names` that the header has, or an empty text.
  std::string find(const std::vector<std::string> &names) const;
  std::string required(const std::string &name) const;
  /// The value in NRRD's line "key:=value", or an empty text.
  std::string annotation(const std::string &key) const;

  /// No numbers if the field is missing, and else exactly `count`, which may be "nan".
  std::vector<double> numbers(const std::vector<std::string> &names, std::size_t count) const;
  std::intmax_t integer(const std::string &name, std::intmax_t fallback) const;
  bool flag(const std::vector<std::string> &names) const;

  /// In bytes.
  std::intmax_t size() const { return static_cast<std::intmax_t>(length); }

private:
  std::map<std::string, std::string> fields;
  std::size_t length = 0;
};
} // namespace latincut::images
