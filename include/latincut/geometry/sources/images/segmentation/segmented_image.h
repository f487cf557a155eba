#pragma once

#include <latincut/geometry/sources/images/image.h>
#include <latincut/geometry/sources/placement.h>

namespace latincut
{
/// Whether a level set's surface is to come from the shape of its pixels, and not from their
/// interpolated levels.
bool is_segmented(const std::shared_ptr<const Image> &image, const Section &section);

/// The level sets of segmented `sections` that take their regions from the same pixels, each
/// covering the earlier ones. They share their surfaces. `placement` maps pixels to the model, and
/// `box` is the mesh's. If there is too much to smooth and the pixels can be interpolated instead,
/// all are null with a warning. Each warning follows the file's name.
template <int dim>
std::vector<LevelSetPointer<dim>>
segmented_level_sets(const std::shared_ptr<const Image> &image,
                     const std::vector<Section> &sections, const Placement<dim> &placement,
                     const BoundingBox<dim> &box, std::vector<std::string> &warnings);
} // namespace latincut
