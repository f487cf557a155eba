#include "formats.h"
#include "text.h"

#include <latincut/geometry/sources/file_content.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace latincut::images
{
namespace
{
struct SliceFile
{
  std::filesystem::path path;
  /// Those in its name, in their order.
  std::vector<std::size_t> numbers;

  std::string quoted_name() const { return "'" + path.filename().string() + "'"; }
};

/// The images whose names differ only in numbers, by the name with '*' for each number.
std::map<std::string, std::vector<SliceFile>> list_series(const std::filesystem::path &folder)
{
  constexpr const char *digits = "0123456789";
  const std::vector<std::string> extensions = image_extensions();
  std::map<std::string, std::vector<SliceFile>> series;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error))
  {
    const std::string name = entry->path().filename().string();
    const std::string extension = matching_extension(name, extensions);
    // macOS leaves a hidden twin beside each file.
    if (std::error_code ignored;
        extension.empty() || name[0] == '.' || entry->is_directory(ignored))
      continue;
    const std::string stem = name.substr(0, name.size() - extension.size());
    SliceFile file{entry->path(), {}};
    std::string pattern;
    for (std::size_t position = 0; position < stem.size();)
    {
      const std::size_t first = std::min(stem.find_first_of(digits, position), stem.size());
      pattern += stem.substr(position, first - position);
      position = std::min(stem.find_first_not_of(digits, first), stem.size());
      if (first < position)
      {
        pattern += '*';
        file.numbers.push_back(
            whole_number(stem.substr(first, position - first)).value_or(SIZE_MAX));
      }
    }
    series[pattern + extension].push_back(file);
  }
  if (error)
    throw FileError("it cannot be listed: " + error.message());
  if (series.empty())
    throw FileError("it is a folder without images. Name the folder that holds the slices, or a "
                    "file");
  return series;
}

/// Refuses numbers that are not evenly spaced, since a missing slice would move all above it.
void sort_slices(std::vector<SliceFile> &files)
{
  std::sort(files.begin(), files.end(),
            [](const SliceFile &one, const SliceFile &other)
            { return std::tie(one.numbers, one.path) < std::tie(other.numbers, other.path); });
  std::optional<std::size_t> counter;
  std::vector<std::size_t> steps;
  for (std::size_t index = 1; index < files.size(); ++index)
  {
    const SliceFile &before = files[index - 1];
    const SliceFile &file = files[index];
    const std::string both = before.quoted_name() + " and " + file.quoted_name();
    if (file.numbers == before.numbers || file.numbers.size() != before.numbers.size())
      throw FileError("the names " + both + " do not tell which slice comes first. Rename one");
    for (std::size_t position = 0; position < file.numbers.size(); ++position)
      if (file.numbers[position] != before.numbers[position])
      {
        if (counter.value_or(position) != position)
          throw FileError("more than one number changes in its names, as between " + both +
                          ". Keep the slices of one channel and time in a folder of their own");
        counter = position;
        steps.push_back(file.numbers[position] - before.numbers[position]);
      }
  }
  const auto least = std::min_element(steps.begin(), steps.end());
  for (std::size_t index = 0; index < steps.size(); ++index)
    if (steps[index] != *least)
      throw FileError("a slice is missing between " + files[index].quoted_name() + " and " +
                      files[index + 1].quoted_name() + ". Add it, or number the slices evenly");
}

/// Names the slice in the errors of `action`.
template <typename Action>
auto with_slice(const SliceFile &file, const Action &action)
{
  try
  {
    return action();
  }
  catch (const FileError &error)
  {
    throw FileError("its slice " + file.quoted_name() + ": " + error.what());
  }
}

StoredImage open_slice(const SliceFile &file, const ImageSelection &selection)
{
  if (std::error_code ignored; !std::filesystem::is_regular_file(file.path, ignored))
    throw FileError("it is no file that can be read");
  StoredImage slice = open_image(opener_of(file.path), file.path, selection);
  if (slice.header.size[2] > 1)
    throw FileError("it is a volume itself. Name that file, or keep only pictures in the folder");
  return slice;
}

void check_alike(const StoredImage &slice, const StoredImage &first)
{
  if (slice.header.size != first.header.size)
    throw FileError("it has " + size_text(slice.header.size) + " pixels, and the first has " +
                    size_text(first.header.size) + ". Save all slices alike");
  const auto kind = [](const StoredImage &stored)
  {
    return std::tie(stored.type, stored.components.count, stored.chosen_component, stored.slope,
                    stored.intercept, stored.axis_order, stored.header.palette,
                    stored.header.directions);
  };
  if (kind(slice) != kind(first))
    throw FileError("its pixel type, palette or orientation is not that of the first. Save all "
                    "slices alike");
}

std::vector<SliceFile> choose_series(const std::filesystem::path &folder, Choice &choice,
                                     std::vector<std::string> &warnings)
{
  std::map<std::string, std::vector<SliceFile>> series = list_series(folder);
  Alternatives alternatives{"series of images", series.size()};
  std::vector<std::size_t> stacks;
  for (const auto &[pattern, files] : series)
  {
    if (files.size() > 1)
      stacks.push_back(alternatives.names.size());
    alternatives.names.push_back(pattern);
  }
  // Scanners put a preview beside the slices, but a lone file may also be a misnamed slice.
  const bool is_plain = !choice.has_array() && stacks.size() == 1;
  const std::string pattern = alternatives.names[is_plain ? stacks[0] : choice.array(alternatives)];
  if (is_plain && series.size() > 1)
    warnings.push_back("has several series of images (" + alternatives.as_text() + "), of which '" +
                       pattern + "' is used. Set Array to confirm or change that.");
  sort_slices(series[pattern]);
  return std::move(series[pattern]);
}
} // namespace

StoredImage open_folder(const std::filesystem::path &folder, Choice &choice)
{
  std::vector<std::string> warnings;
  const std::vector<SliceFile> files = choose_series(folder, choice, warnings);
  ImageSelection of_slice = choice.selection();
  of_slice.array.clear();
  const StoredImage first = with_slice(files[0], [&] { return open_slice(files[0], of_slice); });
  choice.leave_channel_to_parts();

  StoredImage stored = first;
  Image &header = stored.header;
  header.size[2] = files.size();
  header.warnings.insert(header.warnings.end(), warnings.begin(), warnings.end());
  if (header.spacing[0] != 1 && header.spacing[2] == 1 && files.size() > 1)
  {
    header.spacing[2] = std::abs(header.spacing[0]);
    header.spacing_warning = "does not say how far apart its slices are, so their pixels' width " +
                             short_number(header.spacing[2]) +
                             " is used. Set Spacing to confirm or change it.";
  }
  if (first.axis_order[2] != 2)
    throw FileError("its slices are stored as volumes. Save them with two axes");
  stored.read = [files, first, of_slice](const Window &window, const RowSink &sink)
  {
    const Window picture{{window.first[0], window.first[1], 0}, {window.end[0], window.end[1], 1}};
    for (std::size_t z = window.first[2]; z < window.end[2]; ++z)
      with_slice(files[z],
                 [&]
                 {
                   const StoredImage slice = open_slice(files[z], of_slice);
                   check_alike(slice, first);
                   slice.read(picture, sink);
                 });
  };
  return stored;
}
} // namespace latincut::images
