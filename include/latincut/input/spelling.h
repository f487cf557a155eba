#pragma once

#include <string>
#include <vector>

namespace latincut
{
/// The form in which names are compared: lower case, plain characters and no blanks.
std::string comparable_name(const std::string &name);

/// Whether two names differ in letter case and spacing at most.
bool same_name(const std::string &first, const std::string &second);

/// The element of `known` that the fewest typing errors turn into `name`; "" if there is none.
std::string nearest_name(const std::string &name, const std::vector<std::string> &known);

/// The sentence that ends a message on an unknown name: "Did you mean '...'?" if one of `known` is
/// close, and otherwise a list of them, nearest first.
std::string name_suggestion(const std::string &name, const std::vector<std::string> &known);
} // namespace latincut
