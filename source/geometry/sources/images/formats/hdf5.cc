#include "formats.h"

#ifdef LATINCUT_WITH_HDF5
#include "array_axes.h"
#include "hdf5_file.h"
#include "text.h"

#include <algorithm>
#include <cmath>
#include <memory>

namespace latincut::images
{
namespace
{
/// The group's grid, if the dataset describes its cells. DREAM.3D writes it as datasets up to
/// version 6, and as attributes in DREAM3D-NX.
std::optional<Image> grid_of_group(const Hdf5File &file, const std::string &group,
                                   const Hdf5Dataset &dataset)
{
  const auto numbers = [&](const std::string &name)
  {
    const std::vector<double> older = file.dataset_numbers(group + "/_SIMPL_GEOMETRY/" + name);
    return older.empty() ? file.attribute_numbers(group, '_' + name) : older;
  };
  std::vector<double> size = numbers("DIMENSIONS");
  if (!file.attribute_numbers(group, "X Bounds ID").empty())
    size = file.attribute_numbers(group, "Dimensions");
  const std::vector<double> spacing = numbers("SPACING");
  const std::vector<double> origin = numbers("ORIGIN");
  if (size.size() != 3)
    return {};
  Image grid;
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    grid.size[axis] = dataset.shape[2 - axis];
    if (static_cast<double>(grid.size[axis]) != size[axis])
      return {};
  }
  if (spacing.size() != 3 || origin.size() != 3)
  {
    grid.spacing_warning = "has a grid without one pixel size, such as a rectilinear one, so its "
                           "pixels have the size 1. Set Spacing, or resample it to an image.";
    return grid;
  }
  grid.first_centre.emplace();
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    grid.spacing[axis] = spacing[axis];
    (*grid.first_centre)[axis] = origin[axis] + spacing[axis] / 2;
  }
  return grid;
}

/// A dataset lies in a group of cell data below its grid's. In DREAM3D-NX it may lie right in that.
std::optional<Image> dream3d_grid(const Hdf5File &file, const Hdf5Dataset &dataset)
{
  if (dataset.shape.size() < 3)
    return {};
  const std::filesystem::path group = std::filesystem::path('/' + dataset.path).parent_path();
  const std::optional<Image> grid = grid_of_group(file, group.parent_path().string(), dataset);
  return grid ? grid : grid_of_group(file, group.string(), dataset);
}

/// Tables, such as DREAM.3D's of the grains, are left out if the file has real images.
std::vector<Hdf5Dataset> image_datasets(const Hdf5File &file, const Choice &choice)
{
  std::vector<Hdf5Dataset> arrays;
  std::vector<Hdf5Dataset> on_grids;
  for (const Hdf5Dataset &dataset : file.datasets())
  {
    const auto n_long = std::count_if(dataset.shape.begin(), dataset.shape.end(),
                                      [](const std::size_t length) { return length > 1; });
    if (n_long >= 2)
      arrays.push_back(dataset);
    if (dream3d_grid(file, dataset))
      on_grids.push_back(dataset);
  }
  if (arrays.empty() && on_grids.empty())
    throw FileError("it has no dataset of numbers with two or more axes. Save the image as one");
  // A full path reaches any dataset.
  for (const Hdf5Dataset &dataset : arrays)
    if (choice.selection().array == '/' + dataset.path)
      return {dataset};
  return on_grids.empty() ? arrays : on_grids;
}

Hdf5Dataset choose_dataset(const Hdf5File &file, Choice &choice, std::vector<std::string> &warnings)
{
  const std::vector<Hdf5Dataset> datasets = image_datasets(file, choice);
  Alternatives alternatives{"datasets", datasets.size()};
  std::vector<std::size_t> grains;
  std::vector<std::size_t> integers;
  for (std::size_t index = 0; index < datasets.size(); ++index)
  {
    alternatives.names.push_back(datasets[index].path);
    if (ends_with(datasets[index].path, "/FeatureIds"))
      grains.push_back(index);
    if (datasets[index].type.kind != NumberType::Kind::real)
      integers.push_back(index);
  }
  return datasets[choice.array(alternatives, grains.empty() ? integers : grains, warnings)];
}

/// FANS's tools give the edges of the whole box as the attribute L, some from x to z and some from
/// z to x. It is used where that makes no difference, or where one order gives cubic pixels.
void set_spacing_by_edges(std::vector<double> edges, Image &image)
{
  constexpr double tolerance = 1e-6;
  const bool is_symmetric = edges[0] == edges[2];
  for (unsigned int attempt = 0; attempt < 2; ++attempt, std::swap(edges[0], edges[2]))
  {
    Image::Triple spacing{};
    for (unsigned int axis = 0; axis < 3; ++axis)
      spacing[axis] = edges[axis] / static_cast<double>(image.size[axis]);
    const auto [least, greatest] = std::minmax_element(spacing.begin(), spacing.end());
    if (*least > 0 && (is_symmetric || *greatest - *least < tolerance * *least))
    {
      image.spacing = spacing;
      return;
    }
  }
  image.spacing_warning = "has an attribute L that does not tell which of its lengths is along x, "
                          "so its pixels have the size 1. Set Spacing.";
}

/// The letters of the axes in ilastik's attribute axistags, which is JSON, from the first index on.
std::string tagged_axes(const Hdf5File &file, const Hdf5Dataset &dataset)
{
  const std::vector<std::string> words =
      words_in(file.attribute_text(dataset.path, "axistags"), "{}[]:,");
  std::string letters;
  for (std::size_t index = 1; index < words.size(); ++index)
    if (words[index - 1] == "\"key\"" && words[index].size() == 3)
      letters += words[index][1];
  return letters.size() == dataset.shape.size() ? letters : "";
}

/// Whether the tags give the axes in space from x on. Warns if they fit neither order.
bool is_tagged_as_reversed(const std::string &tags, const ArrayAxes &axes, Image &image)
{
  if (tags.empty())
    return false;
  const std::string spatial = tags.substr(axes.first_spatial, axes.n_spatial);
  if (spatial == "xyz" || spatial == "xy")
    return true;
  if (spatial != "zyx" && spatial != "yx")
    image.warnings.push_back("names its axes '" + tags + "' in the attribute axistags, but '" +
                             spatial + "' is read as '" + (axes.n_spatial == 3 ? "zyx" : "yx") +
                             "'. " +
                             (spatial.back() == 'c' ? "Set Channel." : "Export it as 'zyxc'."));
  return false;
}

void set_hdf5_grid(const Hdf5File &file, const Hdf5Dataset &dataset, const ArrayAxes &axes,
                   StoredImage &stored)
{
  Image &image = stored.header;
  const std::string group = std::filesystem::path('/' + dataset.path).parent_path().string();
  std::string order = file.attribute_text(dataset.path, "permute_order");
  if (order.empty())
    order = file.attribute_text(group, "permute_order");
  order = lower_case(order);
  if (order == "xyz" ||
      (order.empty() && is_tagged_as_reversed(tagged_axes(file, dataset), axes, image)))
    stored.axis_order = axes.reversed_order();
  else if (!order.empty() && order != "zyx")
    throw FileError("its permute_order is '" + order + "'. Save it as 'zyx' or 'xyz'");
  for (unsigned int axis = 0; axis < 3; ++axis)
    image.size[stored.axis_order[axis]] = axes.size[axis];

  // Fiji and ilastik give the pixel size in the order of the indices.
  const std::vector<double> sizes = file.attribute_numbers(dataset.path, "element_size_um");
  for (std::size_t axis = 0; axis < std::min(sizes.size(), axes.n_spatial); ++axis)
    image.spacing[stored.axis_order[axis]] = sizes[sizes.size() - 1 - axis];
  if (const std::vector<double> edges = file.attribute_numbers(dataset.path, "L");
      edges.size() == 3 && sizes.empty())
    set_spacing_by_edges(edges, image);
}

/// Reads slabs that end where chunks do, so that each chunk is inflated once if memory allows.
void read_slabs(const Hdf5File &file, const Hdf5Dataset &dataset, const ArrayAxes &axes,
                const std::size_t channel, const Window &window, const RowSink &sink)
{
  constexpr std::size_t slab_bytes = std::size_t{1} << 28U;
  constexpr std::size_t least_band_bytes = std::size_t{1} << 22U;
  const auto index_of = [&](const std::size_t axis)
  { return axes.first_spatial + axes.n_spatial - 1 - axis; };
  const std::vector<std::size_t> chunk = file.chunk_shape(dataset);
  const std::size_t row_bytes = window.length(0) * dataset.type.bytes;
  check_buffer_size(static_cast<double>(row_bytes), "one row");
  const std::size_t most_rows = std::max<std::size_t>(slab_bytes / row_bytes, 1);
  const auto whole_chunks = [&](const std::size_t axis, const std::size_t bytes_each)
  {
    const std::size_t length =
        axis < axes.n_spatial ? std::max<std::size_t>(chunk[index_of(axis)], 1) : 1;
    return (least_band_bytes / bytes_each / length + 1) * length;
  };
  const std::size_t depth = std::clamp<std::size_t>(most_rows / window.length(1), 1,
                                                    whole_chunks(2, row_bytes * window.length(1)));
  // The rows of several slices must come slice by slice, so only single slices are split.
  const std::size_t height =
      depth > 1 ? window.end[1] : std::min(most_rows, whole_chunks(1, row_bytes));

  std::vector<hsize_t> first(dataset.shape.size(), 0);
  std::vector<hsize_t> counts(dataset.shape.size(), 1);
  if (axes.has_channels)
    first.back() = channel;
  std::vector<char> numbers;
  Window slab = window;
  for (; slab.first[2] < window.end[2]; slab.first[2] = slab.end[2])
    for (slab.first[1] = window.first[1]; slab.first[1] < window.end[1];
         slab.first[1] = slab.end[1])
    {
      slab.end[2] = std::min((slab.first[2] / depth + 1) * depth, window.end[2]);
      slab.end[1] = std::min((slab.first[1] / height + 1) * height, window.end[1]);
      for (unsigned int axis = 0; axis < axes.n_spatial; ++axis)
      {
        first[index_of(axis)] = slab.first[axis];
        counts[index_of(axis)] = slab.length(axis);
      }
      numbers.resize(slab.length(1) * slab.length(2) * row_bytes);
      file.read(dataset, first, counts, numbers.data());
      for (std::size_t start = 0; start < numbers.size(); start += row_bytes)
        sink(&numbers[start]);
    }
}
} // namespace

StoredImage open_hdf5(const std::filesystem::path &file, Choice &choice)
{
  const Hdf5File opened(file);
  std::vector<std::string> warnings;
  const Hdf5Dataset dataset = choose_dataset(opened, choice, warnings);
  if (std::count(dataset.shape.begin(), dataset.shape.end(), 0) != 0)
    throw FileError("its dataset '" + dataset.path + "' has the shape " +
                    shape_text(dataset.shape) + ", and so no pixels. Export it again");
  opened.check_sources(dataset, file.parent_path());
  const std::optional<Image> grid = dream3d_grid(opened, dataset);
  const ArrayAxes axes(dataset.shape, choice, grid.has_value());

  StoredImage stored;
  stored.type = dataset.type;
  if (grid)
    stored.header = *grid;
  else
    set_hdf5_grid(opened, dataset, axes, stored);
  warnings.insert(warnings.end(), axes.warnings.begin(), axes.warnings.end());
  stored.header.warnings.insert(stored.header.warnings.begin(), warnings.begin(), warnings.end());
  stored.read = [file, dataset, axes, channel = choice.channel(axes.channels)](const Window &window,
                                                                               const RowSink &sink)
  { read_slabs(Hdf5File(file), dataset, axes, channel, window, sink); };
  return stored;
}
} // namespace latincut::images
#else
latincut::images::StoredImage latincut::images::open_hdf5(const std::filesystem::path & /*file*/,
                                                          Choice & /*choice*/)
{
  throw missing_library("the HDF5 of deal.II", "libdeal.ii-dev");
}
#endif
