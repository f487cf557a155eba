#include <latincut/base/mpi.h>
#include <latincut/output/report/report.h>
#include <latincut/output/report/report_assets.h>
#include <latincut/output/report/report_data.h>
#include <latincut/output/report/report_picture.h>
#include <latincut/output/results/files.h>

namespace latincut
{
namespace
{
/// Short of 10 MB by more than the tags take.
constexpr std::size_t report_page_bytes = 9'900'000;
constexpr std::size_t report_data_bytes = 1'800'000;

std::string_view three_for(const unsigned int dimension)
{
  return dimension == 3 ? report_assets::three : "";
}
} // namespace

std::size_t room_for_pictures(const unsigned int dimension)
{
  return report_page_bytes - report_data_bytes - report_assets::page.size() -
         three_for(dimension).size();
}

void write_report(const std::filesystem::path &file, const ReportContent &content)
{
  constexpr std::string_view mark = "<!-- data -->";
  const std::string_view page = report_assets::page;
  std::vector<ReportPicture> single;
  if (ReportPicture picture =
          report_picture(content.bodies, content.dimension, room_for_pictures(content.dimension));
      !picture.layout.is_null())
    single.push_back(std::move(picture));
  mpi::on_root(
      [&]
      {
        Json layouts = Json::array();
        std::string letters;
        for (const ReportPicture &picture : content.pictures.empty() ? single : content.pictures)
        {
          layouts.push_back(picture.layout);
          letters += picture.packed + '\n';
        }
        const std::size_t place = page.find(mark);
        write_file(file,
                   {page.substr(0, place), R"(<script id="data" type="application/json">)",
                    report_data(content, report_data_bytes),
                    R"(</script><script id="layout" type="application/json">)", layouts.dump(),
                    R"(</script><script id="packed" type="text/plain">)", letters, "</script>\n",
                    letters.empty() ? "" : three_for(content.dimension),
                    page.substr(place + mark.size())});
      });
}
} // namespace latincut
