#pragma once

#include <latincut/input/text_file.h>

#include <cstddef>

/// The limits of a parameter file, as doc/parameter-files.md states them.
namespace latincut::input::limits
{
constexpr std::size_t file_size = 16 * mebibyte;
/// Of a line with its continuations, or of a value.
constexpr std::size_t line_length = 100000;
/// As in muParser.
constexpr std::size_t name_length = 100;
constexpr std::size_t subsections = 20000;
constexpr std::size_t constants = 2000;
constexpr std::size_t json_depth = 16;
constexpr std::size_t json_values = 1000000;
/// Blanks aside. muParser takes 20000.
constexpr std::size_t formula_length = 16000;
constexpr std::size_t parenthesis_depth = 200;
} // namespace latincut::input::limits
