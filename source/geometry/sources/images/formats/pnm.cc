#include "formats.h"
#include "raw_rows.h"

#include <latincut/geometry/sources/file_content.h>

#include <sstream>

namespace latincut::images
{
StoredImage open_pnm(const std::filesystem::path &file, Choice & /*choice*/)
{
  std::istringstream header(read_file_part(file, 0, 1U << 16U));
  const std::string magic = header.str().substr(0, 2);
  if (magic != "P2" && magic != "P3" && magic != "P5" && magic != "P6")
    throw FileError("it is no PGM or PPM file. Export it again");
  header.ignore(2);

  // The width, the height and the greatest level, with comments anywhere between them.
  std::array<double, 3> numbers{};
  for (double &number : numbers)
  {
    for (std::string comment; (header >> std::ws).peek() == '#';)
      std::getline(header, comment);
    header >> number;
  }
  if (!header.good())
    throw truncated_file("its header is incomplete");

  StoredImage stored;
  set_image_size(stored.header, {numbers[0], numbers[1]});
  stored.set_colour_components(magic == "P3" || magic == "P6" ? 3 : 1);
  stored.set_orientation(1);
  stored.type.bytes = numbers[2] > UINT8_MAX ? 2 : 1;
  read_from_raw({file, std::streamoff(header.tellg()) + 1, true,
                 magic < "P5" ? RawSamples::Encoding::text : RawSamples::Encoding::binary},
                stored);
  return stored;
}
} // namespace latincut::images
