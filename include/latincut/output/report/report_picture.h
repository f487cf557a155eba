#pragma once

#include <latincut/output/results/drawing.h>
#include <latincut/output/results/table.h>

namespace latincut
{
/// The picture of one step.
struct ReportPicture
{
  /// The counts and scales with which model.js unpacks `packed`; null if there is nothing to draw.
  Json layout;
  /// The vertices and triangles, in base 64.
  std::string packed;
};

/// Collective; the result is on rank 0. The ranks coarsen their own parts until the whole packs
/// into `most_bytes`, and only then send them. `bodies` are the skins. In 3D, their `volume` gives
/// the picture sections, and `interfaces` the results of contact.
ReportPicture report_picture(const Drawing &bodies, unsigned int dimension, std::size_t most_bytes,
                             const Drawing *volume = nullptr, const Drawing *interfaces = nullptr);
} // namespace latincut
