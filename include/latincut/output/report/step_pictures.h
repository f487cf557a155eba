#pragma once

#include <latincut/output/report/report_picture.h>

namespace latincut
{
/// The pictures of as many steps as a report has room for, evenly spread. The last step gets most
/// of the room. Every rank makes the same calls.
class StepPictures
{
public:
  explicit StepPictures(unsigned int dimension);

  /// Whether to add the picture of a step after which this many will follow.
  bool wants(unsigned int steps_left) const { return steps_left % stride == 0; }

  /// Collective. `number` counts from 1, and `results` has the step's keys of summary.json. The
  /// drawings are as for report_picture().
  void add(std::size_t number, unsigned int steps_left, const Json &results, const Drawing &bodies,
           const Drawing *volume = nullptr, const Drawing *interfaces = nullptr);

  /// On rank 0.
  const std::vector<ReportPicture> &pictures() const { return taken; }

private:
  unsigned int dimension;
  /// In bytes: what all pictures to come may take, and what those before the last may.
  double room;
  double room_before_last;
  unsigned int stride = 1;
  bool is_first = true;
  std::vector<ReportPicture> taken;
};
} // namespace latincut
