#pragma once

#include <optional>
#include <string>
#include <vector>

/// For the headers of image files, which are ASCII. Nothing depends on the locale.
namespace latincut::images
{
std::string lower_case(std::string text);
std::string without_margins(const std::string &text);
bool starts_with(const std::string &text, const std::string &start);
bool ends_with(const std::string &text, const std::string &end);

/// The pieces between blanks and any of `separators`.
std::vector<std::string> words_in(const std::string &text, const std::string &separators = "");

/// What stands between the first `start` and the next of the characters `ends`, or the text's end.
std::string text_after(const std::string &text, const std::string &start, const std::string &ends);

/// Nothing, unless the whole word is such a number.
std::optional<std::size_t> whole_number(const std::string &word);
std::optional<double> real_number(const std::string &word);

/// A header's list of lengths. Throws a FileError unless each is a positive whole number.
std::vector<std::size_t> lengths_in(const std::string &list);
} // namespace latincut::images
