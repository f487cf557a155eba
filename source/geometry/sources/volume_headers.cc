#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/raw_samples.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <cmath>
#include <map>

namespace latincut
{
namespace
{
/// The lines "name SEPARATOR value" with which MetaImage and NRRD files begin.
class VolumeHeader
{
public:
  /// The header ends with the field `last`, or with an empty line if `last` is empty.
  VolumeHeader(const std::filesystem::path &file, const char separator, const std::string &last)
  {
    const std::string text = read_file_part(file, 0, 1U << 22U);
    while (length < text.size())
    {
      const std::size_t end = std::min(text.find('\n', length), text.size());
      const std::string line = boost::algorithm::trim_copy(text.substr(length, end - length));
      length = end + 1;
      const std::size_t split = line.find(separator);
      const std::string name = plain_name(line.substr(0, split));
      if (split != std::string::npos)
        fields[name] = boost::algorithm::trim_copy(line.substr(split + 1));
      if (name == last)
        break;
    }
  }

  /// The value of the first of `names` that the header has, or an empty text.
  std::string find(const std::vector<std::string> &names) const
  {
    for (const std::string &name : names)
      if (const auto field = fields.find(plain_name(name)); field != fields.end())
        return field->second;
    return {};
  }

  std::string required(const std::string &name) const
  {
    std::string value = find({name});
    if (value.empty())
      throw FileError("its header lacks '" + name +
                      "', so it is truncated or of another format. Copy or export it again");
    return value;
  }

  /// No numbers if the field is missing, and else exactly `count`.
  std::vector<double> numbers(const std::vector<std::string> &names, const std::size_t count) const
  {
    std::vector<double> values = header_numbers(find(names));
    if (!values.empty() && values.size() != count)
      throw FileError("its header's '" + names[0] + "' has " + std::to_string(values.size()) +
                      " numbers, not " + std::to_string(count) + ". Correct it");
    return values;
  }

  std::intmax_t integer(const std::string &name, const std::intmax_t fallback) const
  {
    const std::vector<double> values = numbers({name}, 1);
    return values.empty() ? fallback : std::llround(values[0]);
  }

  bool flag(const std::vector<std::string> &names) const
  {
    return boost::algorithm::iequals(find(names), "true") || find(names) == "1";
  }

  std::intmax_t size() const { return static_cast<std::intmax_t>(length); }

private:
  static std::string plain_name(const std::string &name)
  {
    return boost::algorithm::to_lower_copy(
        boost::algorithm::erase_all_copy(boost::algorithm::trim_copy(name), " "));
  }

  std::map<std::string, std::string> fields;
  std::size_t length = 0;
};

/// `steps` holds, for one index after the other, the vector along which it grows. Each of the three
/// lists may be empty.
void set_volume_geometry(Image &image, const std::size_t n_axes, const std::vector<double> &spacing,
                         const std::vector<double> &steps, const std::vector<double> &origin)
{
  std::copy(spacing.begin(), spacing.end(), image.spacing.begin());
  const std::size_t n_coordinates = steps.size() / n_axes;
  for (std::size_t axis = 0; axis < n_axes && !steps.empty(); ++axis)
  {
    Image::Triple step{};
    for (std::size_t coordinate = 0; coordinate < n_coordinates; ++coordinate)
      step[coordinate] = steps[axis * n_coordinates + coordinate];
    const double length = std::hypot(step[0], step[1], step[2]);
    image.spacing[axis] *= length;
    image.directions[axis] = {step[0] / length, step[1] / length, step[2] / length};
  }
  if (!origin.empty())
    std::copy(origin.begin(), origin.end(), image.first_centre.emplace().begin());
}

/// Turns the names of C, such as "unsigned short int", "MET_USHORT" or "uint16_t", into "uint16".
std::string sample_type(std::string name)
{
  boost::algorithm::to_lower(name);
  for (const char *noise : {"met_", "_t", "_", " "})
    boost::algorithm::erase_all(name, noise);
  const std::string sign = boost::algorithm::starts_with(name, "u") ? "u" : "";
  for (const auto &[word, type] : std::vector<std::pair<std::string, std::string>>{
           {"char", "int8"}, {"short", "int16"}, {"longlong", "int64"}, {"long", "int32"}})
    if (boost::algorithm::contains(name, word))
      return sign + type;
  return boost::algorithm::ends_with(name, "int") ? sign + "int32" : name;
}

unsigned int checked_channel_count(const double count)
{
  if (count < 1 || count > 4)
    throw FileError("it has " + short_number(count) + " values a pixel. Save one channel of it");
  return static_cast<unsigned int>(count);
}
} // namespace

Image read_meta_image(const std::filesystem::path &file)
{
  const VolumeHeader header(file, '=', "elementdatafile");
  const std::vector<double> counts = header_numbers(header.required("DimSize"));
  const std::size_t n_axes = counts.size();
  Image image;
  set_image_size(image, counts);
  image.n_channels =
      checked_channel_count(static_cast<double>(header.integer("ElementNumberOfChannels", 1)));
  set_volume_geometry(
      image, n_axes, header.numbers({"ElementSpacing", "ElementSize"}, n_axes),
      header.numbers({"TransformMatrix", "Rotation", "Orientation"}, n_axes * n_axes),
      header.numbers({"Offset", "Origin", "Position"}, n_axes));

  const std::string data_file = header.required("ElementDataFile");
  const bool is_local = boost::algorithm::iequals(data_file, "local");
  RawSamples raw{is_local ? file : file.parent_path() / data_file,
                 is_local ? header.size() : header.integer("HeaderSize", 0),
                 sample_type(header.required("ElementType")),
                 header.flag({"BinaryDataByteOrderMSB", "ElementByteOrderMSB"})};
  if (header.flag({"CompressedData"}))
    raw.encoding = RawSamples::Encoding::deflated;
  else if (boost::algorithm::iequals(header.find({"BinaryData"}), "false"))
    raw.encoding = RawSamples::Encoding::text;
  read_raw_samples(raw, image);
  return image;
}

Image read_nrrd(const std::filesystem::path &file)
{
  if (read_file_part(file, 0, 4) != "NRRD")
    throw FileError("it is no NRRD file. Export it again");
  const VolumeHeader header(file, ':', "");
  Image image;

  // The first axis lists the channels if it has no extent in space.
  std::vector<double> counts = header_numbers(header.required("sizes"));
  const std::string kinds = header.find({"kinds"});
  const std::string first_kind = kinds.substr(0, kinds.find(' '));
  if (counts.size() > 2 &&
      (boost::algorithm::starts_with(header.find({"space directions"}), "none") ||
       boost::algorithm::icontains(first_kind, "color") || first_kind == "vector"))
  {
    if (counts[0] != 1 && !boost::algorithm::istarts_with(first_kind, "rgb") &&
        first_kind != "vector")
      throw FileError("it has several layers. Save it as one label map");
    image.n_channels = checked_channel_count(counts[0]);
    counts.erase(counts.begin());
  }
  set_image_size(image, counts);
  const std::size_t n_axes = counts.size();
  const std::size_t n_coordinates =
      header.find({"space"}).empty() && header.integer("space dimension", 0) != 3 ? n_axes : 3;
  set_volume_geometry(image, n_axes, header.numbers({"spacings"}, n_axes),
                      header.numbers({"space directions"}, n_axes * n_coordinates),
                      header.numbers({"space origin"}, n_coordinates));

  const std::string data_file = header.find({"data file"});
  const std::intmax_t skip = header.integer("byte skip", 0);
  RawSamples raw{data_file.empty() ? file : file.parent_path() / data_file,
                 skip < 0 || !data_file.empty() ? skip : header.size() + skip,
                 sample_type(header.required("type")), header.find({"endian"}) == "big"};
  const std::string encoding = boost::algorithm::to_lower_copy(header.required("encoding"));
  if (encoding == "gzip" || encoding == "gz")
    raw.encoding = RawSamples::Encoding::deflated;
  else if (encoding == "ascii" || encoding == "text" || encoding == "txt")
    raw.encoding = RawSamples::Encoding::text;
  else if (encoding != "raw")
    throw FileError("its encoding is '" + encoding + "'. Save it as raw, gzip or ascii");
  if (header.integer("line skip", 0) != 0 || (skip != 0 && encoding != "raw"))
    throw FileError("it skips lines or encoded bytes. Save it with its pixels attached");
  read_raw_samples(raw, image);
  return image;
}
} // namespace latincut
