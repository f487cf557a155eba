#include <latincut/base/mpi.h>
#include <latincut/output/report/report.h>
#include <latincut/output/report/report_assets.h>
#include <latincut/output/report/report_data.h>
#include <latincut/output/report/report_picture.h>
#include <latincut/output/results/files.h>

namespace latincut
{
void write_report(const std::filesystem::path &file, const ReportContent &content)
{
  // Short of 10 MB by more than the tags and the picture's layout take.
  constexpr std::size_t page_bytes = 9'900'000;
  constexpr std::size_t data_bytes = 1'800'000;
  constexpr std::string_view mark = "<!-- data -->";
  const std::string_view page = report_assets::page;
  const std::string_view three = content.dimension == 3 ? report_assets::three : "";

  const ReportPicture picture = report_picture(
      content.bodies, content.dimension, page_bytes - data_bytes - page.size() - three.size());
  mpi::on_root(
      [&]
      {
        const std::size_t place = page.find(mark);
        write_file(file,
                   {page.substr(0, place), R"(<script id="data" type="application/json">)",
                    report_data(content, data_bytes),
                    R"(</script><script id="layout" type="application/json">)",
                    picture.layout.dump(), R"(</script><script id="packed" type="text/plain">)",
                    picture.packed, "</script>\n", picture.packed.empty() ? "" : three,
                    page.substr(place + mark.size())});
      });
}
} // namespace latincut
