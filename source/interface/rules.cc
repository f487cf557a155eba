#include <latincut/interface/rules.h>

namespace latincut
{
namespace
{
const Declaration all_interface_keys("Interfaces",
                                     {{"Contact distance", "0", "number",
                                       "Bodies with less void than this between them can touch, "
                                       "and the void's width is their gap."}},
                                     "The keys here hold wherever no subsection does.");

const Declaration some_interface_keys(
    "Interfaces/*",
    {{"Bodies", "", "two names",
      "The pair of bodies. Name a body that has `Split` twice to mean the contacts between its own "
      "particles or pieces."},
     {"Where", "", "condition",
      "Only where this condition on x, y and z holds. The default is everywhere."},
     {"Preload", "", "number",
      "The total normal force, which may depend on `t`. One even take-up reaches it: a bond is "
      "pulled together, and a contact is pressed. Each pair of bodies that `Bodies` stands for "
      "gets it."},
     {"Lock time", "", "number",
      "The end of the step after which the take-up stays as it is, as in a bolt that has been "
      "tightened. The default is never."}},
    "A law for one pair of bodies, or for a part of their interface. A later subsection wins, and "
    "none inherits the keys above.");

const LawKeys law_keys({{"Law", "frictionless", "frictionless, bonded, coulomb, cohesive",
                         "The law of the interface."},
                        {"Initial gap", "0", "field",
                         "Frictionless and Coulomb contact: a clearance, or an interference if "
                         "negative, beside what the geometry has. It may depend on `t`."},
                        {"Fluid pressure", "", "field",
                         "It pushes both faces apart, also where they touch, and may depend on "
                         "`t`. The law carries the rest, which is what the results show."},
                        {"Overlap", "covered", "covered, interference",
                         "Frictionless and Coulomb contact, where two bodies overlap. `covered`: "
                         "the later region takes the place. `interference`: the depth to which it "
                         "enters the earlier body is their interference, as in a press fit."}});

void read_preload(InterfaceRule &rule)
{
  const Section &section = rule.section;
  if (!section.has("Preload"))
  {
    if (section.has("Lock time"))
      section.fail("Lock time", "has no effect without a Preload");
    return;
  }
  rule.preload = section.field("Preload", Variables::position_and_time);
  if (rule.preload->depends_on_position())
    section.fail("Preload", "is a total force, so it cannot depend on the position");
  if (rule.law->least_search_direction() > 0)
    section.fail("Preload", "needs a law that does not soften, such as bonded or frictionless");
  if (section.has("Lock time"))
    rule.lock_time = section.positive_number("Lock time");
}

InterfaceRule read_rule(const Section &section, const bool is_for_pair)
{
  const std::string name = section.choice("Law", Laws::names());
  InterfaceRule rule{section, Laws::entries().at(name)(section), Field(), Field(1)};
  if (rule.law->uses_gap())
  {
    rule.gap = section.field("Initial gap", Variables::position_and_time);
    rule.overlap_interferes = section.choice("Overlap", {"covered", "interference"}) != "covered";
  }
  if (section.has("Fluid pressure"))
    rule.fluid_pressure = section.field("Fluid pressure", Variables::position_and_time);
  if (is_for_pair)
    read_preload(rule);
  section.reject_unread("with Law = " + name);
  return rule;
}
} // namespace

std::vector<InterfaceRule> read_interface_rules(const Section &interfaces)
{
  interfaces.non_negative_number("Contact distance");
  interfaces.text("Touching tolerance");
  std::vector<InterfaceRule> rules = {read_rule(interfaces, false)};
  for (const Section &section : interfaces.named_subsections())
  {
    if (section.names("Bodies").size() != 2)
      section.fail("Bodies", "needs the names of exactly two bodies");
    const Field where =
        section.has("Where") ? section.field("Where", Variables::position) : Field(1);
    rules.push_back(read_rule(section, true));
    rules.back().where = where;
  }
  return rules;
}

InterfaceRule seam_rule(const Section &unit_cell)
{
  InterfaceRule rule{unit_cell, Laws::entries().at("bonded")(unit_cell), Field(), Field(1)};
  rule.is_seam = true;
  return rule;
}
} // namespace latincut
