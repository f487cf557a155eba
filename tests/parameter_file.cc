// Reading parameter files: syntax, encodings, overrides, formulas, messages, limits and records.

#include "tests.h"

#include <latincut/input/parameter_file.h>
#include <latincut/input/schema.h>
#include <latincut/input/spelling.h>
#include <latincut/input/text_file.h>

#include <deal.II/base/parameter_handler.h>

#include <boost/locale/encoding_utf.hpp>

#include <future>
#include <locale>
#include <sstream>

namespace
{
using namespace latincut;
using namespace latincut::tests;
using Lines = std::vector<std::string>;

// Out of the order in which they are printed, and with one key twice.
const Declaration later_keys("Test section", {{"Test vector", "0", "vector field", "A | b < c."},
                                              {"Test count", "3", "integer", "A count."}});
const Declaration earlier_keys("Test section", {{"Test file", "", "file", "A file."}});
const Declaration main_keys("Test section",
                            {{"Test value", "", "field", "A value."},
                             {"Test count", "3", "integer", "A count."}},
                            "For tests.");
const Declaration named_keys("Test section/*", {{"Hooke modulus", "1", "number", "A modulus."}},
                             "A named part.");

constexpr Variables all_variables = Variables::position_and_time;

Section section_of(const ParameterFile &file)
{
  return file.top().subsection("Test section");
}

/// The first of `lines` is line 2.
ParameterFile with_lines(const std::string &lines, const Lines &overrides = {})
{
  return ParameterFile::from_text("subsection Test section\n" + lines + "\nend\n", overrides);
}

Section with_value(const std::string &value)
{
  return section_of(with_lines("set Test value = " + value));
}

Field field_of(const std::string &formula)
{
  return with_value(formula).field("Test value", all_variables);
}

void write_file(const std::filesystem::path &file, const std::string &bytes)
{
  std::ofstream(file, std::ios::binary) << bytes;
}

std::string repeated(const std::string &text, const unsigned int count)
{
  std::string result;
  for (unsigned int index = 0; index < count; ++index)
    result += text;
  return result;
}

void check_text(const std::string &what, const std::string &text, const std::string &expected)
{
  check(what, text == expected, "got:\n" + text);
}

void check_file_refused(const std::string &what, const std::string &text, const Lines &words,
                        const Lines &overrides = {})
{
  check_refused(
      what, [&] { ParameterFile::from_text(text, overrides); }, words);
}

void check_formula_refused(const std::string &formula, Lines words)
{
  words.emplace_back("input.prm:2: Test section/Test value: ");
  check_refused(
      "refuses " + formula.substr(0, 30), [&] { field_of(formula); }, words);
}

template <typename Unit>
std::string encoded(const std::string &text, const bool big_endian)
{
  std::string bytes;
  for (const std::uint32_t unit : boost::locale::conv::utf_to_utf<Unit>(text))
    for (unsigned int byte = 0; byte < sizeof(Unit); ++byte)
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof(Unit) - 1 - byte : byte)));
  return bytes;
}

void check_spellings()
{
  const auto holds = [](const std::string &what, const std::string &bytes)
  {
    write_file("fichier d'été.prm", bytes);
    const auto parts = section_of(ParameterFile("fichier d'été.prm")).named_subsections();
    check(what, parts.size() == 1 && parts[0].name() == "Pièce 1" &&
                    parts[0].number("Hooke modulus") == -2.5);
  };
  const std::string clean =
      "subsection Test section\nsubsection Pièce 1\nset Hooke modulus = -2.5\nend\nend\n";
  const std::string marked = "\uFEFF" + clean;
  holds("UTF-8", clean);
  holds("UTF-8 with a mark", marked);
  for (const bool big : {false, true})
  {
    const std::string order = big ? "BE" : "LE";
    holds("UTF-16" + order, encoded<char16_t>(clean, big));
    holds("UTF-16" + order + " with a mark", encoded<char16_t>(marked, big));
    holds("UTF-32" + order, encoded<char32_t>(clean, big));
    holds("UTF-32" + order + " with a mark", encoded<char32_t>(marked, big));
  }
  holds("Windows-1252 with CRLF", "subsection Test section\r\nsubsection Pi\xE8"
                                  "ce 1\r\nset\xA0Hooke\x92s modulus = \x96"
                                  "2.5\r\nend\r\nend\r\n");
  holds("CR, tabs, case and typography",
        "SUBSECTION\ttest  SECTION\r\tSubsection Pièce 1\u00A0\r"
        "Set\u00A0hooke\u2019s\u202Fmodulus\t=\u00A0\u22122.5\rEnd\rEND");
  holds("comments, continuation and reopening",
        "# C:\\folder\\\nsubsection Test section # why\nsubsection Pièce 1\nend\nend\n"
        "subsection Test section\nsubsection PIÈCE 1\nset Hooke modulus = -2 \\ \n - 0.5 # "
        "1\nend\nend");
  holds("plain JSON", R"({"test section": {"Pièce 1": {"Hooke's modulus": -2.5}}})");

  dealii::ParameterHandler handler;
  handler.enter_subsection("Test section");
  handler.enter_subsection("Pièce 1");
  handler.declare_entry("Hooke modulus", "1");
  handler.set("Hooke modulus", "-2.5");
  handler.leave_subsection();
  handler.leave_subsection();
  for (const auto &[name, style] : {std::pair{"prm", dealii::ParameterHandler::PRM},
                                    std::pair{"JSON", dealii::ParameterHandler::JSON},
                                    std::pair{"short JSON", dealii::ParameterHandler::ShortJSON}})
  {
    std::ostringstream text;
    handler.print_parameters(text, style);
    holds(std::string("deal.II's ") + name, text.str());
  }

  struct DecimalComma : std::numpunct<char>
  {
    char do_decimal_point() const override { return ','; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale(), new DecimalComma));
  holds("a locale with a decimal comma", clean);
  std::locale::global(before);

  check("same_name", same_name("X  Min", "xmin") && !same_name("x min", "x max"));
  check_text("nearest_name", nearest_name("inclusoin", {"matrix", "inclusion"}), "inclusion");
  check_text("an escaped #", with_value("a\\#b # c").text("Test value"), "a#b");
}

void check_json()
{
  const auto file = ParameterFile::from_text(
      R"({"Constants": {"q": 2, "E_22": "q + 1"}, "Test section": {"part_21": {}, "<b>&\"x": {},
          "Test count": null, "Test value": [[1, "E_22"], [0.1, 4]]}})");
  const auto parts = section_of(file).named_subsections();
  check("JSON keeps order and names", file.constant_names() == Lines{"q", "E_22"} &&
                                          parts.size() == 2 && parts[0].name() == "part_21" &&
                                          parts[1].name() == "<b>&\"x");
  check("JSON arrays", section_of(file).numbers("Test value") == std::vector<double>{1, 3, 0.1, 4});
  check("JSON null", !section_of(file).has("Test count"));
  check_file_refused("JSON repeated key", "{\n\"Dimension\": 2\n,\n\"dimension\": 3}",
                     {"input.prm:4", "repeated", "input.prm:2"});
  check_file_refused("JSON unknown key", "{\"Test_20section\": {\n\n\"Test_20valeu\": 1}}",
                     {"input.prm:3", "'Test valeu'", "'Test value'"});
  check_file_refused("JSON syntax", "{\n\"Dimension\": 2,5}", {"input.prm:2", "JSON", "decimal"});
  check_file_refused("JSON without a value", R"({"Dimension": {"a": 2}})", {"\"value\""});
}

void check_mistakes()
{
  const std::string start = "subsection Test section\n";
  check_file_refused("unknown key", start + "\nset Tset value = 1\nend",
                     {"input.prm:3", "'Tset value'", "Did you mean 'Test value'?"});
  check_file_refused("key of another section", start + "set Hooke modulus = 1\nend",
                     {"input.prm:2", "'Hooke modulus' belongs in Test section/<name>"});
  check_file_refused("unknown section", "subsection Test sectoin\nend",
                     {"input.prm:1", "Did you mean 'Test section'?"});
  check_file_refused("repeated key",
                     start + "set Test count = 1\nend\n" + start + "set test count=1",
                     {"input.prm:5", "Test count", "repeated", "input.prm:2"});
  check_file_refused("missing end", "\n" + start, {"input.prm:2", "never closed"});
  check_file_refused("spare end", "end", {"input.prm:1", "no subsection"});
  check_file_refused("missing set", "Dimension = 2", {"input.prm:1", "set Key = value"});
  check_file_refused("missing =", "set Dimension 2", {"'=' is missing"});
  check_file_refused("include", "include other.prm", {"'include' is not supported"});
  check_file_refused("dimension 4", "set Dimension = 4", {"Dimension", "from 2 to 3"});
  check_file_refused("binary file", "\n\x01\x02", {"input.prm:2", "not text"});
  check_file_refused("cut UTF-16", "\xFF\xFE\x41", {"damaged"});

  write_file("empty.prm", "");
  for (const auto &[name, cause] :
       {std::pair{"absent.prm", "does not exist"}, std::pair{"empty.prm", "is empty"},
        std::pair{".", "directory"}, std::pair{"/dev/zero", "limit of 16 MiB"}})
    check_refused(std::string("file ") + name, [file = name] { ParameterFile{file}; },
                  {name, cause});

  check_file_refused("long line", "set Dimension = " + repeated("1 + \\\n", 30000), {"limit"});
  check_file_refused("long name", start + "subsection " + repeated("a", 101), {"limit of 100"});
  check_file_refused("deep JSON", repeated("{\"a\":", 100000), {"limit of 16"});
  std::string many = start;
  for (unsigned int index = 0; index <= 20000; ++index)
    many += "subsection " + std::to_string(index) + "\nend\n";
  check_file_refused("many subsections", many, {"input.prm:40002", "limit of 20000"});
}

void check_overrides()
{
  const auto file = ParameterFile::from_text(
      "subsection Constants\nset a = 1\nset b = 2 * a\nend\nsubsection Test section\n"
      "set Test value = b\nset Test count = 7\nsubsection One\nset Hooke modulus = 5\nend\nend");
  const auto changed =
      file.with({"constants/A=4", "test section/ONE/hooke's modulus = 6",
                 "Test section/Two/Hooke modulus=b == 8", "Test section/Test count="});
  const Section section = section_of(changed);
  const auto parts = section.named_subsections();
  check("--set replaces in place", section.number("Test value") == 8 &&
                                       parts.at(0).name() == "One" &&
                                       parts.at(0).number("Hooke modulus") == 6);
  check("--set adds", parts.size() == 2 && parts[1].number("Hooke modulus") == 1);
  check("--set unsets", !section.has("Test count") && section.integer("Test count", 0, 9) == 3);
  check("the original stays", section_of(file).number("Test value") == 2);
  check_text("place of --set", parts.at(1).place("Hooke modulus"),
             "--set 'Test section/Two/Hooke modulus=b == 8': Test section/Two/Hooke modulus");
  check("warns of an unused constant",
        changed.warnings().empty() && file.with({"Constants/aa=1"}).warnings().size() == 1);
  check_file_refused("--set unknown key", "", {"--set 'Dimenson=3'", "'Dimension'"},
                     {"Dimenson=3"});
  check_file_refused("--set without =", "", {"'=' is missing"}, {"Dimension"});
  check_file_refused("--set unsets nothing", "", {"no subsection"},
                     {"Test section/a/Hooke modulus="});
  check_file_refused("--set ambiguous", "subsection Constants\nset ab = 1\nset AB = 2\nend",
                     {"'ab' or 'AB'"}, {"Constants/Ab=3"});
}

void check_constants()
{
  const Lines names = {"E", "e", "h1", "g", "n", "eps", "width", "gamma", "stress", "c", "r", "ν"};
  std::string text = "subsection Constants\nset c0 = 1/3\n";
  std::string sum = "c0";
  for (unsigned int index = 0; index < names.size(); ++index)
  {
    text += "set " + names[index] + " = 2^" + std::to_string(index) + "\n";
    sum += " + " + names[index];
  }
  const auto file = ParameterFile::from_text(text + "end", {"Test section/Test value=" + sum});
  check_near("constants", section_of(file).number("Test value"), 4095 + 1. / 3, 1e-11);
  check_refused("misspelt constant",
                [&]
                { section_of(file.with({"Test section/Test value=widht"})).number("Test value"); },
                {"unknown constant 'widht'", "Did you mean 'width'?"});
  for (const std::string name : {"x", "z", "t", "pi", "sin"})
    check_file_refused("constant " + name, "", {"'" + name + "' is taken"},
                       {"Constants/" + name + "=1"});
  check_file_refused("constant with a blank", "", {"only letters"}, {"Constants/a b=1"});
  check_file_refused("constant below", "subsection Constants\nset a = b\nset b = 1\nend",
                     {"input.prm:2", "unknown constant 'b'", "above"});
}

void check_formulas()
{
  const double pi = std::acos(-1.);
  const std::vector<std::pair<std::string, double>> at_2_3_5 = {
      {"-x^2 + 2^y^2 - y**2", 499},
      {"x^-1 - -1.5E0 + .5 + 1.", 3.5},
      {"t <= 2 ? 1 : (t <= 5 ? x : y)", 2},
      {"x > 1 && y > 4 || t == 5", 1},
      {"x > 1 & y > 4 | t != 5", 0},
      {"0.5 && 1", 1},
      {"sign(-x) * sinh(asinh(-1e9)) / 1e9", 1},
      {"if(x < 0, sqrt(-x), pow(x, y))", 8},
      {"max(x, y, t) - MIN (x, y)", 3},
      {"int(2.6) + ceil(x/3) + floor(-x/3)", 3},
      {"log(exp(x)) + log10(100)", 4},
      {"erf(x) + erfc(x) + cot(x)*tan(x)", 2},
      {"sec(x)*cos(x) + csc(x)*sin(x)", 2},
      {"pi + Pi + atan2(x, 0)", 2.5 * pi}};
  for (const auto &[formula, expected] : at_2_3_5)
    check_near(formula, field_of(formula).value({2, 3, 0}, 5), expected, 1e-14 * expected);

  check("dependence", field_of("1 - 1").is_zero() && !field_of("2*pi").depends_on_position() &&
                          field_of("y").depends_on_position() && !field_of("y").depends_on_time() &&
                          field_of("t").depends_on_time() && !field_of("t").depends_on_position());
  check("z in 3D", section_of(with_lines("set Test value = z", {"Dimension=3"}))
                           .field("Test value", all_variables)
                           .value({1, 2, 3}) == 3);

  const std::vector<std::pair<std::string, std::string>> mistakes = {
      {"0,3", "decimal"},
      {"sqrt(0,3)", "decimal"},
      {"x = 1", "=="},
      {"0 < x < 1", "chained"},
      {"z", "2D"},
      {"2x", "missing between"},
      {"210 GPa", "units"},
      {"sqr(x)", "'sqrt'"},
      {"rand()", "unknown function"},
      {"(x", "closing"},
      {"x)", "opening"},
      {"x +", "too early"},
      {"x ? 1", "a : b"},
      {"pow(x)", "too few"},
      {"5%", "'%'"},
      {"1/0", "infinite"},
      {"1e999", "out of range"},
      {"free", "cannot be 'free'"},
      {repeated("(", 201) + "x", "limit of 200"},
      {repeated("x+", 8000) + "x", "limit of 16000"}};
  for (const auto &[formula, word] : mistakes)
    check_formula_refused(formula, {word});
  check("a formula at the limit", field_of(repeated("x+", 7999) + "x").value({1, 0, 0}) == 8000);
  check_refused("not finite at a point",
                [] {
                  field_of("max(0, sqrt(x)) + t").value({-1, 0.5, 0}, 2);
                },
                {"input.prm:2: Test section/Test value", "not a number", "(-1, 0.5) and t = 2"});
  check_refused("t in a field of position",
                [] { with_value("t").field("Test value", Variables::position); }, {"time"});
  check_refused("x in a number", [] { with_value("x").number("Test value"); }, {"depend on 'x'"});

  const Field shared = field_of("x + 2*t");
  const auto all_exact = [&shared](const double time)
  {
    bool exact = true;
    for (int step = 0; step < 200000; ++step)
      exact = exact && shared.value({1. * step, 0, 0}, time) == step + 2 * time;
    return exact;
  };
  auto other_thread = std::async(std::launch::async, all_exact, 1e6);
  check("two threads", all_exact(-1e6) && other_thread.get());
  bool distinct = true;
  for (int factor = 0; factor < 50; ++factor)
    distinct = distinct && field_of(std::to_string(factor) + "*x").value({1, 0, 0}) == factor;
  check("short-lived formulas", distinct && shared.value({1, 0, 0}, 1) == 3);
}

void check_values()
{
  const std::string key = "Test value";
  const std::vector<double> pair = {2, 5};
  check("components", with_value("2,5").numbers(key, 2) == pair &&
                          with_value("-1,-1,0").numbers(key, 3).size() == 3 &&
                          with_value("2.0,5").numbers(key) == pair &&
                          with_value("max(1, 2); 5").numbers(key) == pair &&
                          with_value("1,0,0; 0,1,0").numbers(key).size() == 6);
  for (const auto &[value, count] :
       {std::pair{"0,5; 1", 3U}, std::pair{"0,5, 1,5", 2U}, std::pair{"0,05", 2U},
        std::pair{"0.3, 1,5", 0U}, std::pair{"2,5", 0U}})
    check_refused(std::string("decimal comma in ") + value,
                  [&, text = value, size = count] { with_value(text).numbers(key, size); },
                  {"decimal"});
  check_refused("three for two", [&] { with_value("0, -1, 0").numbers(key, 2); },
                {"expected 2 components", "has 3"});
  check_refused("0 for two", [&] { with_value("0").fields(key, 2, all_variables); }, {"has 1"});
  check_refused("empty component", [&] { with_value("1,").numbers(key, 2); }, {"empty"});
  const auto held = with_value("Free, 2*t").fields_or_free(key, 2, all_variables);
  check("free", !held.at(0) && held.at(1).value_or(Field()).value({}, 3) == 6);

  check("words",
        with_value("TRUE").flag(key) && !with_value("false").flag(key) &&
            with_value("Auto").is(key, "auto") && !with_value("1").is(key, "auto") &&
            with_value("Plane  Stress").choice(key, {"a", "plane stress"}) == "plane stress");
  check("references", with_value("B c; a").references(key, {"a", "b c"}, "body") ==
                          std::vector<unsigned int>{1, 0});
  check_refused("unknown reference",
                [&] {
                  with_value("uper").references(key, {"a", "upper"}, "body");
                },
                {"unknown body 'uper'", "Did you mean 'upper'?"});
  check_refused("unknown choice", [&] { with_value("c").choice(key, {"a", "b"}); }, {"'a', 'b'"});
  check_refused("no flag", [&] { with_value("2").flag(key); }, {"true"});
  check("rounded integer", with_value("0.3/0.1").integer(key, 0, 9) == 3);
  check_refused("no integer", [&] { with_value("2.5").integer(key, 0, 9); }, {"whole", "2.5"});
  check_refused("not positive", [&] { with_value("0").positive_number(key); }, {"positive"});
  check_refused("negative", [&] { with_value("-1").non_negative_number(key); }, {"negative"});
  check_refused("missing key", [&] { with_value("").number(key); },
                {"input.prm:1: Test section/Test value", "missing"});

  const Section section = with_value("1");
  check_refused("unread key", [&] { section.has(key), section.reject_unread("here"); },
                {"input.prm:2", "has no effect here"});
  bool is_logic_error = false;
  try
  {
    section.number("Undeclared");
  }
  catch (const std::logic_error &)
  {
    is_logic_error = true;
  }
  check("undeclared key", is_logic_error);
}

void check_records()
{
  const auto read = [](const ParameterFile &file)
  {
    const Section section = section_of(file);
    section.text("Test value");
    section.fields("Test vector", 2, all_variables);
    read_text_file(section.path("Test file"));
    section.reject_unread("in this test");
    return file;
  };
  std::filesystem::create_directories("my data");
  write_file("my data/Bob’s.csv", "123456789");
  const auto file = read(ParameterFile::from_text(
      "subsection Test section\nset Test file = Bob’s.csv\nsubsection <b>&\"x\nend\nend",
      {"Test section/Test value=a #\\# b\\", "Constants/q=1 / 3"}, "my data/run.prm"));
  check_text("used values", file.used_values(),
             "set Dimension = 2\n\nsubsection Constants\n  set q = 1 / 3\nend\n\n"
             "subsection Test section\n  set Test value = a \\#\\\\# b\\ #\n  set Test file = " +
                 std::filesystem::canonical("my data/Bob’s.csv").string() +
                 "\n  set Test vector = 0, 0\n  subsection <b>&\"x\n  end\nend\n");
  const auto again = read(ParameterFile::from_text(file.used_values(), {}, "elsewhere/run.prm"));
  check_text("used values repeat the run", again.used_values(), file.used_values());
  // 0xCBF43926 is the published check value of CRC-32.
  // A default is left out, so that a key added later does not orphan the checkpoints.
  check("fingerprint",
        again.fingerprint() == Lines{"Constants/q = 1/3", "Test section/Test value = a#\\#b\\",
                                     "Test section/Test file = crc32:3421780262,bytes:9"});
}

void check_reference()
{
  const auto holds = [](const std::string &format, const std::string &part)
  {
    const std::string text = print_parameters(format);
    check("reference as " + format, text.find(part) != std::string::npos, text);
  };
  holds("markdown", "## Test section\n\nFor tests.\n\n"
                    "| Key | Value | Default | Meaning |\n|---|---|---|---|\n"
                    "| `Test value` | field |  | A value. |\n"
                    "| `Test count` | integer | `3` | A count. |\n"
                    "| `Test file` | file |  | A file. |\n"
                    "| `Test vector` | vector field | `0` | A \\| b \\< c. |\n\n"
                    "## Test section/\\<name>\n");
  holds("prm", "  # A named part.\n  # subsection <name>\n  #   # A modulus. [number]\n"
               "  #   set Hooke modulus = 1\n  # end\nend\n");
  holds("json", "\"Test count\": {\n      \"value\": \"3\",");
  for (const std::string format : {"prm", "json"})
  {
    const Section section = section_of(ParameterFile::from_text(print_parameters(format)));
    check("the " + format + " reference can be read",
          section.has("Test count") &&
              section.fields("Test vector", 3, all_variables)[2].is_zero());
  }
  check_refused("unknown format", [] { print_parameters("xml"); }, {"'xml'", "markdown"});
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               check_spellings();
               check_json();
               check_mistakes();
               check_overrides();
               check_constants();
               check_formulas();
               check_values();
               check_records();
               check_reference();
             });
}
