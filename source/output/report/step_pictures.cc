#include <latincut/base/mpi.h>
#include <latincut/output/report/report.h>
#include <latincut/output/report/step_pictures.h>

#include <cmath>
#include <utility>

namespace latincut
{
namespace
{
constexpr double share_before_last_step = 0.45;

/// Bounds on the number of pictures before the last, if there are so many steps.
constexpr unsigned int fewest_step_pictures = 6;
constexpr unsigned int most_step_pictures = 49;

/// The peaks that the tables state, by the number of their body or interface; of many, the highest.
Json stated_peaks(const Json &group, const char *key)
{
  constexpr std::size_t most = 100;
  std::vector<std::pair<double, std::size_t>> peaks;
  std::size_t number = 0;
  for (const Json &member : group)
  {
    if (member.contains(key) && member[key].is_number() && std::isfinite(member[key].get<double>()))
      peaks.emplace_back(member[key].get<double>(), number);
    ++number;
  }
  std::sort(peaks.begin(), peaks.end(), std::greater<>());
  peaks.resize(std::min(peaks.size(), most));
  Json result = Json::object();
  for (const auto &[peak, owner] : peaks)
    result[std::to_string(owner)] = peak;
  return result;
}
} // namespace

StepPictures::StepPictures(const unsigned int dimension)
    : dimension(dimension), room(static_cast<double>(room_for_pictures(dimension))),
      room_before_last(share_before_last_step * room)
{
}

void StepPictures::add(const std::size_t number, const unsigned int steps_left, const Json &results,
                       const Drawing &bodies, const Drawing *volume, const Drawing *interfaces)
{
  constexpr double most_layout_bytes = 25'000;
  const unsigned int to_come =
      is_first ? std::min(steps_left, fewest_step_pictures) : steps_left / stride;
  const double allowed = to_come == 0 ? room : room_before_last / to_come;
  ReportPicture picture = report_picture(
      bodies, dimension, static_cast<std::size_t>(std::max(1., allowed - most_layout_bytes)),
      volume, interfaces);
  double size = 0;
  if (!picture.layout.is_null())
  {
    picture.layout.update(
        {{"step", number}, {"time", results["time"]}, {"converged", results["converged"]}});
    Json &peaks = picture.layout["peaks"];
    for (const char *key : {"max_von_mises", "max_plastic_strain"})
      peaks[key] = stated_peaks(results["bodies"], key);
    if (interfaces != nullptr)
      for (const char *key : {"max_pressure", "max_opening", "max_slip"})
        peaks[key] = stated_peaks(results["interfaces"], key);
    size = static_cast<double>(picture.layout.dump().size() + picture.packed.size());
    taken.push_back(std::move(picture));
  }
  size = mpi::max(size);
  room -= size;
  room_before_last -= size;
  // The first picture tells how many like it will fit.
  if (std::exchange(is_first, false) && steps_left > 1)
  {
    const double fitting = std::clamp(std::floor(room_before_last / (size + most_layout_bytes)),
                                      fewest_step_pictures - 1., most_step_pictures - 1.);
    stride = static_cast<unsigned int>(std::ceil(steps_left / (fitting + 1)));
  }
}
} // namespace latincut
