#include "formats.h"
#include "selected_pixels.h"

#include <latincut/geometry/sources/file_content.h>

#include <algorithm>
#include <cassert>

namespace latincut
{
namespace images
{
namespace
{
struct Format
{
  const char *extension;
  Opener open;
};

constexpr Format formats[] = {
    {"", open_folder},    {".bmp", open_bmp},        {".dream3d", open_hdf5},
    {".h5", open_hdf5},   {".hdf5", open_hdf5},      {".jpeg", open_jpeg},
    {".jpg", open_jpeg},  {".mha", open_meta_image}, {".mhd", open_meta_image},
    {".nhdr", open_nrrd}, {".nii", open_nifti},      {".nii.gz", open_nifti},
    {".npy", open_npy},   {".nrrd", open_nrrd},      {".pgm", open_pnm},
    {".png", open_png},   {".pnm", open_pnm},        {".ppm", open_pnm},
    {".tif", open_tiff},  {".tiff", open_tiff},      {".btf", open_tiff},
    {".vti", open_vti}};
} // namespace

#ifndef LATINCUT_VTK_MODULE
StoredImage open_vti(const std::filesystem::path & /*file*/, Choice & /*choice*/)
{
  throw missing_library("VTK", "libvtk9-dev");
}
#endif

Opener opener_of(const std::filesystem::path &file)
{
  const std::string extension = known_extension(file, image_extensions());
  return std::find_if(std::begin(formats), std::end(formats),
                      [&](const Format &format) { return format.extension == extension; })
      ->open;
}

StoredImage open_image(const Opener open, const std::filesystem::path &file,
                       const ImageSelection &selection)
{
  Choice choice(selection);
  StoredImage stored = open(file, choice);
  assert(stored.type.is_readable() && stored.read && "a reader refuses what it cannot read");
  if (choice.has_array() && !choice.was_asked_for_array())
    throw FileError("it holds just one image, so Array selects nothing. Remove that key");

  const bool needs_component =
      stored.components.count > 1 && !stored.is_colour && !stored.chosen_component;
  if (needs_component && choice.was_asked_for_channel())
    throw FileError("each of its channels has several values a pixel. Save one of them");
  if (needs_component || (choice.has_channel() && !choice.was_asked_for_channel()))
    stored.chosen_component = choice.channel(stored.components);
  return stored;
}

Image read_whole_image(const Opener open, const std::filesystem::path &file)
{
  return read_selected_pixels(open_image(open, file, {}), {});
}
} // namespace images

std::vector<std::string> image_extensions()
{
  std::vector<std::string> extensions;
  for (const images::Format &format : images::formats)
    extensions.emplace_back(format.extension);
  return extensions;
}

Image read_image_file(const std::filesystem::path &file, const ImageSelection &selection)
{
  return images::read_selected_pixels(images::open_image(images::opener_of(file), file, selection),
                                      selection);
}
} // namespace latincut
