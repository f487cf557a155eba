#pragma once

#include "stored_image.h"

namespace latincut::images
{
/// Reads the chosen component, cropped and binned.
Image read_selected_pixels(const StoredImage &stored, const ImageSelection &selection);
} // namespace latincut::images
