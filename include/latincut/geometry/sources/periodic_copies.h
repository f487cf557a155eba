#pragma once

#include <latincut/geometry/periodicity.h>
#include <latincut/geometry/sources/placement.h>

namespace latincut
{
/// The level set of a subsection of "Level sets" as a periodic box holds it. Each part of a shape
/// or a table of particles becomes all its images that reach into the box. Other sources stay as
/// they are.
template <int dim>
LevelSetPointer<dim> with_periodic_copies(const LevelSetPointer<dim> &source,
                                          const Section &section,
                                          const Periodicity<dim> &periodicity);
} // namespace latincut
