#include <latincut/geometry/sources/tables/particle_header.h>
#include <latincut/geometry/sources/tables/particle_titles.h>

#include <algorithm>
#include <cassert>
#include <set>

namespace latincut
{
namespace
{
/// The titles of a header, looked up by their meaning.
class HeaderMeanings
{
public:
  using Meaning = ParticleTitle::Meaning;

  explicit HeaderMeanings(const TableRow &row) : row(row)
  {
    for (const std::string &cell : row.cells)
      titles.push_back(understand_title(cell));
  }

  const ParticleTitle &operator[](const std::size_t column) const { return titles[column]; }

  /// The columns with any of `meanings`, the one to read first.
  std::vector<std::size_t> candidates(const std::set<Meaning> &meanings) const
  {
    std::vector<std::size_t> found;
    for (std::size_t column = 0; column < titles.size(); ++column)
      if (meanings.count(titles[column].meaning) != 0)
        found.push_back(column);
    std::stable_sort(found.begin(), found.end(),
                     [&](const auto first, const auto second)
                     { return order(first) < order(second); });
    return found;
  }

  std::optional<std::size_t> column_of(const std::set<Meaning> &meanings) const
  {
    const std::vector<std::size_t> found = candidates(meanings);
    if (found.empty())
      return std::nullopt;
    if (found.size() > 1 && order(found[0]) == order(found[1]))
      throw error_in_row(row, "the columns '" + row.cells[found[0]] + "' and '" +
                                  row.cells[found[1]] + "' mean the same. Rename or remove one");
    return found[0];
  }

  /// What can give the size. A ball's area is that of its surface, except to scikit-image.
  std::set<Meaning> sizes() const
  {
    const std::vector<std::size_t> depth = candidates({Meaning::z});
    const bool by_area = depth.empty() || titles[depth[0]].is_array_axis;
    return {Meaning::radius, Meaning::diameter, by_area ? Meaning::area : Meaning::volume};
  }

private:
  std::pair<ParticleTitle::Rank, Meaning> order(const std::size_t column) const
  {
    return {titles[column].rank, titles[column].meaning};
  }

  const TableRow &row;
  std::vector<ParticleTitle> titles;
};

void refuse_mixed_columns(const HeaderMeanings &header, const ParticleColumns &columns)
{
  std::set<std::string> units{header[columns.size].unit};
  std::set<bool> counts_as_array;
  for (const std::optional<std::size_t> &column : columns.centre)
    if (column)
    {
      units.insert(header[*column].unit);
      counts_as_array.insert(header[*column].is_array_axis);
    }
  units.erase("");
  if (units.size() > 1)
    throw error_in_row(columns.titles, "the columns have different units (" +
                                           comma_separated({units.begin(), units.end()}) +
                                           "). Convert them to one");
  if (counts_as_array.size() > 1)
    throw error_in_row(columns.titles, "some axes are named and others numbered, so their order is "
                                       "unclear. Title them x, y and z");
}

std::optional<std::size_t> column_called(const TableRow &titles, const std::string &title)
{
  const auto found = std::find(titles.cells.begin(), titles.cells.end(), title);
  if (found == titles.cells.end())
    return std::nullopt;
  return found - titles.cells.begin();
}

/// Tools that measure pictures count y down from the top. Without the picture's height, which the
/// table lacks, that cannot be undone.
std::string rows_count_down(const ParticleColumns &columns, const std::string &tool,
                            const std::string &shift)
{
  const std::vector<std::string> &titles = columns.titles.cells;
  return "has the titles of " + tool + ": x is '" + titles[*columns.centre[0]] + "', and y is '" +
         titles[*columns.centre[1]] +
         "', which counts down from the top. The particles are thus a mirror image of the picture. "
         "To lay them on a picture of height H, use Scale = 1, -1" +
         (columns.centre[2] ? ", 1" : "") + " and Translate = " + shift + ".";
}

void apply_conventions_of_tools(const HeaderMeanings &header, ParticleColumns &columns)
{
  const bool has_depth = columns.centre[2].has_value();
  const std::string &x_title = columns.titles.cells[*columns.centre[0]];
  if (header[*columns.centre[0]].is_array_axis)
  {
    std::swap(columns.centre[0], columns.centre[has_depth ? 2 : 1]);
    // Its coordinates are 0 at the centre of the first pixel.
    columns.warnings.push_back(
        rows_count_down(columns, "scikit-image", has_depth ? "0.5, H - 0.5, 0.5" : "0.5, H - 0.5"));
  }
  else if ((x_title == "X" || x_title == "XM") && columns.size_power > 1)
  {
    columns.warnings.push_back(rows_count_down(columns, "ImageJ", has_depth ? "0, H, 0" : "0, H"));
    columns.snapshot = column_called(columns.titles, "Slice");
  }
  else if (x_title.rfind("Points", 0) == 0)
    columns.snapshot = column_called(columns.titles, "TimeStep");
}
} // namespace

bool is_particle_header(const TableRow &titles)
{
  const HeaderMeanings header(titles);
  return !header.candidates({ParticleTitle::Meaning::x}).empty() &&
         !header.candidates({ParticleTitle::Meaning::y}).empty() &&
         !header.candidates(header.sizes()).empty();
}

ParticleColumns read_particle_header(const TableRow &titles)
{
  using Meaning = ParticleTitle::Meaning;
  assert(is_particle_header(titles) && "the titles name x, y and a size");
  const HeaderMeanings header(titles);
  ParticleColumns columns;
  columns.has_header = true;
  columns.titles = titles;
  columns.size = *header.column_of(header.sizes());
  columns.size_is_diameter = header[columns.size].meaning == Meaning::diameter;
  columns.centre = {header.column_of({Meaning::x}), header.column_of({Meaning::y}),
                    header.column_of({Meaning::z})};
  if (header[columns.size].rank == ParticleTitle::Rank::derived)
    columns.size_power = columns.centre[2] ? 3 : 2;
  refuse_mixed_columns(header, columns);
  apply_conventions_of_tools(header, columns);
  return columns;
}
} // namespace latincut
