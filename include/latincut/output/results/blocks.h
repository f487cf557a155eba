#pragma once

#include <latincut/output/results/drawing.h>

namespace latincut
{
/// Collective. Writes `stem`-`step`.vtm, in which each value of the cell array `label` is a block
/// with its name from the drawing's list `label`_names. Returns that file's name.
std::string write_blocks(const Drawing &drawing, const std::string &label,
                         const std::filesystem::path &folder, const std::string &stem,
                         unsigned int step);
} // namespace latincut
