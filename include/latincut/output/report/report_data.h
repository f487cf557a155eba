#pragma once

#include <latincut/output/report/report.h>

namespace latincut
{
/// The numbers and names that the report shows, as JSON text without a '<', so that it can stand
/// in a script element. Long lists are cut and long curves thinned until it fits in `most_bytes`.
std::string report_data(const ReportContent &content, std::size_t most_bytes);
} // namespace latincut
