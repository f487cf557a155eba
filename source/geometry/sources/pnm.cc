#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/raw_samples.h>

#include <sstream>

namespace latincut
{
Image read_pnm(const std::filesystem::path &file)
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

  Image image;
  set_image_size(image, {numbers[0], numbers[1]});
  image.n_channels = magic == "P3" || magic == "P6" ? 3 : 1;
  image.directions[1] = {0, -1, 0};
  read_raw_samples({file, std::streamoff(header.tellg()) + 1, numbers[2] > 255 ? "uint16" : "uint8",
                    true, magic < "P5" ? RawSamples::Encoding::text : RawSamples::Encoding::binary},
                   image);
  return image;
}
} // namespace latincut
