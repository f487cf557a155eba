// The installed functions that read one format, with nothing selected.

#include "formats.h"
#include "raw_rows.h"
#include "selected_pixels.h"

#include <latincut/geometry/sources/images/tiff_tags.h>

namespace latincut
{
Image read_pnm(const std::filesystem::path &file)
{
  return images::read_whole_image(images::open_pnm, file);
}

Image read_meta_image(const std::filesystem::path &file)
{
  return images::read_whole_image(images::open_meta_image, file);
}

Image read_nrrd(const std::filesystem::path &file)
{
  return images::read_whole_image(images::open_nrrd, file);
}

TiffTags read_tiff_tags(const std::filesystem::path &file)
{
  TiffTags tags{images::open_image(images::open_tiff, file, {}).header};
  tags.top_row_first = tags.image.directions[1][1] < 0;
  tags.image.directions = Image().directions;
  return tags;
}

void read_raw_samples(const RawSamples &raw, Image &image)
{
  images::StoredImage stored;
  stored.header.size = image.size;
  stored.components.count = image.n_channels;
  stored.type = images::number_type_named(raw.type);
  images::read_from_raw({raw.file, raw.offset, raw.big_endian, raw.encoding}, stored);
  image.sample = images::read_selected_pixels(stored, {}).sample;
}
} // namespace latincut
