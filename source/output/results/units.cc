#include <latincut/input/schema.h>
#include <latincut/input/spelling.h>
#include <latincut/output/results/units.h>

#include <algorithm>
#include <cmath>

namespace latincut
{
namespace
{
const Declaration units_key("", {{"Units", "", "force, length",
                                  "The units in which the file is written, as in `N, mm`. They "
                                  "label the report, and convert nothing."}});

struct NamedUnit
{
  std::string name;
  std::string kind;
  /// In newtons, metres or pascals.
  double size;
};

const std::vector<NamedUnit> &known_units()
{
  constexpr double pound = 4.4482216152605;
  constexpr double inch = 0.0254;
  constexpr double psi = pound / inch / inch;
  static const std::vector<NamedUnit> units = {{"pN", "force", 1e-12},
                                               {"nN", "force", 1e-9},
                                               {"uN", "force", 1e-6},
                                               {"µN", "force", 1e-6},
                                               {"μN", "force", 1e-6},
                                               {"mN", "force", 1e-3},
                                               {"N", "force", 1},
                                               {"kN", "force", 1e3},
                                               {"MN", "force", 1e6},
                                               {"GN", "force", 1e9},
                                               {"dyn", "force", 1e-5},
                                               {"kgf", "force", 9.80665},
                                               {"lbf", "force", pound},
                                               {"kip", "force", 1e3 * pound},
                                               {"nm", "length", 1e-9},
                                               {"um", "length", 1e-6},
                                               {"µm", "length", 1e-6},
                                               {"μm", "length", 1e-6},
                                               {"mm", "length", 1e-3},
                                               {"cm", "length", 1e-2},
                                               {"m", "length", 1},
                                               {"km", "length", 1e3},
                                               {"in", "length", inch},
                                               {"ft", "length", 12 * inch},
                                               {"Pa", "stress", 1},
                                               {"kPa", "stress", 1e3},
                                               {"MPa", "stress", 1e6},
                                               {"GPa", "stress", 1e9},
                                               {"TPa", "stress", 1e12},
                                               {"psi", "stress", psi},
                                               {"ksi", "stress", 1e3 * psi},
                                               {"psf", "stress", psi / 144}};
  return units;
}

std::string stress_unit(const NamedUnit &force, const NamedUnit &length)
{
  constexpr double rounding = 1e-9;
  for (const NamedUnit &unit : known_units())
    if (unit.kind == "stress" &&
        std::abs(unit.size * length.size * length.size / force.size - 1) < rounding)
      return unit.name;
  return force.name + '/' + length.name + "²";
}

void warn_of_step_files(const Section &top, const std::string &length, Log &log)
{
  for (const Section &level_set : top.subsection("Level sets").named_subsections())
  {
    if (!level_set.has("File") || level_set.has("Scale"))
      continue;
    const std::string extension = level_set.path("File").extension().string();
    if (same_name(extension, ".step") || same_name(extension, ".stp"))
      log.warn_once("units", level_set.place("File") +
                                 ": a STEP file is read in mm, but Units names " + length +
                                 "; convert it with Scale");
  }
}
} // namespace

Json read_units(const Section &top, Log &log)
{
  if (!top.has("Units"))
    return {};
  const std::string form = "needs one unit of force and one of length, as in 'N, mm'";
  std::map<std::string, NamedUnit> named;
  for (const std::string &name : top.names("Units"))
  {
    const auto unit = std::find_if(known_units().begin(), known_units().end(),
                                   [&name](const NamedUnit &known) { return known.name == name; });
    if (unit == known_units().end())
      top.fail("Units", "unknown unit '" + name +
                            "'. Forces are N with a prefix from p to G, dyn, kgf, lbf or kip, and "
                            "lengths nm, um, mm, cm, m, km, in or ft. Letter case counts");
    if (!named.emplace(unit->kind, *unit).second)
      top.fail("Units", form);
  }
  if (named.count("force") == 0 || named.count("length") == 0)
    top.fail("Units", form);
  const NamedUnit &force = named["force"];
  const NamedUnit &length = named["length"];
  const std::string stress = stress_unit(force, length);
  if (named.count("stress") > 0 && named["stress"].name != stress)
    top.fail("Units",
             text("with ", force.name, " and ", length.name, ", stresses and moduli are in ",
                  stress, ", not in ", named["stress"].name,
                  ". Nothing is converted, so the units must fit together"));
  if (length.name != "mm")
    warn_of_step_files(top, length.name, log);
  return {{"force", force.name}, {"length", length.name}, {"stress", stress}};
}
} // namespace latincut
