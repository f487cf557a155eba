#pragma once

#include <latincut/input/section.h>

#include <string>

/// The three ways to fill the sections below `top`. Each takes decoded text, and `file` for its
/// messages.
namespace latincut::input
{
void parse_prm(const std::string &text, const std::string &file, Section::Content &top);
void parse_json(const std::string &text, const std::string &file, Section::Content &top);
/// `text` is "Section/Subsection/Key=value".
void apply_override(const std::string &text, Section::Content &top);

/// A whole line from which parse_prm() gets `statement` back.
std::string prm_line(const std::string &indent, const std::string &statement);
} // namespace latincut::input
