#include "formats.h"

#ifdef LATINCUT_WITH_PNG
#include "c_file.h"

#include <latincut/geometry/sources/file_content.h>

#include <png.h>

#include <csetjmp>

namespace latincut::images
{
namespace
{
/// Gives the stored values, whatever gamma the file names. Grey of under 8 bits is spread over 0 to
/// 255.
class PngDecoder
{
public:
  explicit PngDecoder(const std::filesystem::path &name) : file(open_c_file(name))
  {
    state.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning);
    state.info = png_create_info_struct(state.png);
    if (state.info == nullptr)
      throw std::bad_alloc();
    guarded(
        [&]
        {
          png_init_io(state.png, file.get());
          png_read_info(state.png, state.info);
          if (png_get_color_type(state.png, state.info) == PNG_COLOR_TYPE_GRAY)
            png_set_expand_gray_1_2_4_to_8(state.png);
          else
            png_set_packing(state.png);
          n_passes = png_set_interlace_handling(state.png);
          png_read_update_info(state.png, state.info);
        });
  }

  StoredImage header() const
  {
    StoredImage stored;
    stored.header.size = {png_get_image_width(state.png, state.info),
                          png_get_image_height(state.png, state.info), 1};
    stored.type.bytes = png_get_bit_depth(state.png, state.info) / 8;
    stored.set_colour_components(png_get_channels(state.png, state.info));
    stored.set_orientation(1);
    png_color *colours = nullptr;
    int n_colours = 0;
    if (png_get_color_type(state.png, state.info) == PNG_COLOR_TYPE_PALETTE)
      png_get_PLTE(state.png, state.info, &colours, &n_colours);
    for (int index = 0; index < n_colours; ++index)
      stored.header.palette.push_back(
          {1. * colours[index].red, 1. * colours[index].green, 1. * colours[index].blue});
    return stored;
  }

  void read(const Window &window, const RowSink &sink)
  {
    const StoredImage stored = header();
    const std::size_t height = stored.header.size[1];
    const std::size_t row_bytes = png_get_rowbytes(state.png, state.info);
    // Interlacing completes the rows only in its last pass, so those of the window are kept.
    const std::size_t n_kept = n_passes > 1 ? window.length(1) : 1;
    check_buffer_size(static_cast<double>(n_kept * row_bytes), "an interlaced picture");
    const std::unique_ptr<char[]> rows(new char[(n_kept + 1) * row_bytes]);
    for (int pass = 0; pass < n_passes; ++pass)
      for (std::size_t y = 0; y < height; ++y)
      {
        const bool is_wanted = y >= window.first[1] && y < window.end[1];
        char *const row = &rows[(is_wanted ? (y - window.first[1]) % n_kept : n_kept) * row_bytes];
        auto *const bytes = static_cast<png_byte *>(static_cast<void *>(row));
        guarded([&] { png_read_row(state.png, bytes, nullptr); });
        if (is_wanted && pass + 1 == n_passes)
        {
          make_native(row, row_bytes / stored.type.bytes, stored.type, true);
          sink(row + window.first[0] * stored.pixel_bytes());
        }
      }
    guarded([&] { png_read_end(state.png, nullptr); });
  }

private:
  struct State
  {
    ~State() { png_destroy_read_struct(&png, &info, nullptr); }

    png_struct *png = nullptr;
    png_info *info = nullptr;
  };

  static void on_error(png_struct *png, const char *message)
  {
    static_cast<PngDecoder *>(png_get_error_ptr(png))->cause = message;
    png_longjmp(png, 1);
  }

  /// libpng warns only of chunks that hold no pixels.
  static void on_warning(png_struct * /*png*/, const char * /*message*/) {}

  /// An error jumps out of `calls`, which must therefore own nothing.
  template <typename Calls>
  void guarded(const Calls &calls)
  {
    if (setjmp(png_jmpbuf(state.png)) != 0)
      throw damaged_file(cause);
    calls();
  }

  CFile file;
  State state;
  int n_passes = 1;
  std::string cause;
};
} // namespace

StoredImage open_png(const std::filesystem::path &file, Choice & /*choice*/)
{
  if (read_file_part(file, 0, 8) != "\x89PNG\r\n\x1a\n")
    throw FileError("it is no PNG file. Export it again");
  StoredImage stored = PngDecoder(file).header();
  stored.read = [file](const Window &window, const RowSink &sink)
  { PngDecoder(file).read(window, sink); };
  return stored;
}
} // namespace latincut::images
#else
latincut::images::StoredImage latincut::images::open_png(const std::filesystem::path & /*file*/,
                                                         Choice & /*choice*/)
{
  throw missing_library("libpng", "libpng-dev");
}
#endif
