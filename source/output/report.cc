#include <latincut/output/files.h>
#include <latincut/output/report.h>

namespace latincut
{
void write_report(const std::filesystem::path & /*file*/, const ReportContent & /*content*/) {}
} // namespace latincut
