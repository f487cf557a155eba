#pragma once

#include <latincut/geometry/sources/images/image.h>
#include <latincut/input/section.h>

#include <memory>

namespace latincut
{
/// A number for each pixel that is negative inside a region, and differs by at most 1 between any
/// two pixels.
using PixelLevels = std::function<double(std::size_t pixel)>;

/// By the keys Threshold and Inside.
PixelLevels threshold_levels(const std::shared_ptr<const Image> &image, const Section &section);

/// The pixels that have the Label of `section` or of any of `covering` that touches it.
PixelLevels label_levels(const std::shared_ptr<const Image> &image, const Section &section,
                         const std::vector<Section> &covering);
} // namespace latincut
