#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/pixel_levels.h>
#include <latincut/geometry/sources/vtk_readers.h>
#include <latincut/input/schema.h>

#include <algorithm>
#include <cmath>

namespace latincut
{
namespace
{
const Declaration image_keys(
    "Level sets/*",
    {{"Spacing", "", "number, or one an axis",
      "The size of an image's pixels. If not set, the file's own, or else 1."},
     {"Origin", "", "one number an axis",
      "The outer corner of an image's lowest pixel. If not set, the file's own position, or else "
      "0."}});

/// In pixel coordinates, pixel i runs from i to i + 1.
template <int dim>
BoundingBox<dim> pixel_extent(const Image &image)
{
  Point<dim> upper;
  for (unsigned int axis = 0; axis < dim; ++axis)
    upper[axis] = static_cast<double>(image.size[axis]);
  return BoundingBox<dim>(std::make_pair(Point<dim>(), upper));
}

/// The multilinear interpolant of the pixels' levels, in pixel coordinates. Each edge of the image
/// that cuts through the mesh's box is a further side.
template <int dim>
class ImageLevelSet : public LevelSet<dim>
{
public:
  ImageLevelSet(const Image &image, PixelLevels levels, const BoundingBox<dim> &box)
      : size(image.size), extent(pixel_extent<dim>(image)), levels(std::move(levels))
  {
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      // Headers give the spacing to about six digits.
      const double length = extent.upper_bound(axis);
      const double tolerance = 1e-3 + 1e-5 * length;
      if (box.lower_bound(axis) < -tolerance)
        edges.push_back({axis, 0, -1, -box.lower_bound(axis)});
      if (box.upper_bound(axis) > length + tolerance)
        edges.push_back({axis, length, 1, box.upper_bound(axis) - length});
    }
  }

  double value(const Point<dim> &point) const override
  {
    double greatest = interpolate(point);
    for (unsigned int side = 1; side < n_sides(); ++side)
      greatest = std::max(greatest, side_value(0, side, point));
    return greatest;
  }

  bool is_smooth() const override { return false; }

  double side_value(const unsigned int /*part*/, const unsigned int side,
                    const Point<dim> &point) const final
  {
    if (side == 0)
      return interpolate(point);
    const Edge &edge = edges[side - 1];
    return edge.outward * (point[edge.axis] - edge.position);
  }

  unsigned int n_sides() const final { return static_cast<unsigned int>(edges.size()) + 1; }
  std::optional<BoundingBox<dim>> bounds() const override { return extent; }

  /// Whether the image ends less than a pixel before a face of the box, which is seldom meant.
  bool just_misses_box() const
  {
    return std::any_of(edges.begin(), edges.end(),
                       [](const Edge &edge) { return edge.gap < 0.99; });
  }

private:
  struct Edge
  {
    unsigned int axis;
    double position;
    double outward;
    double gap;
  };

  double interpolate(const Point<dim> &point) const
  {
    std::array<std::size_t, dim> below{};
    std::array<double, dim> fraction{};
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const double index = std::clamp(point[axis] - 0.5, 0., extent.upper_bound(axis) - 1);
      below[axis] = static_cast<std::size_t>(index);
      fraction[axis] = index - std::floor(index);
    }
    double sum = 0;
    for (unsigned int corner = 0; corner < 1U << unsigned{dim}; ++corner)
    {
      double weight = 1;
      std::size_t pixel = 0;
      for (unsigned int axis = dim; axis-- > 0;)
      {
        const unsigned int step = corner >> axis & 1U;
        weight *= step == 1 ? fraction[axis] : 1 - fraction[axis];
        pixel = pixel * size[axis] + below[axis] + step;
      }
      // The corners beyond the last pixel have no weight.
      if (weight > 0)
        sum += weight * levels(pixel);
    }
    return sum;
  }

  std::array<std::size_t, 3> size;
  BoundingBox<dim> extent;
  PixelLevels levels;
  std::vector<Edge> edges;
};

template <int dim>
void check_image_dimension(const Image &image, const Section &section)
{
  if (dim == 2 && image.size[2] > 1)
    throw FileError("it is a volume of " + std::to_string(image.size[2]) +
                    " slices. Set Dimension = 3, or save one slice");
  if (dim == 3 && image.size[2] == 1 &&
      (!section.has("Spacing") || section.numbers("Spacing").size() != 3))
    throw FileError(
        "it is a single picture. Set Dimension = 2, or extrude it by a Spacing of three "
        "numbers, the last of which is its thickness");
}

/// The map from pixel coordinates to the model's.
template <int dim>
Placement<dim> place_pixels(const Image &image, const Section &section)
{
  Point<dim> spacing;
  Point<dim> first_centre;
  Point<dim> half_pixel;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    spacing[axis] = image.spacing[axis];
    first_centre[axis] = image.first_centre.value_or(Image::Triple{})[axis];
    half_pixel[axis] = 0.5;
  }
  if (section.has("Spacing"))
  {
    const Point<dim> given = read_factors<dim>(section, "Spacing");
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      if (given[axis] <= 0)
        section.fail("Spacing",
                     "a pixel's size must be positive. To mirror, use a negative Scale.");
      spacing[axis] = std::copysign(given[axis], spacing[axis]);
    }
  }

  Tensor<2, dim> matrix;
  for (unsigned int axis = 0; axis < dim; ++axis)
    for (unsigned int row = 0; row < dim; ++row)
      matrix[row][axis] = image.directions[axis][row] * spacing[axis];
  if (!std::isnormal(determinant(matrix)))
    throw FileError("the spacing and axes in its header give its pixels no size. Correct them");

  Tensor<1, dim> shift = first_centre - matrix * half_pixel;
  if (section.has("Origin") || !image.first_centre)
    shift =
        (section.has("Origin") ? read_point<dim>(section, "Origin") : Point<dim>()) -
        Placement<dim>(matrix, {}).to_model(pixel_extent<dim>(image)).get_boundary_points().first;
  return Placement<dim>::read(section).after({matrix, shift});
}

/// The later level sets that take a label from the same pixels in the same place. Adding their
/// labels to this one's changes no region, since they cover it, but leaves no void between labels.
template <int dim>
std::vector<Section> covering_labels(const SourceInput<dim> &input, const Image &image,
                                     const Placement<dim> &placement)
{
  std::vector<Section> covering;
  std::error_code ignored;
  for (const Section &later : input.later)
    if (later.has("Label") && later.has("File") &&
        std::filesystem::equivalent(later.path("File"), input.section.path("File"), ignored) &&
        place_pixels<dim>(image, later) == placement)
      covering.push_back(later);
  return covering;
}

bool has_varying_alpha(const Image &image)
{
  const std::size_t last = image.n_channels - 1;
  for (std::size_t pixel = 0; image.n_channels % 2 == 0 && pixel < image.n_pixels(); ++pixel)
    if (image.sample(pixel * image.n_channels + last) != image.sample(last))
      return true;
  return false;
}

using ImageReader = Image (*)(const std::filesystem::path &);

template <int dim>
std::shared_ptr<const Image> load_image(const SourceInput<dim> &input, const ImageReader read)
{
  const std::filesystem::path file = input.section.path("File");
  std::any &loaded = input.loaded_files[file];
  if (!loaded.has_value())
  {
    const auto image = std::make_shared<const Image>(read(file));
    if (has_varying_alpha(*image))
      warn_about_file(input, "has transparency or an extra channel, which is ignored.");
    if (!image->spacing_warning.empty() && !input.section.has("Spacing"))
      warn_about_file(input, image->spacing_warning);
    loaded = image;
  }
  return std::any_cast<std::shared_ptr<const Image>>(loaded);
}

template <int dim>
LevelSetPointer<dim> read_image(const SourceInput<dim> &input, const ImageReader read)
{
  const Section &section = input.section;
  if (section.has("Label") && section.has("Threshold"))
    section.fail("Label", "Threshold is set too. Remove one of them.");
  const std::shared_ptr<const Image> image = load_image(input, read);
  check_image_dimension<dim>(*image, section);
  const Placement<dim> placement = place_pixels<dim>(*image, section);

  const std::vector<Section> covering =
      section.has("Label") ? covering_labels(input, *image, placement) : std::vector<Section>();
  const auto in_pixels = std::make_shared<ImageLevelSet<dim>>(
      *image,
      section.has("Label") ? label_levels(image, section, covering)
                           : threshold_levels(image, section),
      placement.to_source(input.box));
  LevelSetPointer<dim> level_set = placement.apply(in_pixels);

  // Together with the labels that cover it, a label may well fill the box.
  if (covering.empty())
    check_surface_in_box(input, *level_set);
  if (covering.empty() && in_pixels->just_misses_box())
    warn_about_file(input, "ends less than a pixel before a face of the mesh's box, so its regions "
                           "do not reach that face. If they should, set Origin and Spacing.");
  return level_set;
}

auto image_source(const ImageReader read)
{
  return [read](const auto &input) { return read_image(input, read); };
}

const AddSource<FileSource> png_source({".png"}, image_source(read_with_vtk<&VtkReaders::png>));
const AddSource<FileSource> tiff_source({".tif", ".tiff"},
                                        image_source(read_with_vtk<&VtkReaders::tiff>));
const AddSource<FileSource> pnm_source({".pgm", ".ppm", ".pnm"}, image_source(read_pnm));
const AddSource<FileSource> meta_image_source({".mha", ".mhd"}, image_source(read_meta_image));
const AddSource<FileSource> nrrd_source({".nrrd", ".nhdr"}, image_source(read_nrrd));
const AddSource<FileSource> vti_source({".vti"}, image_source(read_with_vtk<&VtkReaders::vti>));
} // namespace
} // namespace latincut
