#include "formats.h"
#include "raw_rows.h"
#include "text.h"

#include <latincut/geometry/sources/file_content.h>

namespace latincut::images
{
StoredImage open_pnm(const std::filesystem::path &file, Choice & /*choice*/)
{
  const std::string header = read_file_part(file, 0, 1U << 16U);
  const std::string magic = header.substr(0, 2);
  if (magic != "P2" && magic != "P3" && magic != "P5" && magic != "P6")
    throw FileError("it is no PGM or PPM file. Export it again");

  // The width, the height and the greatest level. A comment may follow each without a blank.
  std::array<double, 3> numbers{};
  std::size_t end = magic.size();
  const auto pass_comment = [&]
  {
    if (end < header.size() && header[end] == '#')
      end = header.find_first_of("\r\n", end);
  };
  for (double &number : numbers)
  {
    std::string word;
    while (word.empty() && end < header.size())
    {
      const std::size_t start = header.find_first_not_of(" \t\r\n\v\f", end);
      end = header.find_first_of("# \t\r\n\v\f", start);
      if (end != std::string::npos)
        word = header.substr(start, end - start);
      pass_comment();
    }
    if (end >= header.size())
      throw truncated_file("its header is incomplete");
    number = real_number(word).value_or(-1);
    if (!(number >= 0))
      throw damaged_file("its header has something else than a width, a height and a level");
  }

  StoredImage stored;
  set_image_size(stored.header, {numbers[0], numbers[1]});
  stored.set_colour_components(magic == "P3" || magic == "P6" ? 3 : 1);
  stored.set_orientation(1);
  stored.type.bytes = numbers[2] > UINT8_MAX ? 2 : 1;

  // One blank ends the header. If Windows has made two of it, only the file's length tells.
  std::size_t start = end + 1;
  const double n_bytes = numbers[0] * numbers[1] * static_cast<double>(stored.pixel_bytes());
  if (header.compare(end, 2, "\r\n") == 0 &&
      static_cast<double>(std::filesystem::file_size(file) - start) > n_bytes)
    ++start;
  read_from_raw({file, static_cast<std::intmax_t>(start), true,
                 magic < "P5" ? RawSamples::Encoding::text : RawSamples::Encoding::binary},
                stored);
  return stored;
}
} // namespace latincut::images
