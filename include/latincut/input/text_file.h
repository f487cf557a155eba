#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace latincut
{
constexpr std::size_t mebibyte = std::size_t{1} << 20U;

/// The bytes of a file. One that is missing, empty, unreadable, a folder or larger than
/// `size_limit` gives an InputError with its name and the cause. A pipe or a device, whose size is
/// not known in advance, may hold 64 MiB at most.
std::string read_binary_file(const std::filesystem::path &file,
                             std::size_t size_limit = 2048 * mebibyte);

/// The same for text, which is passed through decode_text().
std::string read_text_file(const std::filesystem::path &file,
                           std::size_t size_limit = 256 * mebibyte);

/// Turns UTF-8, UTF-16, UTF-32, Latin-1 or Windows-1252 with any line ends into UTF-8 with "\n"
/// line ends and no byte-order mark. `source` names the bytes in the message if they are no text.
///
/// Typographic characters stay, since they may be part of a file name; see plain_characters().
std::string decode_text(const std::string &bytes, const std::string &source);

/// Replaces tabs and Unicode's blanks, minus signs, dashes and apostrophes by their ASCII forms.
std::string plain_characters(const std::string &text);
} // namespace latincut
