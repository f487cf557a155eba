#pragma once

#include <string_view>

/// The fixed parts of report.html, which cmake/report.cmake embeds.
namespace latincut::report_assets
{
/// With its style and scripts, and a mark where the run's data go.
extern const std::string_view page;
/// three.js as a script element, or nothing if the build did not find it.
extern const std::string_view three;
} // namespace latincut::report_assets
