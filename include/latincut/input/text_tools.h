#pragma once

#include <cstddef>
#include <string>
#include <vector>

/// What only the reader of parameter files needs. Text is UTF-8, and nothing depends on the locale.
namespace latincut::input
{
bool is_utf8(const std::string &bytes);
/// Skips bytes that are not valid.
std::u32string to_characters(const std::string &text);
std::string to_utf8(const std::u32string &characters);

bool is_blank(char32_t character);
bool is_digit(char character);

std::string trimmed(const std::string &text);
/// The trimmed pieces between any of `separators`, empty ones included.
std::vector<std::string> split(const std::string &text, const std::string &separators);
std::string joined(const std::vector<std::string> &pieces, const std::string &separator);

/// A user's text for a message: in quotes, and cut short if it is long.
std::string in_quotes(const std::string &text);
/// A number for a message.
std::string number_text(double value);
/// "file:line".
std::string line_place(const std::string &file, std::size_t line);
} // namespace latincut::input
