#include <latincut/geometry/periodicity.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/input/schema.h>

namespace latincut
{
namespace
{
const Declaration periodic_keys(
    "Unit cell",
    {{"Periodic", "", "list of axes",
      "The axes along which the box repeats, as in `x, y`. Shapes and particles that cross such a "
      "face come back in opposite it; formulas, images and CAD files are taken as they are. Where "
      "different bodies meet across a face, their law holds."}},
    "A box that stands for an endless material. Voigt lists are xx, yy, xy in 2D, and xx, yy, zz, "
    "yz, xz, xy in 3D, with engineering shear strains.");
}

template <int dim>
Periodicity<dim>::Periodicity(const Section &top, const BoundingBox<dim> &box) : box(box)
{
  const Section cell = top.subsection("Unit cell");
  if (!cell.has("Periodic"))
    return;
  if (box == endless_box<dim>())
    cell.fail("Periodic", "the box is the period, so give Mesh/Lower corner and Upper corner");
  std::vector<std::string> names = {"x", "y", "z"};
  names.resize(dim);
  for (const unsigned int axis : cell.references("Periodic", names, "axis"))
    axes[axis] = true;
}

template class Periodicity<2>;
template class Periodicity<3>;
} // namespace latincut
