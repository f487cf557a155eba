#include "binning.h"

#include <algorithm>
#include <cstring>

namespace latincut::images
{
namespace
{
/// Follows the rows of a window through their blocks.
class BlockCursor
{
public:
  BlockCursor(const Window &window, const Counts &factors)
      : n_rows(window.length(1)), factors(factors)
  {
  }

  /// The rows of blocks that are under way at once: all, unless a block lies in one slice.
  std::size_t n_open() const { return factors[2] == 1 ? 1 : n_rows / factors[1]; }
  std::size_t open_index() const { return row / factors[1] % n_open(); }

  std::size_t rows_per_block() const { return factors[1] * factors[2]; }
  std::size_t row_in_block() const { return slice % factors[2] * factors[1] + row % factors[1]; }
  bool completes_blocks() const { return row_in_block() + 1 == rows_per_block(); }

  void advance()
  {
    row = (row + 1) % n_rows;
    slice += row == 0 ? 1 : 0;
  }

private:
  std::size_t n_rows;
  Counts factors;
  std::size_t row = 0;
  std::size_t slice = 0;
};

/// Equal pixels that follow each other in a block.
struct PixelRun
{
  const char *pixel;
  std::size_t length;
};

const char *most_frequent_pixel(std::vector<PixelRun> &runs, const std::size_t pixel_bytes)
{
  std::sort(runs.begin(), runs.end(),
            [&](const PixelRun &one, const PixelRun &other)
            {
              const int order = std::memcmp(one.pixel, other.pixel, pixel_bytes);
              return order != 0 ? order < 0 : one.pixel < other.pixel;
            });
  PixelRun best{runs[0].pixel, 0};
  PixelRun total = best;
  for (const PixelRun &run : runs)
  {
    if (std::memcmp(run.pixel, total.pixel, pixel_bytes) != 0)
      total = {run.pixel, 0};
    total.length += run.length;
    if (total.length > best.length || (total.length == best.length && total.pixel < best.pixel))
      best = total;
  }
  return best.pixel;
}

/// Adds `count` pixels to the runs.
void extend_runs(std::vector<PixelRun> &runs, const char *pixels, const std::size_t count,
                 const std::size_t pixel_bytes)
{
  const bool is_uniform = std::memcmp(pixels, pixels + pixel_bytes, (count - 1) * pixel_bytes) == 0;
  const std::size_t step = is_uniform ? count : 1;
  for (std::size_t index = 0; index < count; index += step)
  {
    const char *const pixel = pixels + index * pixel_bytes;
    if (runs.empty() || std::memcmp(runs.back().pixel, pixel, pixel_bytes) != 0)
      runs.push_back({pixel, 0});
    runs.back().length += step;
  }
}

template <typename Number>
void pass_on_means(const double *sums, const std::size_t count, const double block_size,
                   const RowSink &sink)
{
  std::vector<Number> means(count);
  for (std::size_t index = 0; index < count; ++index)
    means[index] = static_cast<Number>(sums[index] / block_size);
  sink(static_cast<const char *>(static_cast<const void *>(means.data())));
}
} // namespace

RowSink mean_binning(const Window &window, const Counts &factors, const NumberType type,
                     const std::size_t n_components, const std::vector<double> &palette,
                     const NumberType result_type, const RowSink &sink)
{
  BlockCursor cursor(window, factors);
  const std::size_t n_blocks = window.length(0) / factors[0];
  const std::size_t n_sums = n_blocks * n_components;
  const auto block_size = static_cast<double>(factors[0] * cursor.rows_per_block());
  const NumberLoader load = number_loader(type);
  const auto pass_on =
      result_type.bytes == sizeof(float) ? pass_on_means<float> : pass_on_means<double>;
  return [=, open_sums = std::vector<double>()](const char *row) mutable
  {
    open_sums.resize(cursor.n_open() * n_sums);
    double *const sums = &open_sums[cursor.open_index() * n_sums];
    std::size_t sample = 0;
    for (std::size_t block = 0; block < n_blocks; ++block)
      for (std::size_t pixel = 0; pixel < factors[0]; ++pixel)
        for (std::size_t component = 0; component < n_components; ++component)
        {
          double value = load(row, sample++);
          if (!palette.empty())
            value = palette[std::min(static_cast<std::size_t>(value), palette.size() - 1)];
          sums[block * n_components + component] += value;
        }
    if (cursor.completes_blocks())
    {
      pass_on(sums, n_sums, block_size, sink);
      std::fill_n(sums, n_sums, 0);
    }
    cursor.advance();
  };
}

RowSink most_frequent_binning(const Window &window, const Counts &factors,
                              const std::size_t pixel_bytes, const RowSink &sink)
{
  BlockCursor cursor(window, factors);
  const std::size_t n_blocks = window.length(0) / factors[0];
  const std::size_t row_bytes = window.length(0) * pixel_bytes;
  check_buffer_size(static_cast<double>(cursor.n_open() * cursor.rows_per_block()) *
                        static_cast<double>(row_bytes),
                    "the slices that Binning joins");
  return [=, open_rows = std::vector<std::string>(), runs = std::vector<PixelRun>(),
          binned = std::string()](const char *row) mutable
  {
    open_rows.resize(std::max(open_rows.size(), cursor.open_index() + 1));
    std::string &rows = open_rows[cursor.open_index()];
    rows.reserve(cursor.rows_per_block() * row_bytes);
    rows.append(row, row_bytes);
    if (cursor.completes_blocks())
    {
      binned.clear();
      for (std::size_t block = 0; block < n_blocks; ++block)
      {
        runs.clear();
        for (std::size_t start = block * factors[0] * pixel_bytes; start < rows.size();
             start += row_bytes)
          extend_runs(runs, &rows[start], factors[0], pixel_bytes);
        binned.append(most_frequent_pixel(runs, pixel_bytes), pixel_bytes);
      }
      sink(binned.data());
      rows.clear();
    }
    cursor.advance();
  };
}
} // namespace latincut::images
