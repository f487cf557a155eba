#include <latincut/geometry/sources/tables/table_head.h>
#include <latincut/geometry/sources/tables/value_columns.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <tuple>

namespace latincut
{
namespace
{
/// How surely a title stands above the labels; "number" may also count something.
enum class LabelTitle
{
  no,
  perhaps,
  likely,
  surely
};

LabelTitle judge_label_title(const std::string &title)
{
  static const std::map<std::string, LabelTitle> known = []
  {
    std::map<std::string, LabelTitle> all{{"id", LabelTitle::likely}};
    for (const std::string tag : {"number", "no", "nr", "index"})
      all[tag] = LabelTitle::perhaps;
    for (const std::string thing : {"label", "grain", "feature", "particle", "region", "segment"})
      for (const char *tag : {"", "s", "id", "ids", "number", "no", "nr", "index", "label"})
        all[thing + tag] = thing == "label" ? LabelTitle::surely : LabelTitle::likely;
    return all;
  }();
  const auto found = known.find(boost::algorithm::join(title_words(name_from_title(title)), ""));
  return found == known.end() ? LabelTitle::no : found->second;
}

/// The columns with the surest title among those that have a number in `row`, or else the first. A
/// column "label" may well hold names.
std::vector<std::size_t> label_candidates(const TableRow &titles, const TableRow &row)
{
  std::map<LabelTitle, std::vector<std::size_t>> columns;
  for (std::size_t column = 0; column < titles.cells.size(); ++column)
    if (has_number_in(row, column))
      columns[judge_label_title(titles.cells[column])].push_back(column);
  columns[LabelTitle::no] = {0};
  return columns.rbegin()->second;
}

/// Whether `row` gives the units of the header above it, whichever column the labels are in.
bool continues_value_header(const TableRow &row, const TableRow &titles)
{
  if (row.width < titles.cells.size() && row.cells.size() < 2)
    return false;
  for (std::size_t column = 0; column < titles.cells.size(); ++column)
    if (judge_label_title(titles.cells[column]) != LabelTitle::no)
      return is_row_of_units(row, column);
  return row.cells.size() == titles.cells.size() && is_row_of_units(row, 0);
}

/// Split by the wrong separator, a row of numbers has no number either, but cells such as "5 0".
bool may_be_value_header(const TableRow &row)
{
  const auto starts_like_number = [](const std::string &cell)
  { return std::isdigit(static_cast<unsigned char>(cell[cell[0] == '-' ? 1 : 0])) != 0; };
  const std::size_t n_like_numbers =
      std::count_if(row.cells.begin(), row.cells.end(), starts_like_number);
  return row.cells.size() > 1 && count_numbers(row) == 0 && 2 * n_like_numbers < row.cells.size();
}

bool names_labels(const TableRow &titles)
{
  return std::any_of(titles.cells.begin(), titles.cells.end(),
                     [](const std::string &title)
                     { return judge_label_title(title) != LabelTitle::no; });
}

/// The likeliest header of `row` among a row of words and the comments below it; of equals, the
/// last.
ValueColumns likeliest_header(const std::vector<TableRow> &candidates, const TableRow &row,
                              const char own_separator)
{
  const auto merit = [&](const TableRow &titles)
  { return std::make_tuple(names_labels(titles), titles.width == row.width, !titles.is_comment); };
  ValueColumns best;
  for (const TableRow &candidate : candidates)
  {
    TableRow titles = header_titles(candidate, own_separator);
    if (own_separator == ' ')
      titles = join_split_titles(titles, row);
    if (best.titles.cells.empty() || merit(titles) >= merit(best.titles))
      best = {own_separator, candidate, titles, 0};
  }
  return best;
}

/// The header, split by `own_separator`, of the first row that has a label.
std::optional<ValueColumns> find_value_header(const TableHead &head, const char own_separator,
                                              const char separator)
{
  std::vector<TableRow> candidates;
  const std::vector<TableRow> &headers = head.rows(own_separator);
  auto header = headers.begin();
  for (const TableRow &row : head.rows(separator))
  {
    for (; header != headers.end() && header->line < row.line; ++header)
      if (may_be_value_header(*header) &&
          (candidates.empty() || !continues_value_header(*header, candidates.back())))
      {
        if (!header->is_comment)
          candidates.clear();
        candidates.push_back(*header);
      }
    if (candidates.empty() || row.is_comment || row.width < 2 || count_numbers(row) == 0)
      continue;

    ValueColumns columns = likeliest_header(candidates, row, own_separator);
    const std::vector<std::string> &titles = columns.titles.cells;
    const std::vector<std::size_t> labels = label_candidates(columns.titles, row);
    if (!has_number_in(row, labels[0]))
    {
      // Only the chosen one stays, so that the search takes time in proportion to the rows.
      candidates = {columns.header};
      continue;
    }
    // Below a header with another separator, "75,50" may as well be a single number.
    if (own_separator != separator &&
        (titles.size() != row.cells.size() ||
         (separator == ',' && parse_table_number(boost::algorithm::join(row.cells, ",")))))
      return std::nullopt;
    if (labels.size() > 1)
      throw error_in_row(columns.header,
                         "both '" + titles[labels[0]] + "' and '" + titles[labels[1]] +
                             "' may hold the labels. Title only one of them 'label'");
    columns.separator = separator;
    columns.label = labels[0];
    return columns;
  }
  return std::nullopt;
}

/// Brackets hold a unit, unless they hold an index, as in "stress[1]".
std::string without_units(const std::string &title)
{
  std::string rest;
  std::size_t depth = 0;
  for (std::size_t index = 0; index < title.size(); ++index)
  {
    const char letter = title[index];
    const bool opens_index = letter == '[' && index > 0 && title[index - 1] != ' ' &&
                             std::isdigit(static_cast<unsigned char>(title[index + 1])) != 0 &&
                             title.find_first_not_of("0123456789", index + 1) == title.size() - 1;
    if ((letter == '(' || letter == '[') && !opens_index)
      ++depth;
    rest += depth == 0 ? letter : ' ';
    if ((letter == ')' || letter == ']') && depth > 0)
      --depth;
  }
  return rest;
}
} // namespace

ValueColumns find_value_columns(const std::string_view text)
{
  const TableHead head(text);
  std::optional<ValueColumns> first;
  for (const char separator : table_separators)
    if (auto columns = find_value_header(head, separator, separator))
    {
      if (names_labels(columns->titles))
        return *columns;
      if (!first)
        first = std::move(columns);
    }
  if (first)
    return *first;
  // A header that was typed, as for numpy's savetxt, may have a separator of its own.
  for (const char separator : table_separators)
    for (const char own_separator : table_separators)
      if (auto columns = find_value_header(head, own_separator, separator))
        return *columns;

  const std::vector<TableRow> &rows = head.rows(' ');
  throw error_in_row(rows.empty() ? TableRow{1, {}} : rows.front(),
                     "no header with rows of numbers below it is found from here on. The table "
                     "needs a header such as 'label, modulus', and a row for each label");
}

bool is_row_of_units(const TableRow &row, const std::size_t label_column)
{
  return count_numbers(row) == 0 && (label_column >= row.cells.size() ||
                                     title_words(without_units(row.cells[label_column])).empty());
}

std::string name_from_title(const std::string &title)
{
  // Euler angles and elastic constants are often titled so, and would all become "_".
  static const std::map<std::string, std::string> greek{
      {"\u03b1", "alpha"}, {"\u03b2", "beta"},  {"\u03b3", "gamma"},  {"\u03b8", "theta"},
      {"\u03bc", "mu"},    {"\u00b5", "mu"},    {"\u03bd", "nu"},     {"\u03c1", "rho"},
      {"\u03c6", "phi"},   {"\u03d5", "phi"},   {"\u03a6", "Phi"},    {"\u03c8", "psi"},
      {"\u03c3", "sigma"}, {"\u03ba", "kappa"}, {"\u03bb", "lambda"}, {"\u2081", "1"},
      {"\u2082", "2"}};
  std::string spelt_out = without_units(title);
  for (const auto &[letter, word] : greek)
    boost::algorithm::replace_all(spelt_out, letter, word);

  std::string name;
  bool follows_sign = false;
  for (const unsigned char letter : spelt_out)
  {
    constexpr unsigned char first_beyond_ascii = 128;
    const bool is_kept =
        letter < first_beyond_ascii && (std::isalnum(letter) != 0 || letter == '_');
    if (is_kept && (name.empty() ? std::isdigit(letter) != 0 : follows_sign))
      name += '_';
    if (is_kept)
      name += static_cast<char>(letter);
    follows_sign = !is_kept;
  }
  return name;
}
} // namespace latincut
