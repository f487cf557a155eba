#include <latincut/geometry/sources/extent.h>

#include <deal.II/base/utilities.h>

namespace latincut
{
namespace
{
/// Ratios of the geometry's diagonal to the box's beyond which the units are in doubt.
constexpr double speck_ratio = 1. / 400;
constexpr double giant_ratio = 8;

template <int dim>
std::string box_as_text(const BoundingBox<dim> &box)
{
  std::string text;
  for (unsigned int axis = 0; axis < dim; ++axis)
    text += (axis == 0 ? "[" : " x [") + short_number(box.lower_bound(axis)) + ", " +
            short_number(box.upper_bound(axis)) + "]";
  return text;
}

constexpr const char *outside_cause = "lies outside the mesh's box";
constexpr const char *speck_cause = "is tiny beside the mesh's box";

constexpr const char *image_advice = "Origin sets the image's lowest corner, and Spacing the size "
                                     "of its pixels. If the units differ, set Scale.";
constexpr const char *scaling_advice =
    "If the units differ, set Scale (0.001 turns millimetres into metres), or else set Translate "
    "or move the mesh's corners.";

template <int dim>
std::string extent_complaint(const SourceInput<dim> &input, const BoundingBox<dim> &bounds,
                             const std::string &cause, const char *advice = scaling_advice)
{
  const Section &section = input.section;
  return (section.has("File") ? "'" + section.text("File") + "' " : "the geometry ") + cause +
         ": it spans " + box_as_text(bounds) + " and the box spans " + box_as_text(input.box) +
         ". " + advice;
}

template <int dim>
[[noreturn]] void refuse_extent(const SourceInput<dim> &input, const BoundingBox<dim> &bounds,
                                const std::string &cause)
{
  input.section.fail(input.section.has("File") ? "File" : "",
                     extent_complaint(input, bounds, cause));
}

template <int dim>
bool misses(const BoundingBox<dim> &bounds, const BoundingBox<dim> &box)
{
  for (unsigned int axis = 0; axis < dim; ++axis)
    if (bounds.upper_bound(axis) <= box.lower_bound(axis) ||
        bounds.lower_bound(axis) >= box.upper_bound(axis))
      return true;
  return false;
}

template <int dim>
bool changes_sign(const LevelSet<dim> &level_set, const BoundingBox<dim> &box)
{
  constexpr unsigned int n_samples = dim == 2 ? 400 : 50;
  const bool centre_is_inside = level_set.value(box.center()) < 0;
  for (unsigned int sample = 0; sample < dealii::Utilities::pow(n_samples, dim); ++sample)
  {
    Point<dim> unit;
    for (unsigned int axis = 0, rest = sample; axis < dim; ++axis, rest /= n_samples)
      unit[axis] = (rest % n_samples + 0.5) / n_samples;
    if ((level_set.value(box.unit_to_real(unit)) < 0) != centre_is_inside)
      return true;
  }
  return false;
}
} // namespace

template <int dim>
void check_extent(const SourceInput<dim> &input, const LevelSet<dim> &level_set)
{
  const std::optional<BoundingBox<dim>> bounds = level_set.bounds();
  if (!bounds || input.box == endless_box<dim>())
    return;
  if (misses(*bounds, input.box))
    refuse_extent(input, *bounds, outside_cause);
  if (diagonal(*bounds) >= speck_ratio * diagonal(input.box))
    return;
  // A shape is typed beside the box, and may well be a small flaw.
  if (input.section.has("File"))
    refuse_extent(input, *bounds, speck_cause);
  input.warnings.push_back(input.section.place() + ": " +
                           extent_complaint(input, *bounds, speck_cause));
}

template <int dim>
void check_image_extent(const SourceInput<dim> &input, const BoundingBox<dim> &extent)
{
  if (input.box == endless_box<dim>())
    return;
  if (misses(extent, input.box))
    input.section.fail("File", extent_complaint(input, extent, outside_cause, image_advice));
  if (diagonal(extent) < speck_ratio * diagonal(input.box))
    input.section.fail("File", extent_complaint(input, extent, speck_cause, image_advice));
}

template <int dim>
void check_surface_in_box(const SourceInput<dim> &input, const LevelSet<dim> &level_set)
{
  const std::optional<BoundingBox<dim>> bounds = level_set.bounds();
  if (bounds && diagonal(*bounds) > giant_ratio * diagonal(input.box) &&
      !changes_sign(level_set, input.box))
    refuse_extent(input, *bounds, "is far larger than the mesh's box and has no surface in it");
}

template void check_image_extent(const SourceInput<2> &, const BoundingBox<2> &);
template void check_image_extent(const SourceInput<3> &, const BoundingBox<3> &);
template void check_extent(const SourceInput<2> &, const LevelSet<2> &);
template void check_extent(const SourceInput<3> &, const LevelSet<3> &);
template void check_surface_in_box(const SourceInput<2> &, const LevelSet<2> &);
template void check_surface_in_box(const SourceInput<3> &, const LevelSet<3> &);
} // namespace latincut
