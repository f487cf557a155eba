// A seeded mutation fuzzer for parameter files, overrides and formulas, meant for the sanitizers:
//
//   fuzz_input SEED CASES [FILE]...
//
// Each case must be read cleanly or refused with an InputError. If it is read, its used values must
// be read back unchanged. A case that fails or crashes is left in the file fuzz_input.failure.

#include "mutator.h"

#include <latincut/base/error.h>
#include <latincut/input/declared_section.h>
#include <latincut/input/parameter_file.h>
#include <latincut/input/schema.h>
#include <latincut/input/text_file.h>
#include <latincut/input/text_tools.h>

#include <sanitizer/common_interface_defs.h>

#include <fstream>
#include <iostream>
#include <sstream>

namespace
{
using namespace latincut;
using namespace latincut::tests;

const char *const prm_sample = R"(set Dimension = 3
subsection Constants
  set E = 1/3 # a third
  set h1 = max(E, 2)^2
end
subsection Fuzz
  set Value = t <= 2 ? 0.5*(1 - abs(t - 1)) : if(x > 0 & y < 1, \
    pow(z, 2), -h1); free
  subsection a\#b
    set Value = min(sqrt(x^2 + y^2) - E, 1e-3), 2
  end
end
)";

const char *const json_sample = R"json({
  "Dimension": {"value": "2"}, "Constants": {"E_5f1": 2.5e3},
  "Fuzz": {"Value": [[1, "x*E_1"], [true, null]], "a_20b": {"Value": "sin(pi*y)"}}
})json";

const Declaration sample_keys("Fuzz", {{"Value", "0", "field", ""}});
const Declaration named_sample_keys("Fuzz/*", {{"Value", "", "field", ""}});

/// Declares the names of a seed file, so that the fuzzer needs no other part of the program.
void declare_names(const std::string &text)
{
  Texts path;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);)
  {
    line = input::split(line, "#=").front();
    if (line.rfind("subsection ", 0) == 0)
      path.push_back(path.empty() || line == "subsection Probes" ? line.substr(11) : "*");
    else if (line == "end" && !path.empty())
      path.pop_back();
    const bool is_key =
        line.rfind("set ", 0) == 0 && line != "set Dimension" && path != Texts{"Constants"};
    const Declaration names(input::joined(path, "/"),
                            is_key ? std::vector<Key>{{line.substr(4), "", "", ""}}
                                   : std::vector<Key>{});
  }
}

const Texts syntax = {"\nend\n",    "\nsubsection ",
                      "\nset ",     "=",
                      "#",          "\\",
                      "\\\n",       "\r",
                      "\t",         "{",
                      "}",          "[",
                      "]",          "\"",
                      "\"value\":", "_20",
                      "_c3",        "\\u0000",
                      "/",          "*",
                      "'s",         "\uFEFF",
                      "\u00A0",     "\u2212",
                      "é",          "\xFF\xFE",
                      "\xE2\x88"};
const Texts formula_parts = {"x",    "t",   "1",    "0",     "1e308", ".5",   "1e", "pi", "(",
                             ")",    "(x)", "+",    "-",     "*x",    "/0",   "^2", "^",  "<",
                             "==",   "&&",  "|",    "?",     ":",     "x?1:", ",",  ",1", ";",
                             "min(", "if(", "sum(", "sqrt(", "free",  " "};

template <typename Action>
void allow_refusal(const Action &action)
{
  try
  {
    action();
  }
  catch (const InputError &error)
  {
    if (std::string(error.what()).empty())
      throw std::logic_error("a refusal has no message");
  }
}

/// Reads each key that is set as each type of value.
void read_everything(const Section &section, const input::DeclaredSection &declared)
{
  for (const Key *key : declared.keys())
    if (const std::string &name = key->name; section.has(name))
    {
      allow_refusal([&] { section.integer(name, 0, 100); });
      allow_refusal([&] { section.flag(name); });
      allow_refusal([&] { section.references(name, {"upper", "lower"}, "body"); });
      allow_refusal(
          [&]
          {
            for (const auto &field : section.fields_or_free(name, 0, Variables::position_and_time))
              field.value_or(Field()).value({0.5, -1, 0}, 1);
          });
    }
  for (const input::DeclaredSection *child : declared.subsections())
    if (child->name() != "*")
      read_everything(section.subsection(child->name()), *child);
    else
      for (const Section &named : section.named_subsections())
        read_everything(named, *child);
}

struct Case
{
  std::string text;
  Texts overrides;
};

Case &present_case()
{
  static Case present;
  return present;
}

void save_present_case()
{
  std::ofstream("fuzz_input.failure", std::ios::binary) << present_case().text;
  std::cerr << "The input is in fuzz_input.failure. Overrides: "
            << input::joined(present_case().overrides, " | ") << '\n';
}

/// Whether the file was accepted.
bool run_case(const Case &given)
{
  std::optional<ParameterFile> file;
  allow_refusal([&] { file = ParameterFile::from_text(given.text, given.overrides); });
  if (!file)
    return false;
  read_everything(file->top(), input::DeclaredSection::root());
  const ParameterFile again = ParameterFile::from_text(file->used_values());
  if (again.used_values() != file->used_values() || again.fingerprint() != file->fingerprint())
    throw std::logic_error("the used values do not repeat the run");
  return true;
}

void fuzz(const unsigned long seed, const unsigned long cases, const Texts &files)
{
  Texts samples = {prm_sample, json_sample};
  for (const std::string &file : files)
  {
    samples.push_back(read_text_file(file));
    declare_names(samples.back());
  }

  Mutator mutator(seed, syntax, formula_parts);
  unsigned long accepted = 0;
  for (unsigned long index = 0; index < cases; ++index)
  {
    const std::size_t kind = mutator.below(8);
    if (kind == 0)
      present_case() = {prm_sample, {mutator.mutated("Fuzz/a b/Value=x^2, E", samples)}};
    else if (kind < 4)
      present_case() = {"", {"Fuzz/Value=" + mutator.values_in_a_row()}};
    else if (kind < 6)
      present_case() = {mutator.mutated(samples[kind - 4], samples), {}};
    else
      present_case() = {mutator.mutated(mutator.one_of(samples), samples), {}};
    accepted += run_case(present_case()) ? 1 : 0;
  }
  std::cout << cases << " cases: " << accepted << " read, " << cases - accepted << " refused\n";
}
} // namespace

int main(int argc, char **argv)
{
  if (argc < 3)
  {
    std::cerr << "usage: fuzz_input SEED CASES [FILE]...\n";
    return 2;
  }
  present_case();
  __sanitizer_set_death_callback(save_present_case);
  try
  {
    fuzz(std::stoul(argv[1]), std::stoul(argv[2]), {argv + 3, argv + argc});
  }
  catch (const std::exception &error)
  {
    std::cerr << "FAILED: " << error.what() << '\n';
    save_present_case();
    return 1;
  }
  return 0;
}
