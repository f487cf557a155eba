#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/raw_samples.h>
#include <latincut/geometry/sources/tiff_tags.h>

#include <map>
#include <set>

namespace latincut
{
namespace
{
enum class TiffTag : std::uint16_t
{
  width = 256,
  height = 257,
  bits = 258,
  compression = 259,
  photometric = 262,
  description = 270,
  strip_offsets = 273,
  orientation = 274,
  channels = 277,
  strip_lengths = 279,
  x_resolution = 282,
  y_resolution = 283,
  planar = 284,
  resolution_unit = 296,
  palette = 320,
  tile_width = 322
};

/// One directory of a classic or big TIFF file.
class TiffPage
{
public:
  /// An `offset` of 0 stands for the first page.
  TiffPage(std::filesystem::path name, std::uint64_t offset) : file(std::move(name))
  {
    const std::string header = bytes_at(0, 8);
    big_endian = header.substr(0, 2) == "MM";
    const std::uint64_t version = integer(header, 2, 2);
    if ((!big_endian && header.substr(0, 2) != "II") || (version != 42 && version != 43))
      throw FileError("it is no TIFF file. Export it again");
    const std::size_t word = version == 42 ? 4 : 8;
    if (offset == 0)
      offset = integer(bytes_at(word, word), 0, word);

    const std::size_t count_size = version == 42 ? 2 : 8;
    const std::size_t entry_size = 4 + 2 * word;
    const std::uint64_t n_entries = integer(bytes_at(offset, count_size), 0, count_size) % 65536;
    const std::string entries = bytes_at(offset + count_size, n_entries * entry_size + word);
    for (std::size_t start = 0; start < n_entries * entry_size; start += entry_size)
      add_field(entries.substr(start, entry_size), word);
    next_offset = integer(entries, n_entries * entry_size, word);
  }

  /// A fraction gives two numbers.
  std::vector<double> numbers(const TiffTag tag) const
  {
    std::vector<double> values;
    if (const auto field = fields.find(tag); field != fields.end())
    {
      const auto &[size, bytes] = field->second;
      for (std::size_t start = 0; start < bytes.size(); start += size)
        values.push_back(static_cast<double>(integer(bytes, start, size)));
    }
    return values;
  }

  std::size_t number(const TiffTag tag, const std::size_t fallback) const
  {
    const std::vector<double> values = numbers(tag);
    return values.empty() ? fallback : static_cast<std::size_t>(values[0]);
  }

  /// The value in the description's line "name=value", as ImageJ writes it.
  std::string described(const std::string &name) const
  {
    const auto field = fields.find(TiffTag::description);
    const std::string text = field == fields.end() ? "" : field->second.second;
    const std::size_t found = text.find('\n' + name + '=');
    if (found == std::string::npos)
      return {};
    const std::size_t start = found + name.size() + 2;
    return text.substr(start, text.find('\n', start) - start);
  }

  std::uint64_t next() const { return next_offset; }

private:
  std::string bytes_at(const std::uint64_t offset, const std::uint64_t count) const
  {
    std::string bytes = read_file_part(file, offset, count);
    if (bytes.size() < count)
      throw truncated_file("a page's directory is incomplete");
    return bytes;
  }

  std::uint64_t integer(const std::string &bytes, const std::size_t at,
                        const std::size_t size) const
  {
    return integer_in(bytes, at, size, big_endian);
  }

  void add_field(const std::string &entry, const std::size_t word)
  {
    // The size of an integer in each of the types byte, text, short, long, fraction and long8.
    static const std::map<std::uint64_t, std::size_t> sizes{{1, 1}, {2, 1}, {3, 2},
                                                            {4, 4}, {5, 4}, {16, 8}};
    const auto tag = static_cast<TiffTag>(integer(entry, 0, 2));
    const std::uint64_t type = integer(entry, 2, 2);
    if (sizes.count(type) == 0 || tag > TiffTag::tile_width)
      return;
    const std::uint64_t length = integer(entry, 4, word) * sizes.at(type) * (type == 5 ? 2 : 1);
    fields[tag] = {sizes.at(type), length <= word
                                       ? entry.substr(4 + word, length)
                                       : bytes_at(integer(entry, 4 + word, word), length)};
  }

  std::filesystem::path file;
  bool big_endian = false;
  std::uint64_t next_offset = 0;
  std::map<TiffTag, std::pair<std::size_t, std::string>> fields;
};

void check_tiff_page(const TiffPage &page, const TiffPage &first, const std::uintmax_t file_size)
{
  if (page.number(TiffTag::tile_width, 0) != 0)
    throw FileError("it is stored in tiles. Save it in strips, for example by 'tiffcp -s'");
  for (const TiffTag tag : {TiffTag::width, TiffTag::height, TiffTag::bits, TiffTag::channels})
    if (page.number(tag, 1) != first.number(tag, 1))
      throw FileError("its pages differ in size or pixel type. Save it without previews");
  const std::vector<double> offsets = page.numbers(TiffTag::strip_offsets);
  const std::vector<double> lengths = page.numbers(TiffTag::strip_lengths);
  for (std::size_t strip = 0; strip < std::min(offsets.size(), lengths.size()); ++strip)
    if (offsets[strip] + lengths[strip] > static_cast<double>(file_size))
      throw truncated_file("a page's pixels are incomplete");
}

std::size_t count_tiff_pages(const std::filesystem::path &file, const TiffPage &first)
{
  std::set<std::uint64_t> seen;
  for (TiffPage page = first;; page = TiffPage(file, page.next()))
  {
    check_tiff_page(page, first, std::filesystem::file_size(file));
    if (!seen.insert(page.next()).second)
      throw FileError("its list of pages is damaged. Copy or export it again");
    if (page.next() == 0)
      return seen.size();
  }
}

/// ImageJ gives pixels a unit of length; other programs give them an inch or a centimetre, which
/// becomes a size in millimetres.
void set_tiff_spacing(const TiffPage &page, Image &image)
{
  const std::vector<double> along_x = page.numbers(TiffTag::x_resolution);
  const std::vector<double> along_y = page.numbers(TiffTag::y_resolution);
  if (const std::vector<double> step = header_numbers(page.described("spacing")); !step.empty())
    image.spacing[2] = step[0];
  if (along_x.size() != 2 || along_y.size() != 2 || along_x[0] * along_x[1] == 0)
    return;

  const std::size_t unit =
      page.described("unit").empty() ? page.number(TiffTag::resolution_unit, 2) : 1;
  const std::set<double> printing_defaults{1, 72, 96, 150, 300};
  if (unit == 2 && printing_defaults.count(std::round(10 * along_x[0] / along_x[1]) / 10) != 0)
    return;
  const double length = unit == 2 ? 25.4 : (unit == 3 ? 10 : 1);
  image.spacing[0] = length * along_x[1] / along_x[0];
  image.spacing[1] = length * along_y[1] / along_y[0];
  if (page.described("unit").empty() && image.spacing[0] != 1)
  {
    image.spacing[2] = image.spacing[0];
    image.spacing_warning = "has a resolution, which gives the pixel size " +
                            short_number(image.spacing[0]) + (unit == 1 ? "" : " (millimetres)") +
                            " on every axis that has none. Set Spacing to confirm or change it.";
  }
}
} // namespace

TiffTags read_tiff_tags(const std::filesystem::path &file)
{
  const TiffPage page(file, 0);
  const std::size_t bits = page.number(TiffTag::bits, 1);
  const std::size_t n_channels = page.number(TiffTag::channels, 1);
  const std::size_t photometric = page.number(TiffTag::photometric, 1);
  const std::size_t orientation = page.number(TiffTag::orientation, 1);
  // None, LZW, deflate and PackBits.
  const std::set<std::size_t> plain_compressions{1, 5, 8, 32773};

  TiffTags tags;
  tags.top_row_first = orientation == 1;
  tags.is_decoded_as_rgba = bits < 8 || (n_channels > 1 && page.number(TiffTag::planar, 1) != 1) ||
                            plain_compressions.count(page.number(TiffTag::compression, 1)) == 0;
  Image &image = tags.image;
  image.size = {page.number(TiffTag::width, 0), page.number(TiffTag::height, 0), 1};
  check_image_size(image.size, 1);
  image.size[2] = count_tiff_pages(file, page);
  check_image_size(image.size, tags.is_decoded_as_rgba ? 4 : n_channels * bits / 8);

  if ((orientation != 1 && orientation != 4) || (bits > 8 && bits != 16 && bits != 32) ||
      (bits > 8 && tags.is_decoded_as_rgba) || (photometric > 3 && !tags.is_decoded_as_rgba) ||
      (photometric != 2 && n_channels > 1 && image.size[2] > 1))
    throw FileError("this kind of TIFF cannot be read. Save it upright, as grey or RGB with 8, 16 "
                    "or 32 bits, and uncompressed or with LZW");
  for (const char *count : {"images", "slices"})
    if (const std::vector<double> given = header_numbers(page.described(count));
        !given.empty() && given[0] != static_cast<double>(image.size[2]))
      throw FileError("its pages are not just the slices of one volume. Save one channel and one "
                      "time of it, as a stack of under 4 GB");

  const std::vector<double> colours = page.numbers(TiffTag::palette);
  const std::size_t n_colours =
      photometric == 3 && !tags.is_decoded_as_rgba ? colours.size() / 3 : 0;
  for (std::size_t index = 0; index < n_colours; ++index)
    image.palette.push_back({std::floor(colours[index] / 256),
                             std::floor(colours[n_colours + index] / 256),
                             std::floor(colours[2 * n_colours + index] / 256)});
  set_tiff_spacing(page, image);
  return tags;
}
} // namespace latincut
