#pragma once

#include <latincut/output/report/picture_layer.h>

namespace latincut
{
/// A plane that is normal to an axis. Its own coordinates are the next two axes, in their cycle.
struct SectionPlane
{
  unsigned int axis;
  double position;
};

/// Collective. Along each axis in rising order: planes through the highest von Mises stress,
/// through the bodies' middles if they are few, and at even distances.
std::vector<SectionPlane> section_planes(const Drawing &volume, const PictureBox &box);

/// Fills each plane's layer with its section through a drawing of tetrahedra and upright hexahedra.
void fill_sections(std::vector<PictureLayer> &layers, const std::vector<SectionPlane> &planes,
                   const Drawing &volume, const PictureBox &box);
} // namespace latincut
