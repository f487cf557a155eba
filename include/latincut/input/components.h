#pragma once

#include <string>
#include <vector>

namespace latincut::input
{
/// The parts of a value between the ',' and ';' outside parentheses: exactly `count`, or any number
/// if `count` is 0. Refuses what could hold a decimal comma, in a message that starts with `place`.
std::vector<std::string> split_components(const std::string &value, unsigned int count,
                                          const std::string &place);

/// The sentence to add to a message if a comma may have been meant as a decimal sign, or "".
std::string decimal_comma_advice(const std::string &value);
} // namespace latincut::input
