#pragma once

#include <latincut/base/log.h>
#include <latincut/input/section.h>
#include <latincut/output/results/table.h>

namespace latincut
{
/// The names of the `force`, `length` and `stress` that the key "Units" gives, or null without it.
/// They label the results, and convert nothing.
Json read_units(const Section &top, Log &log);
} // namespace latincut
