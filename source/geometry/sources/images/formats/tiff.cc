#include "formats.h"

#ifdef LATINCUT_WITH_TIFF
#include "byte_stream.h"
#include "text.h"
#include "tiff_description.h"
#include "tiff_file.h"

#include <algorithm>
#include <climits>
#include <cmath>

namespace latincut::images
{
namespace
{
/// The pages that are alike, where no description says more. Thumbnails are left out.
TiffStack plain_stack(const std::vector<TiffPage> &pages, Choice &choice)
{
  constexpr std::size_t most_kinds = 100;
  const bool has_main_pages = std::any_of(pages.begin(), pages.end(),
                                          [](const TiffPage &page) { return !page.is_auxiliary; });
  std::vector<std::vector<std::size_t>> kinds;
  for (std::size_t index = 0; index < pages.size(); ++index)
  {
    if (pages[index].is_auxiliary && has_main_pages)
      continue;
    auto kind =
        std::find_if(kinds.begin(), kinds.end(),
                     [&](const auto &alike) { return pages[alike[0]].is_like(pages[index]); });
    if (kind == kinds.end())
      kind = kinds.emplace(kind);
    kind->push_back(index);
    if (kinds.size() > most_kinds)
      throw FileError("its pages differ in size or pixel type. Save the slices alike");
  }

  Alternatives series{"series of pages that differ in size or pixel type", kinds.size()};
  std::uint32_t greatest_width = 0;
  for (const auto &kind : kinds)
    greatest_width = std::max(greatest_width, pages[kind[0]].width);
  // A lone page of half the width or less is a thumbnail, even if it is not marked as one.
  std::vector<std::size_t> likely;
  for (const auto &kind : kinds)
  {
    const TiffPage &page = pages[kind[0]];
    if (kind.size() > 1 || page.width > greatest_width / 2)
      likely.push_back(series.names.size());
    series.names.push_back(size_text({page.width, page.height, kind.size()}));
  }
  TiffStack stack;
  stack.planes = kinds[choice.array(series, likely, stack.warnings)];
  stack.n_planes = pages.size();
  return stack;
}

/// `length` over `resolution`. libtiff rounds the file's fraction to single precision, so the
/// shortest size that gives the same resolution is taken.
double pixel_size(const double length, const float resolution)
{
  const double size = length / resolution;
  const double rounded = real_number(short_number(size)).value_or(size);
  return static_cast<float>(length / rounded) == resolution ? rounded
                                                            : length / as_typed(resolution);
}

/// ImageJ gives pixels a unit of length; other programs give them an inch or a centimetre, which
/// becomes a size in millimetres.
void set_spacing_by_resolution(TIFF *tiff, const std::string &description, Image &image)
{
  constexpr double millimetres_per_inch = 25.4;
  constexpr double millimetres_per_centimetre = 10;
  constexpr std::array<double, 5> printing_defaults{1, 72, 96, 150, 300};
  constexpr double micrometres_per_centimetre = 1e4;
  // ImageJ drops the sign, which stacks from DICOM may have.
  if (const std::optional<double> step = real_number(imagej_value(description, "spacing")))
    image.spacing[2] = std::abs(*step);
  float along_x = 0;
  float along_y = 0;
  TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &along_x);
  TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &along_y);
  if (!std::isnormal(along_x) || !std::isnormal(along_y))
    return;

  const bool is_calibrated = !imagej_value(description, "unit").empty();
  std::uint16_t unit = RESUNIT_NONE;
  TIFFGetFieldDefaulted(tiff, TIFFTAG_RESOLUTIONUNIT, &unit);
  double length = 1;
  // This is the one pair of units that ImageJ converts.
  if (unit == RESUNIT_CENTIMETER && imagej_value(description, "unit") == "um")
    length = micrometres_per_centimetre;
  else if (!is_calibrated && unit != RESUNIT_NONE)
  {
    length = unit == RESUNIT_INCH ? millimetres_per_inch : millimetres_per_centimetre;
    const double per_inch = along_x * millimetres_per_inch / length;
    if (std::count(printing_defaults.begin(), printing_defaults.end(),
                   std::round(10 * per_inch) / 10) != 0)
      return;
  }
  image.spacing[0] = pixel_size(length, along_x);
  image.spacing[1] = pixel_size(length, along_y);
  if (!is_calibrated && image.spacing[0] != 1)
  {
    image.spacing[2] = image.spacing[0];
    image.spacing_warning = "has a resolution, which gives the pixel size " +
                            short_number(image.spacing[0]) +
                            (unit == RESUNIT_NONE ? "" : " (millimetres)") +
                            " on every axis that has none. Set Spacing to confirm or change it.";
  }
  if (!imagej_value(description, "yunit").empty() || !imagej_value(description, "zunit").empty())
    image.spacing_warning = "has different units along its axes, which are not converted. Set "
                            "Spacing in one unit.";
}

void set_described_spacing(const Image::Triple &spacing, Image &image)
{
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    if (spacing[axis] == 0 && image.size[axis] == 1)
      continue;
    image.spacing[axis] = spacing[axis] > 0 ? spacing[axis] : spacing[0];
    if (spacing[axis] == 0)
      image.spacing_warning = "gives no pixel size along " + std::string(1, "xyz"[axis]) +
                              ", so that along x is used. Set Spacing to confirm or change it.";
  }
}

void set_tiff_palette(TIFF *tiff, const TiffPage &page, Image &image)
{
  constexpr unsigned int most_bits = 16;
  std::uint16_t *red = nullptr;
  std::uint16_t *green = nullptr;
  std::uint16_t *blue = nullptr;
  if (page.photometric != PHOTOMETRIC_PALETTE || page.bits > most_bits || page.n_samples > 2 ||
      page.type().kind != NumberType::Kind::natural ||
      TIFFGetField(tiff, TIFFTAG_COLORMAP, &red, &green, &blue) == 0)
    return;
  const auto level = [](const std::uint16_t deep) { return std::floor(deep / 256.); };
  for (std::size_t index = 0; index < std::size_t{1} << page.bits; ++index)
    image.palette.push_back({level(red[index]), level(green[index]), level(blue[index])});
}

void set_tiff_components(TIFF *tiff, const TiffPage &page, StoredImage &stored)
{
  std::uint16_t n_extra = 0;
  std::uint16_t *extra = nullptr;
  TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &n_extra, &extra);
  const bool has_alpha = n_extra == 1 && extra[0] != EXTRASAMPLE_UNSPECIFIED;
  const bool is_rgb = page.photometric == PHOTOMETRIC_RGB || page.photometric > PHOTOMETRIC_MASK;
  const std::size_t count = page.n_components();
  stored.components.count = count;
  if (is_rgb ? count == 3 || count == 4 : count == 2 && has_alpha)
    stored.set_colour_components(count);
  set_tiff_palette(tiff, page, stored.header);
  if (!stored.header.palette.empty())
    stored.chosen_component = 0;
}

/// For planes that follow the first page's pixels, without directories of their own.
void read_contiguous_planes(const std::filesystem::path &file, TIFF *tiff, const TiffPage &page,
                            const TiffStack &stack, StoredImage &stored)
{
  const std::size_t pixel_bytes = stored.pixel_bytes();
  const std::size_t row_bytes = page.width * pixel_bytes;
  const std::uint64_t start = TIFFGetStrileOffset(tiff, 0);
  std::uint16_t planar = PLANARCONFIG_CONTIG;
  TIFFGetField(tiff, TIFFTAG_PLANARCONFIG, &planar);
  if (page.compression != COMPRESSION_NONE || TIFFIsTiled(tiff) != 0 || page.needs_conversion() ||
      page.bits % CHAR_BIT != 0 || (planar != PLANARCONFIG_CONTIG && page.n_samples > 1) ||
      static_cast<double>(start) +
              static_cast<double>(row_bytes) * page.height * static_cast<double>(stack.n_planes) >
          static_cast<double>(std::filesystem::file_size(file)))
    throw truncated_file("it holds fewer than the " + std::to_string(stack.n_planes) +
                         " planes that its description announces");
  stored.read = [=, planes = stack.planes, type = stored.type,
                 big_endian = TIFFIsBigEndian(tiff) != 0](const Window &window, const RowSink &sink)
  {
    std::vector<char> row(window.length(0) * pixel_bytes);
    for (std::size_t z = window.first[2]; z < window.end[2]; ++z)
    {
      const std::size_t first_row = planes[z] * page.height + window.first[1];
      ByteStream stream(file, start + first_row * row_bytes + window.first[0] * pixel_bytes, false);
      for (std::size_t y = 0; y < window.length(1); ++y)
      {
        if (stream.read(row.data(), row.size()) != row.size())
          throw truncated_file("a plane's pixels are incomplete");
        stream.skip(row_bytes - row.size());
        make_native(row.data(), row.size() / type.bytes, type, big_endian);
        sink(row.data());
      }
    }
  };
}

TiffStack choose_stack(const std::filesystem::path &file, const std::vector<TiffPage> &pages,
                       const std::string &description, Choice &choice)
{
  const TiffPage &first = pages[0];
  const Counts shape{first.width, first.height, first.n_samples};
  const std::size_t most_planes =
      pages.size() > 1 ? pages.size()
                       : std::max<std::size_t>(std::filesystem::file_size(file) /
                                                   std::max<std::size_t>(shape[0] * shape[1], 1),
                                               1);
  std::optional<TiffStack> stack = ome_stack(description, pages.size(), choice);
  if (!stack)
    stack = imagej_stack(description, most_planes, choice);
  if (!stack)
    stack = tifffile_stack(description, shape, most_planes, choice);
  if (!stack)
  {
    TiffStack plain = plain_stack(pages, choice);
    if (plain.planes[0] == 0)
      compare_with_tifffile_shape(description, shape, plain);
    return plain;
  }

  if (stack->n_planes > pages.size() && !stack->may_be_contiguous)
    throw truncated_file("it lacks pages that its description announces");
  for (std::size_t index = stack->n_planes; index < pages.size(); ++index)
    if (pages[index].is_like(first) && !pages[index].is_auxiliary)
      throw FileError("it has " + std::to_string(pages.size()) +
                      " pages, and its description announces " + std::to_string(stack->n_planes) +
                      ". Export it again");
  return *stack;
}
} // namespace

StoredImage open_tiff(const std::filesystem::path &file, Choice &choice)
{
  const auto opened = std::make_shared<TiffFile>(file);
  const std::vector<TiffPage> &pages = opened->pages();
  const char *text = "";
  TIFFGetField(opened->turn_to(pages[0]), TIFFTAG_IMAGEDESCRIPTION, &text);
  const std::string description = text;
  const TiffStack stack = choose_stack(file, pages, description, choice);
  const bool is_contiguous = stack.n_planes > pages.size();
  const TiffPage &page = pages[is_contiguous ? 0 : stack.planes[0]];
  TIFF *const tiff = opened->turn_to(page);

  StoredImage stored;
  Image &header = stored.header;
  header.size = {page.width, page.height, stack.planes.size()};
  header.warnings = stack.warnings;
  stored.type = page.type();
  stored.set_orientation(page.orientation);
  set_tiff_components(tiff, page, stored);
  if (stack.spacing[0] > 0)
    set_described_spacing(stack.spacing, header);
  else
    set_spacing_by_resolution(tiff, description, header);
  if (stack.spacing[0] == 0 && stack.spacing != Image::Triple{})
    header.spacing_warning = "gives no pixel size along x in its OME description, so those along y "
                             "and z are not used either. Set Spacing.";
  if (page.photometric == PHOTOMETRIC_MINISWHITE)
    header.warnings.emplace_back("asks to be shown inverted, with 0 as white. Its stored values "
                                 "are used, as ImageJ and tifffile give them.");
  if (!imagej_value(description, "cf").empty())
    header.warnings.emplace_back("has a calibration of its grey levels by ImageJ, which is not "
                                 "applied. Threshold and Label refer to the stored values.");

  if (is_contiguous)
  {
    read_contiguous_planes(file, tiff, page, stack, stored);
    return stored;
  }
  for (const std::size_t plane : stack.planes)
    if (!pages[plane].is_like(page))
      throw FileError("its pages differ in size or pixel type. Save the slices alike");
  stored.read = [opened, planes = stack.planes](const Window &window, const RowSink &sink)
  {
    for (std::size_t z = window.first[2]; z < window.end[2]; ++z)
      opened->read(opened->pages()[planes[z]], window, sink);
  };
  return stored;
}
} // namespace latincut::images
#else
latincut::images::StoredImage latincut::images::open_tiff(const std::filesystem::path & /*file*/,
                                                          Choice & /*choice*/)
{
  throw missing_library("libtiff 4.5 or later and Expat", "libtiff-dev, libexpat1-dev");
}
#endif
