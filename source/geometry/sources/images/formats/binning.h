#pragma once

#include "stored_image.h"

namespace latincut::images
{
/// Each of these takes the rows of a window, whose lengths are multiples of the factors, and passes
/// on the rows of the binned window.

/// Of each component. The result is of `result_type`, which is float or double. With a `palette`,
/// the means are those of its grey levels.
RowSink mean_binning(const Window &window, const Counts &factors, NumberType type,
                     std::size_t n_components, const std::vector<double> &palette,
                     NumberType result_type, const RowSink &sink);

/// Of equally frequent pixels the first in its block wins, which favours no label.
RowSink most_frequent_binning(const Window &window, const Counts &factors, std::size_t pixel_bytes,
                              const RowSink &sink);
} // namespace latincut::images
