#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace latincut
{
/// The longest of `extensions`, such as ".nii.gz", with which the name ends in any letter case, or
/// "" if there is none.
std::string matching_extension(const std::filesystem::path &file,
                               const std::vector<std::string> &extensions);

/// The same, where "" stands for a folder. Throws a FileError if `extensions` lack it.
std::string known_extension(const std::filesystem::path &file, std::vector<std::string> extensions);

/// The text of a file in any encoding, as UTF-8. Throws a FileError.
std::string read_geometry_text(const std::filesystem::path &file);

/// `count` bytes from `offset` on, or fewer if the file ends before.
std::string read_file_part(const std::filesystem::path &file, std::uintmax_t offset,
                           std::uintmax_t count);

/// The unsigned integer in `length` bytes at `offset`, which must lie within `bytes`.
std::uint64_t integer_in(const std::string &bytes, std::size_t offset, std::size_t length,
                         bool big_endian);
} // namespace latincut
