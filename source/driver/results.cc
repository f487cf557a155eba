#include <latincut/driver/memory.h>
#include <latincut/driver/results.h>
#include <latincut/output/results/files.h>
#include <latincut/output/results/unit_cell.h>

namespace latincut
{
namespace
{

/// The sum of the dissipated energies, and the highest peaks, of all bodies and interfaces.
void add_totals(Json &row, const Json &results)
{
  double dissipated = 0;
  Json peaks = Json::object();
  for (const char *group : {"bodies", "interfaces"})
    for (const Json &member : results[group])
    {
      dissipated += member.value("dissipated_energy", 0.);
      for (const char *key : {"max_von_mises", "max_plastic_strain", "max_pressure"})
        if (member.contains(key) && (!peaks.contains(key) || member[key] > peaks[key]))
          peaks[key] = member[key];
    }
  row["dissipated_energy"] = dissipated;
  row.update(peaks);
}
} // namespace

Results::Results(std::filesystem::path folder, Log &log) : folder(std::move(folder)), log(log) {}

void Results::restore(const Json &progress)
{
  record = progress;
  for (const Json &warning : record["warnings"])
    log.warn(warning);
}

void Results::add_iteration(const double time, const unsigned int iteration, const double residual)
{
  record["iterations"].push_back({n_steps() + 1, time, iteration, residual});
}

void Results::add_step(const Json &step)
{
  record["steps"].push_back(step);
  record["warnings"] = log.warnings();
}

void Results::add_field_file(const std::string &series, const std::string &file)
{
  record["series"][series].push_back(Json::array({record["steps"].back()["time"], file}));
}

Json Results::summary() const
{
  Json summary = {{"format", 1}, {"converged", false}, {"iterations", 0}};
  if (n_steps() > 0)
    summary.update(record["steps"].back());
  summary["converged"] = finished && failure.empty();
  summary["iterations"] = record["iterations"].size();
  if (!summary["converged"])
    summary["failure"] = failure.empty() ? "the run has not reached its last step" : failure;
  if (!units.is_null())
    summary["units"] = units;
  summary["steps"] = record["steps"];
  summary["warnings"] = log.warnings();
  summary["timings"] = log.timings();
  summary["peak_memory_mb"] = peak_megabytes();
  return summary;
}

Table Results::iterations() const
{
  Table table({"step", "time", "iteration", "residual"});
  for (const Json &row : record["iterations"])
    table.add_values(row.get<std::vector<Json>>());
  return table;
}

void Results::write() const
{
  const Json content = summary();
  mpi::on_root(
      [&]
      {
        Table steps({"step", "time"});
        for (std::size_t step = 0; step < n_steps(); ++step)
        {
          Json row = {{"step", step + 1}};
          row.update(scalar_results(record["steps"][step]));
          steps.add_row(row);
        }
        write_file(folder / "steps.csv", {steps.csv()});
        write_file(folder / "iterations.csv", {iterations().csv()});
        for (const auto &series : record["series"].items())
          write_file(folder / (series.key() + ".pvd"),
                     {pvd_text(series.value().get<std::vector<std::pair<double, std::string>>>())});
        write_file(folder / "log.txt", {log.transcript()});
        write_file(folder / "summary.json", {json_text(content)});
      });
}

Json scalar_results(const Json &results)
{
  // More would give a spreadsheet too many columns; summary.json has them.
  constexpr std::size_t most_interfaces = 20;
  constexpr std::size_t most_bodies = 200;
  Json row = Json::object();
  for (const char *key :
       {"h", "value", "constants", "time", "converged", "iterations", "residual", "cells", "dofs",
        "strain_energy", "estimated_error", "errors", "condition_number", "failure"})
    if (results.contains(key))
      row[key] = results[key];
  if (!results.contains("bodies") || !results.contains("interfaces"))
    return row;
  add_totals(row, results);
  if (results.contains("unit_cell"))
    row["unit_cell"] = unit_cell_columns(results["unit_cell"]);
  for (const char *key : {"boundaries", "probes"})
    if (results.contains(key))
      row[key] = results[key];
  if (results["interfaces"].size() <= most_interfaces)
    row["interfaces"] = results["interfaces"];
  if (results["bodies"].size() <= most_bodies)
    for (Json &body : row["bodies"] = results["bodies"])
      body.erase("solver");
  return row;
}

std::string results_text(const Json &summary)
{
  constexpr std::size_t most_rows = 12;
  std::string result;
  const auto add_table =
      [&](const char *group, const char *title, const std::vector<const char *> &keys)
  {
    if (!summary.contains(group) || summary[group].empty())
      return;
    Table table;
    std::size_t count = 0;
    for (const auto &item : summary[group].items())
    {
      Json row = {{title, item.key()}};
      for (const char *key : keys)
        if (item.value().contains(key))
          row[key] = item.value()[key];
      if (count++ < most_rows)
        table.add_row(row);
    }
    result += '\n' + table.aligned() +
              (count > most_rows ? text("  and ", count - most_rows, " more\n") : "");
  };
  add_table("bodies", "body",
            {"volume", "dofs", "strain_energy", "max_von_mises", "max_plastic_strain",
             "plastic_fraction"});
  add_table("interfaces", "interface",
            {"area", "contact_fraction", "max_pressure", "max_opening", "max_slip"});
  add_table("boundaries", "boundary", {"area", "reaction"});
  add_table("probes", "probe", {"body", "displacement"});
  if (summary.contains("unit_cell"))
    result += unit_cell_text(summary["unit_cell"]);
  Json totals = Json::object();
  for (const char *key : {"strain_energy", "estimated_error", "errors", "condition_number"})
    if (summary.contains(key))
      totals[key] = summary[key];
  Table table;
  table.add_row(totals);
  return totals.empty() ? result : result + '\n' + table.aligned();
}
} // namespace latincut
