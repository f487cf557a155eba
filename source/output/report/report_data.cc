#include <latincut/output/report/report_data.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace latincut
{
namespace
{
/// Picks what the report shows. `most` bounds the rows of a table, and everything else in
/// proportion.
class ReportDigest
{
public:
  ReportDigest(const ReportContent &content, const std::size_t most)
      : content(content), summary(content.summary), most(most)
  {
  }

  Json run() const
  {
    return {
        {"title", shortened(content.title)},
        {"dimension", content.dimension},
        {"results", totals(summary)},
        {"warnings", warnings()},
        {"timings", member(summary, "timings")},
        {"families", families()},
        {"bodies", listing("bodies", "max_von_mises",
                           {"volume", "dofs", "strain_energy", "mean_displacement", "rotation"})},
        {"interfaces", listing("interfaces", "max_pressure",
                               {"area", "force", "contact_fraction", "slip_fraction", "max_opening",
                                "max_slip", "dissipated_energy", "take_up"})},
        {"boundaries",
         listing("boundaries", "area", {"reaction", "moment", "mean_displacement", "rotation"})},
        {"probes", listing("probes", "body", {"displacement", "stress"})},
        {"residuals", residuals()},
        {"curves", curves()},
        {"step_count", member(summary, "steps").size()},
        {"steps", history(member(summary, "steps"))},
        {"cycles", history(member(summary, "cycles"))},
        {"study", study()}};
  }

private:
  using Indices = std::vector<std::size_t>;

  static const Json &member(const Json &object, const char *key)
  {
    static const Json nothing;
    const auto found = object.find(key);
    return found == object.end() ? nothing : *found;
  }

  /// For comparing: what is not a finite number counts as 0.
  static double number(const Json &value)
  {
    return value.is_number() && std::isfinite(value.get<double>()) ? value.get<double>() : 0;
  }

  static std::string shortened(const std::string &words)
  {
    constexpr std::size_t longest = 1000;
    return words.size() <= longest ? words : words.substr(0, longest) + "...";
  }

  static void copy(const Json &from, Json &to, const std::initializer_list<const char *> keys)
  {
    for (const char *key : keys)
      if (const Json &value = member(from, key); !value.is_null())
        to[key] = value.is_string() ? Json(shortened(value)) : value;
  }

  /// The places of the `count` largest values, in their own order.
  static Indices largest(const std::vector<double> &values, const std::size_t count)
  {
    Indices indices(values.size());
    std::iota(indices.begin(), indices.end(), 0);
    if (values.size() <= count)
      return indices;
    std::stable_sort(indices.begin(), indices.end(),
                     [&](const std::size_t first, const std::size_t second)
                     { return values[first] > values[second]; });
    indices.resize(count);
    std::sort(indices.begin(), indices.end());
    return indices;
  }

  /// About `count` places along a curve: its ends, and the lowest and highest of each stretch.
  static Indices thinned(const std::vector<double> &values, const std::size_t count)
  {
    if (values.size() <= count + 2)
      return largest(values, values.size());
    Indices indices = {0, values.size() - 1};
    const std::size_t stretches = count / 2;
    for (std::size_t stretch = 0; stretch < stretches; ++stretch)
    {
      const auto [lowest, highest] =
          std::minmax_element(values.data() + stretch * values.size() / stretches,
                              values.data() + (stretch + 1) * values.size() / stretches);
      indices.push_back(lowest - values.data());
      indices.push_back(highest - values.data());
    }
    std::sort(indices.begin(), indices.end());
    indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
    return indices;
  }

  static std::size_t column(const Table &table, const char *name)
  {
    const std::vector<std::string> &names = table.column_names();
    return std::find(names.begin(), names.end(), name) - names.begin();
  }

  /// The results of a step or a run, without those of each body and interface.
  Json totals(const Json &results) const
  {
    Json row = Json::object();
    copy(results, row,
         {"h", "value", "time", "converged", "failure", "iterations", "residual", "cells", "dofs",
          "strain_energy", "estimated_error", "errors", "condition_number", "peak_memory_mb"});
    for (const auto &[group, key] :
         {std::pair("bodies", "max_von_mises"), std::pair("interfaces", "max_pressure")})
    {
      const Json *peak = nullptr;
      for (const Json &item : member(results, group))
        if (const Json &value = member(item, key); peak == nullptr || number(value) > number(*peak))
          peak = &value;
      if (peak != nullptr)
        row[key] = *peak;
    }
    double dissipated = 0;
    for (const Json &interface : member(results, "interfaces"))
      dissipated += number(member(interface, "dissipated_energy"));
    row["dissipated_energy"] = dissipated;
    Json &boundaries = row["boundaries"] = Json::array();
    for (const auto &boundary : member(results, "boundaries").items())
      if (boundaries.size() <= most / 50)
        copy(boundary.value(), boundaries.emplace_back(Json{{"name", shortened(boundary.key())}}),
             {"reaction", "mean_displacement"});
    if (results.contains("unit_cell"))
      copy(results["unit_cell"], row["unit_cell"],
           {"strain", "stress", "stiffness", "engineering_constants", "thermal_expansion"});
    return row;
  }

  Json history(const Json &list) const
  {
    std::vector<double> energies;
    for (const Json &results : list)
      energies.push_back(number(member(results, "strain_energy")));
    Json rows = Json::array();
    for (const std::size_t index : thinned(energies, most / 2))
      rows.push_back(totals(list[index]));
    return rows;
  }

  Json study() const
  {
    const Json &whole = member(summary, "study");
    Json result;
    copy(whole, result, {"type", "constant", "rates"});
    if (!whole.is_null())
      result.update({{"count", whole["rows"].size()}, {"rows", history(whole["rows"])}});
    return result;
  }

  Json warnings() const
  {
    const Json &all = member(summary, "warnings");
    Json rows = Json::array();
    for (std::size_t index = 0; index < all.size() && index <= most / 20; ++index)
      rows.push_back(shortened(all[index]));
    return {{"count", all.size()}, {"rows", std::move(rows)}};
  }

  /// The bodies' names in the order of their numbers, with "a.1" to "a.n" as one entry.
  Json families() const
  {
    std::vector<std::pair<std::string, std::size_t>> runs;
    for (const auto &body : member(summary, "bodies").items())
    {
      const std::string &name = body.key();
      if (!runs.empty() && runs.back().second > 0 &&
          name == runs.back().first + '.' + std::to_string(runs.back().second + 1))
        ++runs.back().second;
      else if (name.size() > 2 && name.compare(name.size() - 2, 2, ".1") == 0)
        runs.emplace_back(name.substr(0, name.size() - 2), 1);
      else
        runs.emplace_back(name, 0);
    }
    Json result = Json::array();
    for (std::size_t run = 0; run < std::min(runs.size(), most); ++run)
      result.push_back({{"name", shortened(runs[run].first)}, {"pieces", runs[run].second}});
    return result;
  }

  /// A group's members, or if there are too many, those in which `lead` is largest.
  Json listing(const char *group, const char *lead,
               const std::initializer_list<const char *> keys) const
  {
    std::vector<std::pair<const std::string *, const Json *>> items;
    std::vector<double> leads;
    for (const auto &item : member(summary, group).items())
    {
      items.emplace_back(&item.key(), &item.value());
      leads.push_back(number(member(item.value(), lead)));
    }
    Json rows = Json::array();
    for (const std::size_t index : largest(leads, most))
    {
      Json &row = rows.emplace_back(Json{{"name", shortened(*items[index].first)}});
      copy(*items[index].second, row, {lead});
      copy(*items[index].second, row, keys);
    }
    return {{"count", items.size()}, {"rows", std::move(rows)}};
  }

  Json residuals() const
  {
    const auto &rows = content.iterations.values();
    const std::size_t residual = column(content.iterations, "residual");
    std::vector<double> values;
    values.reserve(rows.size());
    for (const std::vector<Json> &row : rows)
      values.push_back(number(row[residual]));
    Json points = Json::array();
    for (const std::size_t index : thinned(values, most))
      points.push_back({index + 1, rows[index][residual]});
    return points;
  }

  /// The curves along interfaces, or if there are too many, those with the highest pressure.
  Json curves() const
  {
    const Table &table = content.interface_curves;
    const auto &rows = table.values();
    const std::size_t name = column(table, "interface");
    const std::size_t curve = column(table, "curve");
    const std::size_t pressure = column(table, "pressure");
    Indices starts;
    std::vector<double> peaks;
    for (std::size_t row = 0; row < rows.size(); ++row)
    {
      if (row == 0 || rows[row][curve] != rows[row - 1][curve] ||
          rows[row][name] != rows[row - 1][name])
      {
        starts.push_back(row);
        peaks.push_back(0);
      }
      peaks.back() = std::max(peaks.back(), std::abs(number(rows[row][pressure])));
    }
    starts.push_back(rows.size());

    const Indices chosen = largest(peaks, 1 + most / 50);
    Json list = Json::array();
    for (const std::size_t index : chosen)
    {
      const std::size_t start = starts[index];
      std::vector<double> pressures;
      for (std::size_t row = start; row < starts[index + 1]; ++row)
        pressures.push_back(number(rows[row][pressure]));
      const Indices kept = thinned(pressures, std::min(most / 2, 2 * most / chosen.size()));
      Json &entry = list.emplace_back(Json{{"name", shortened(rows[start][name])},
                                           {"curve", rows[start][curve]},
                                           {"peak", peaks[index]}});
      for (const char *key : {"s", "x", "y", "pressure", "shear", "opening", "slip"})
      {
        const std::size_t place = column(table, key);
        Json &values = entry[key];
        for (const std::size_t point : kept)
          values.push_back(rows[start + point][place]);
      }
    }
    return {{"count", peaks.size()}, {"rows", std::move(list)}};
  }

  const ReportContent &content;
  const Json &summary;
  std::size_t most;
};

/// In JSON a '<' can only be part of a string, where the escape means the same.
std::string without_tag_openers(const std::string &json)
{
  std::string result;
  std::size_t start = 0;
  for (std::size_t found = json.find('<'); found != std::string::npos;
       found = json.find('<', start))
  {
    result.append(json, start, found - start).append("\\u003c");
    start = found + 1;
  }
  return result.append(json, start);
}
} // namespace

std::string report_data(const ReportContent &content, const std::size_t most_bytes)
{
  for (std::size_t most = 2000;; most = most * 2 / 3)
  {
    std::string json = without_tag_openers(json_text(ReportDigest(content, most).run(), -1));
    if (json.size() <= most_bytes || most == 0)
      return json;
  }
}
} // namespace latincut
