#pragma once

#include <latincut/input/section.h>

#include <string>
#include <vector>

/// The two records of what a run has read from a section and those below it; see ParameterFile.
namespace latincut::input
{
std::string used_values(const Section::Content &section, const std::string &indent = "");
std::vector<std::string> fingerprint(const Section::Content &section);
} // namespace latincut::input
