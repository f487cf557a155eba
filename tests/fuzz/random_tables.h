#pragma once

#include "mutator.h"

#include <latincut/geometry/sources/tables/particle_table.h>
#include <latincut/geometry/sources/tables/value_table.h>

#include <algorithm>
#include <map>

namespace latincut::tests
{
/// Writes tables whose content is known, in the dialects of spreadsheets and scripts.
class RandomTables
{
public:
  explicit RandomTables(const unsigned long seed) : random(seed) {}

  struct Written
  {
    std::string text;
    /// Whether a reader may refuse it. It must never read anything else than the content.
    bool is_doubtful = false;
  };

  Written particle_table(const unsigned int dimension, std::vector<Particle> &particles)
  {
    choose_dialect();
    const bool by_diameter = one_in(2);
    const auto axes = one_of<Texts>({{"x", "y", "z"},
                                     {"X (mm)", "Y (mm)", "Z (mm)"},
                                     {"Centre X", "Centre Y", "Centre Z"},
                                     {"Points:0", "Points:1", "Points:2"},
                                     {"BaryCenterX", "BaryCenterY", "BaryCenterZ"}});
    std::vector<Column> columns(dimension + 1);
    for (unsigned int axis = 0; axis < dimension; ++axis)
      columns[axis].title = axes[axis];
    columns.back().title =
        by_diameter ? one_of<std::string>({"d", "Diameter", "EqDiameter", "Equivalent diameter"})
                    : one_of<std::string>({"r", "radius", "Radius [mm]", "Particle radius"});
    particles.assign(1 + below(most_rows), {});
    for (Particle &particle : particles)
    {
      for (unsigned int axis = 0; axis < dimension; ++axis)
        particle.centre[axis] = append_number(columns[axis], true);
      particle.radius = append_number(columns.back(), false) / (by_diameter ? 2 : 1);
    }
    for (const char *title : {"Particle ID", "mass", "Young modulus"})
      if (one_in(3))
      {
        columns.push_back({title, {}});
        for (std::size_t row = 0; row < particles.size(); ++row)
          append_number(columns.back(), false);
      }
    add_names(columns);
    std::shuffle(columns.begin(), columns.end(), random);
    return written(columns);
  }

  /// Fills in the values by name and label.
  Written value_table(std::map<std::string, std::map<long long, double>> &values)
  {
    choose_dialect();
    std::vector<Column> columns{{one_of<std::string>({"label", "ID", "Grain ID", "Number"}), {}}};
    std::vector<long long> labels(1 + below(most_rows));
    for (std::size_t row = 0; row < labels.size(); ++row)
      labels[row] = 100 * (labels.size() - row) + below(100);
    for (const long long label : labels)
      columns[0].cells.push_back(std::to_string(label));
    const std::map<std::string, std::string> titles{{"E", "E (GPa)"},
                                                    {"Phi", "Phi"},
                                                    {"phi", "phi [deg]"},
                                                    {"Young_modulus", "Young modulus"},
                                                    {"axis_0", "axis-0"}};
    values.clear();
    for (const auto &[name, title] : titles)
      if (values.empty() || one_in(2))
      {
        columns.push_back({title, {}});
        for (const long long label : labels)
          values[name][label] = append_number(columns.back(), true);
      }
    add_names(columns);
    std::shuffle(columns.begin(), columns.end(), random);
    return written(columns);
  }

private:
  static constexpr std::size_t most_rows = 5;

  struct Column
  {
    std::string title;
    Texts cells;
  };

  std::size_t below(const std::size_t bound) { return random() % bound; }
  bool one_in(const std::size_t count) { return below(count) == 0; }

  template <typename Value>
  Value one_of(const std::vector<Value> &values)
  {
    return values[below(values.size())];
  }

  void choose_dialect()
  {
    separator = one_of<std::string>({",", ", ", ";", "\t", "|", " ", "   "});
    decimal_mark = separator[0] != ',' && one_in(3) ? ',' : '.';
    quotes_all = one_in(5);
  }

  /// Quarters are exact, in binary and with two decimals.
  double append_number(Column &column, const bool may_be_negative)
  {
    const std::size_t quarters = 1 + below(400);
    const bool is_negative = may_be_negative && one_in(3);
    std::string cell = (is_negative ? "-" : "") + std::to_string(quarters / 4);
    if (quarters % 4 != 0)
      cell += decimal_mark + std::to_string(quarters % 4 * 25);
    column.cells.push_back(cell);
    return quarters / (is_negative ? -4. : 4.);
  }

  void add_names(std::vector<Column> &columns)
  {
    if (!one_in(3))
      return;
    Column names{"kind", {}};
    while (names.cells.size() < columns[0].cells.size())
      names.cells.push_back(one_of<std::string>({"glass", "\"steel, mild\"", "\"a; b\""}));
    columns.push_back(names);
  }

  std::string line_of(const Texts &cells) const
  {
    std::string line;
    for (const std::string &cell : cells)
    {
      line += line.empty() ? "" : separator;
      line += quotes_all && cell[0] != '"' ? '"' + cell + '"' : cell;
    }
    return line;
  }

  Written written(const std::vector<Column> &columns)
  {
    std::vector<Texts> rows(1 + columns[0].cells.size());
    for (const Column &column : columns)
      for (std::size_t row = 0; row < rows.size(); ++row)
        rows[row].push_back(row == 0 ? column.title : column.cells[row - 1]);

    Written table;
    table.is_doubtful = separator[0] == ' ' && !quotes_all &&
                        std::count(rows[0].begin(), rows[0].end(), "Young modulus") != 0;
    if (one_in(5))
    {
      // The damage that shifts values below other titles.
      const std::size_t row = below(rows.size());
      if (row == 0)
        rows[0].insert(rows[0].begin() + below(rows[0].size()), "extra");
      else
        rows[row].erase(rows[row].begin() + below(rows[row].size()));
      table.is_doubtful = true;
    }

    const auto line_end = one_of<std::string>({"\n", "\r\n"});
    table.text = one_of<std::string>({"", "", "Sample B\n", "# made by hand, twice\n", "\n"}) +
                 one_of<std::string>({"", "", "# ", "# columns: "});
    for (const Texts &row : rows)
      table.text += line_of(row) + line_end + one_of<std::string>({"", "", "", "\n", "#\n"});
    return table;
  }

  std::mt19937_64 random;
  std::string separator;
  char decimal_mark = '.';
  bool quotes_all = false;
};
} // namespace latincut::tests
