#include "formats.h"

#ifdef LATINCUT_WITH_NIFTI
#include "byte_stream.h"
#include "raw_rows.h"

#include <latincut/geometry/sources/file_content.h>

#include <nifti2_io.h>

#include <cmath>
#include <cstring>
#include <memory>

namespace latincut::images
{
namespace
{
void set_nifti_type(const int code, StoredImage &stored)
{
  using Kind = NumberType::Kind;
  constexpr std::pair<int, NumberType> types[] = {
      {DT_UINT8, {Kind::natural, 1}},  {DT_INT8, {Kind::integer, 1}},
      {DT_UINT16, {Kind::natural, 2}}, {DT_INT16, {Kind::integer, 2}},
      {DT_UINT32, {Kind::natural, 4}}, {DT_INT32, {Kind::integer, 4}},
      {DT_UINT64, {Kind::natural, 8}}, {DT_INT64, {Kind::integer, 8}},
      {DT_FLOAT32, {Kind::real, 4}},   {DT_FLOAT64, {Kind::real, 8}},
      {DT_RGB24, {Kind::natural, 1}},  {DT_RGBA32, {Kind::natural, 1}}};
  if (code == DT_RGB24 || code == DT_RGBA32)
    stored.set_colour_components(code == DT_RGB24 ? 3 : 4);
  for (const auto &[known, type] : types)
    if (known == code)
    {
      stored.type = type;
      return;
    }
  throw FileError(std::string("its pixel type is ") + nifti_datatype_string(code) +
                  ". Save it as integers or floats");
}

/// As nibabel does, this prefers the matrix to the quaternion.
void set_nifti_grid(const nifti_image &nifti, const bool is_single_precision, StoredImage &stored)
{
  const auto typed = [&](const double value)
  { return is_single_precision ? as_typed(static_cast<float>(value)) : value; };
  if (nifti.sform_code <= 0 && nifti.qform_code <= 0)
  {
    for (unsigned int axis = 0; axis < 3; ++axis)
      if (nifti.pixdim[axis + 1] > 0 && axis < nifti.ndim)
        stored.header.spacing[axis] = typed(nifti.pixdim[axis + 1]);
    return;
  }
  const nifti_dmat44 &map = nifti.sform_code > 0 ? nifti.sto_xyz : nifti.qto_xyz;
  const auto column = [&](const unsigned int index) -> Image::Triple {
    return {typed(map.m[0][index]), typed(map.m[1][index]), typed(map.m[2][index])};
  };
  for (unsigned int axis = 0; axis < 3; ++axis)
    stored.set_step(axis, column(axis));
  stored.header.first_centre = column(3);
}

/// The library's own reader looks for files of similar names and prints its complaints, so it is
/// given a header that has been checked.
template <typename Header>
StoredImage open_nifti_version(const std::string &bytes, RawLayout layout, Choice &choice,
                               nifti_image *(*const convert)(Header, const char *))
{
  constexpr bool is_first_version = sizeof(Header) == sizeof(nifti_1_header);
  constexpr std::size_t first_offset = sizeof(Header) + sizeof(nifti1_extender);
  constexpr double greatest_length = 1e9;
  constexpr int most_axes = 7;
  if (bytes.size() < sizeof(Header))
    throw truncated_file("its header is incomplete");
  Header header{};
  std::memcpy(&header, bytes.data(), sizeof(Header));
  if (header.sizeof_hdr != sizeof(Header))
    swap_nifti_header(&header, is_first_version ? 1 : 2);
  if (std::memcmp(header.magic, is_first_version ? "n+1" : "n+2", 4) != 0)
    throw FileError("it is no NIfTI file that holds its own pixels. Save it as one .nii file");

  if (header.dim[0] < 2 || header.dim[0] > most_axes)
    throw FileError("its header gives it " + std::to_string(header.dim[0]) +
                    " axes. Save it as a picture or a volume");
  std::array<std::size_t, most_axes> lengths{};
  for (int axis = 0; axis < most_axes; ++axis)
  {
    const std::int64_t length = axis < header.dim[0] ? header.dim[axis + 1] : 1;
    if (length < 1 || length > greatest_length || (axis >= 5 && length > 1))
      throw FileError("its header gives axis " + std::to_string(axis + 1) + " the length " +
                      std::to_string(length) + ". Save it as one picture or volume");
    lengths[axis] = length;
  }
  const auto offset = static_cast<double>(header.vox_offset);
  if (!(offset >= 0 && offset <= greatest_length))
    throw damaged_file("its header does not say where the pixels start");

  StoredImage stored;
  set_nifti_type(header.datatype, stored);
  stored.header.size = {lengths[0], lengths[1], lengths[2]};
  const std::unique_ptr<nifti_image, decltype(&nifti_image_free)> nifti(convert(header, nullptr),
                                                                        nifti_image_free);
  if (!nifti)
    throw damaged_file("its header is not valid");
  set_nifti_grid(*nifti, is_first_version, stored);
  if (nifti->scl_slope != 0 && !stored.is_colour)
  {
    stored.slope = nifti->scl_slope;
    stored.intercept = nifti->scl_inter;
  }

  const std::size_t start = std::max(first_offset, static_cast<std::size_t>(offset));
  if (layout.encoding == RawSamples::Encoding::deflated)
    layout.inflated_offset = start;
  else
    layout.offset = static_cast<std::intmax_t>(start);
  layout.n_volumes = lengths[3] * lengths[4];
  layout.chosen_volume = choice.array({"time points", lengths[3]});
  if (lengths[4] > 1)
    layout.chosen_volume += lengths[3] * choice.channel({"channels", lengths[4]});
  read_from_raw(layout, stored);
  return stored;
}
} // namespace

StoredImage open_nifti(const std::filesystem::path &file, Choice &choice)
{
  const bool is_gzip = read_file_part(file, 0, 2) == "\x1F\x8B";
  std::string bytes(sizeof(nifti_2_header), '\0');
  bytes.resize(ByteStream(file, 0, is_gzip).read(bytes.data(), bytes.size()));

  // A header starts with its own length, which tells the version and the byte order.
  for (const bool big_endian : {false, true})
  {
    const RawLayout layout{file, 0, big_endian,
                           is_gzip ? RawSamples::Encoding::deflated : RawSamples::Encoding::binary};
    const std::uint64_t length = bytes.size() < 4 ? 0 : integer_in(bytes, 0, 4, big_endian);
    if (length == sizeof(nifti_1_header))
      return open_nifti_version(bytes, layout, choice, nifti_convert_n1hdr2nim);
    if (length == sizeof(nifti_2_header))
      return open_nifti_version(bytes, layout, choice, nifti_convert_n2hdr2nim);
  }
  throw FileError("it is no NIfTI file. Export it again");
}
} // namespace latincut::images
#else
latincut::images::StoredImage latincut::images::open_nifti(const std::filesystem::path & /*file*/,
                                                           Choice & /*choice*/)
{
  throw missing_library("nifticlib", "libnifti2-dev");
}
#endif
