#include <latincut/geometry/sources/tables/particle_columns.h>
#include <latincut/geometry/sources/tables/particle_header.h>
#include <latincut/geometry/sources/tables/particle_titles.h>
#include <latincut/geometry/sources/tables/table_head.h>

#include <algorithm>
#include <set>

namespace latincut
{
namespace
{
/// x, y and a size.
constexpr std::size_t fewest_particle_numbers = 3;

std::string header_wanted(const unsigned int dimension)
{
  return std::string("The table needs a header that names the columns x, y, ") +
         (dimension == 3 ? "z, " : "") + "and radius or diameter";
}

/// Whether a comment is a sentence, whose words need not be titles.
bool is_sentence(const TableRow &row)
{
  static const std::set<std::string> small_words{"in",  "of",   "the", "and", "are", "is",
                                                 "for", "with", "all", "per", "each"};
  return row.is_comment &&
         std::any_of(row.cells.begin(), row.cells.end(),
                     [](const std::string &cell) { return small_words.count(cell) != 0; });
}

/// The separator of the rows below `header`. A header that was typed, as for numpy's savetxt, may
/// have another.
char separator_below(const TableHead &head, const TableRow &header, const char own_separator)
{
  const auto numbers_by = [&](const char separator)
  {
    const TableRow *row = head.numbers_below(header.line, separator);
    return row == nullptr ? 0 : count_numbers(*row);
  };
  if (numbers_by(own_separator) < fewest_particle_numbers)
    for (const char separator : table_separators)
      if (numbers_by(separator) >= fewest_particle_numbers)
        return separator;
  return own_separator;
}

struct HeaderCandidate
{
  TableRow row;
  char own_separator;
  char separator_of_rows;
  TableRow titles;
};

std::optional<HeaderCandidate> as_particle_header(const TableHead &head, const TableRow &row,
                                                  const char separator)
{
  TableRow titles = header_titles(row, separator);
  if (!is_particle_header(titles))
    return std::nullopt;
  const char separator_of_rows = separator_below(head, row, separator);
  const TableRow *numbers = head.numbers_below(row.line, separator_of_rows);
  if (separator == ' ' && numbers != nullptr)
  {
    titles = join_split_titles(titles, *numbers);
    if (!is_particle_header(titles) || (is_sentence(titles) && titles.width != numbers->width))
      return std::nullopt;
  }
  return HeaderCandidate{row, separator, separator_of_rows, titles};
}

/// The last row before the numbers that reads like a header; a title may do so too.
std::optional<HeaderCandidate> find_particle_header(const TableHead &head)
{
  std::optional<HeaderCandidate> found;
  for (const char separator : table_separators)
    for (const TableRow &row : head.rows(separator))
    {
      if (found && row.line <= found->row.line)
        continue;
      if (found && (count_numbers(row) > 0 || (separator == ' ' && found->own_separator != ' ')))
        break;
      const TableRow *numbers =
          found ? head.numbers_below(found->row.line, found->separator_of_rows) : nullptr;
      if (numbers != nullptr && numbers->line <= row.line)
        break;
      if (auto candidate = as_particle_header(head, row, separator))
        found = std::move(candidate);
    }
  return found;
}

/// Sorting a sheet may move its header down, and the rows above it would be lost as titles.
void refuse_particles_above(const TableHead &head, const ParticleColumns &columns)
{
  for (const TableRow &row : head.rows(columns.separator))
    if (row.line < columns.first_row.line && !row.is_comment &&
        row.cells.size() == columns.titles.cells.size() && has_number_in(row, columns.size) &&
        has_number_in(row, *columns.centre[0]) && has_number_in(row, *columns.centre[1]))
      throw error_in_row(row, "this reads like a particle, but stands above the header in line " +
                                  std::to_string(columns.first_row.line) +
                                  ". Move it below the header, or start it with '#'");
}

/// Without a header, only a table of just the centre and the radius leaves no doubt.
std::optional<ParticleColumns> columns_by_position(const std::vector<TableRow> &rows,
                                                   const char separator,
                                                   const unsigned int dimension)
{
  const TableRow *wide_row = nullptr;
  for (const TableRow &row : rows)
  {
    if (row.is_comment)
      continue;
    std::vector<std::size_t> numeric;
    for (std::size_t column = 0; column < row.cells.size(); ++column)
      if (has_number_in(row, column))
        numeric.push_back(column);
    if (numeric.size() < fewest_particle_numbers)
    {
      // A title has few cells and no numbers; anything else is a header or a damaged row.
      if (separator == ' ' ? !numeric.empty() || row.cells.size() == dimension + 1
                           : numeric.size() > 1 || row.cells.size() > dimension)
        wide_row = &row;
      continue;
    }
    if (wide_row != nullptr)
      throw error_in_row(*wide_row, "the cells '" + comma_separated(wide_row->cells) +
                                        "' are not understood. " + header_wanted(dimension));
    if (numeric.size() != dimension + 1)
      throw error_in_row(row, "there are " + std::to_string(numeric.size()) + " numbers, not the " +
                                  std::to_string(dimension + 1) + " of a centre and a radius in " +
                                  std::to_string(dimension) + "D. " + header_wanted(dimension));
    ParticleColumns columns;
    columns.separator = separator;
    columns.first_row = columns.titles = row;
    columns.size = numeric.back();
    std::copy_n(numeric.begin(), dimension, columns.centre.begin());
    return columns;
  }
  return std::nullopt;
}

/// Whether `row` has a title for each cell of `numbers`, with an axis among them, but does not end
/// in the radius.
bool is_header_without_radius(const TableRow &row, const char separator, const TableRow &numbers)
{
  using Meaning = ParticleTitle::Meaning;
  const TableRow titles = join_split_titles(header_titles(row, separator), numbers);
  std::set<Meaning> meanings;
  for (const std::string &title : titles.cells)
    meanings.insert(understand_title(title).meaning);
  return titles.width == numbers.cells.size() && meanings.count(Meaning::y) != 0 &&
         meanings.count(Meaning::radius) == 0;
}

/// A table without a header is read as x, y, z, radius. What is written above it may say otherwise.
void refuse_doubtful_remarks(const TableHead &head, const ParticleColumns &columns,
                             const unsigned int dimension)
{
  using Meaning = ParticleTitle::Meaning;
  const auto doubt = [&](const TableRow &row)
  {
    return error_in_row(row, "this seems to describe the columns, but is not understood as their "
                             "header. " +
                                 header_wanted(dimension));
  };
  for (const char separator : table_separators)
    for (const TableRow &row : head.rows(separator))
      if (row.line < columns.first_row.line &&
          is_header_without_radius(row, separator, columns.first_row))
        throw doubt(row);

  std::vector<Meaning> mentioned;
  const auto was_mentioned = [&](const Meaning meaning)
  { return std::count(mentioned.begin(), mentioned.end(), meaning) != 0; };
  for (const TableRow &row : head.rows(' '))
  {
    if (row.line >= columns.first_row.line)
      break;
    for (const std::string &word : title_words(comma_separated(row.cells)))
    {
      const ParticleTitle title = understand_title(word);
      // A lone letter, as in "3-D" or "10 x 10", means a column only once y has been named.
      if (title.meaning == Meaning::diameter && (word != "d" || was_mentioned(Meaning::y)))
        throw doubt(row);
      if (title.meaning != Meaning::none && title.meaning <= Meaning::radius &&
          !was_mentioned(title.meaning))
        mentioned.push_back(title.meaning);
    }
    if (was_mentioned(Meaning::y) && !std::is_sorted(mentioned.begin(), mentioned.end()))
      throw doubt(row);
  }
}
} // namespace

ParticleColumns find_particle_columns(const std::string_view text, const unsigned int dimension)
{
  const TableHead head(text);
  if (const std::optional<HeaderCandidate> header = find_particle_header(head))
  {
    ParticleColumns columns = read_particle_header(header->titles);
    columns.separator = header->separator_of_rows;
    columns.first_row = header->row;
    if (dimension == 3 && !columns.centre[2])
      throw error_in_row(columns.first_row, "there is no column z. Add it, or set Dimension = 2");
    refuse_particles_above(head, columns);
    return columns;
  }

  for (const char separator : table_separators)
    if (auto columns = columns_by_position(head.rows(separator), separator, dimension))
    {
      refuse_doubtful_remarks(head, *columns, dimension);
      return *columns;
    }
  throw FileError("its first " + std::to_string(TableHead::most_rows) + " rows hold no particle. " +
                  header_wanted(dimension) + ", and a row of numbers for each particle");
}

void refuse_second_header(const TableRow &comment, const ParticleColumns &columns)
{
  const TableRow titles =
      join_split_titles(header_titles(comment, columns.separator), columns.titles);
  if (titles.width != columns.titles.cells.size() || !is_particle_header(titles))
    return;
  const ParticleColumns other = read_particle_header(titles);
  if (other.centre != columns.centre || other.size != columns.size ||
      other.size_is_diameter != columns.size_is_diameter || other.size_power != columns.size_power)
    throw error_in_row(comment, "this header names other columns than those of line " +
                                    std::to_string(columns.first_row.line) +
                                    ". Give all rows the same columns, or split the file");
}
} // namespace latincut
