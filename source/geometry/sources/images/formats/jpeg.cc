#include "formats.h"

#ifdef LATINCUT_WITH_JPEG
#include "c_file.h"
#include "text.h"

#include <latincut/geometry/sources/file_content.h>

#include <jpeglib.h>
// It needs the header above.
#include <jerror.h>

#include <csetjmp>

namespace latincut::images
{
namespace
{
/// The code by which a camera says how it was held, or 0. Exif is laid out as a TIFF file.
unsigned int exif_orientation(const std::string &segment)
{
  const std::string signature("Exif\0\0", 6);
  constexpr std::size_t header_bytes = 8;
  constexpr std::size_t entry_bytes = 12;
  constexpr std::size_t value_offset = 8;
  constexpr std::uint64_t orientation_tag = 274;
  if (!starts_with(segment, signature) || segment.size() < signature.size() + header_bytes)
    return 0;
  const std::string exif = segment.substr(signature.size());
  const auto integer = [&](const std::size_t offset, const std::size_t length) -> std::uint64_t
  { return offset + length > exif.size() ? 0 : integer_in(exif, offset, length, exif[0] == 'M'); };
  const std::size_t directory = integer(4, 4);
  for (std::size_t entry = 0; entry < integer(directory, 2); ++entry)
    if (const std::size_t start = directory + 2 + entry * entry_bytes;
        integer(start, 2) == orientation_tag)
      return integer(start + value_offset, 2);
  return 0;
}

class JpegDecoder
{
public:
  explicit JpegDecoder(const std::filesystem::path &name) : file(open_c_file(name))
  {
    constexpr int exif_marker = JPEG_APP0 + 1;
    state.jpeg.err = jpeg_std_error(&errors);
    errors.error_exit = on_error;
    errors.emit_message = on_message;
    state.jpeg.client_data = this;
    guarded(
        [&]
        {
          jpeg_create_decompress(&state.jpeg);
          jpeg_stdio_src(&state.jpeg, file.get());
          jpeg_save_markers(&state.jpeg, exif_marker, UINT16_MAX);
          jpeg_read_header(&state.jpeg, TRUE);
        });
    if (state.jpeg.out_color_space != JCS_GRAYSCALE && state.jpeg.out_color_space != JCS_RGB)
      throw FileError("its colours are those of printing inks. Save it as grey or RGB");
  }

  StoredImage header() const
  {
    StoredImage stored;
    stored.header.size = {state.jpeg.image_width, state.jpeg.image_height, 1};
    stored.set_colour_components(state.jpeg.num_components);
    unsigned int orientation = 0;
    for (auto *marker = state.jpeg.marker_list; marker != nullptr && orientation == 0;
         marker = marker->next)
      orientation = exif_orientation({marker->data, marker->data + marker->data_length});
    stored.set_orientation(orientation);
    return stored;
  }

  void read(const Window &window, const RowSink &sink)
  {
    const std::size_t pixel_bytes = state.jpeg.num_components;
    const std::size_t row_bytes = state.jpeg.image_width * pixel_bytes;
    if (jpeg_has_multiple_scans(&state.jpeg) != 0)
      check_buffer_size(static_cast<double>(row_bytes * state.jpeg.image_height * sizeof(JCOEF)),
                        "a progressive picture");
    std::vector<char> row(row_bytes);
    auto *samples = static_cast<JSAMPLE *>(static_cast<void *>(row.data()));
    guarded([&] { jpeg_start_decompress(&state.jpeg); });
    for (std::size_t y = 0; y < state.jpeg.image_height; ++y)
    {
      guarded([&] { jpeg_read_scanlines(&state.jpeg, &samples, 1); });
      if (y >= window.first[1] && y < window.end[1])
        sink(&row[window.first[0] * pixel_bytes]);
    }
  }

private:
  struct State
  {
    ~State() { jpeg_destroy_decompress(&jpeg); }

    jpeg_decompress_struct jpeg{};
  };

  static void on_error(jpeg_common_struct *jpeg)
  {
    auto &decoder = *static_cast<JpegDecoder *>(jpeg->client_data);
    jpeg->err->format_message(jpeg, decoder.cause.data());
    std::longjmp(decoder.way_out, 1);
  }

  /// libjpeg only warns of missing or damaged data, and makes up grey pixels for them.
  static void on_message(jpeg_common_struct *jpeg, const int level)
  {
    const int code = jpeg->err->msg_code;
    if (level < 0 && code != JWRN_JFIF_MAJOR && code != JWRN_NOT_SEQUENTIAL &&
        code != JWRN_EXTRANEOUS_DATA)
      on_error(jpeg);
  }

  /// An error jumps out of `calls`, which must therefore own nothing.
  template <typename Calls>
  void guarded(const Calls &calls)
  {
    if (setjmp(way_out) != 0)
      throw damaged_file(cause.data());
    calls();
  }

  CFile file;
  jpeg_error_mgr errors{};
  State state;
  std::jmp_buf way_out{};
  std::array<char, JMSG_LENGTH_MAX> cause{};
};
} // namespace

StoredImage open_jpeg(const std::filesystem::path &file, Choice &choice)
{
  if (read_file_part(file, 0, 2) != "\xFF\xD8")
    throw FileError("it is no JPEG file. Export it again");
  StoredImage stored = JpegDecoder(file).header();
  if (choice.selection().values_are_labels)
    stored.header.warnings.emplace_back("is a JPEG file, whose compression changes the values near "
                                        "every edge. Set Threshold instead of Label.");
  stored.read = [file](const Window &window, const RowSink &sink)
  { JpegDecoder(file).read(window, sink); };
  return stored;
}
} // namespace latincut::images
#else
latincut::images::StoredImage latincut::images::open_jpeg(const std::filesystem::path & /*file*/,
                                                          Choice & /*choice*/)
{
  throw missing_library("libjpeg", "libjpeg-dev");
}
#endif
