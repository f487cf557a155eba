// A seeded fuzzer for particle tables, dumps and tables of values, meant for the sanitizers:
//
//   fuzz_tables SEED CASES
//
// Tables written in random dialects must be read back exactly; only doubtful ones may be refused.
// Mutated samples must be refused with a FileError, or else give values that can be used. A case
// that fails or crashes is left in the file fuzz_tables.case.

#include "random_tables.h"

#include <latincut/geometry/sources/messages.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <set>

namespace
{
using namespace latincut;
using namespace latincut::tests;

const char *const case_file = "fuzz_tables.case";

const std::string &recorded(const std::string &text)
{
  std::filesystem::remove(case_file);
  std::ofstream(case_file, std::ios::binary) << text;
  return text;
}

template <unsigned int dimension>
void use_particles(const std::string &text)
{
  const std::vector<Particle> particles = parse_particle_table(text, dimension);
  require(!particles.empty(), "a table without particles was accepted");
  for (const auto &[centre, radius] : particles)
    require(radius > 0 && std::isfinite(radius) && std::isfinite(centre[0]) &&
                std::isfinite(centre[1]) && std::isfinite(centre[2]),
            "a particle has no size or no place");
}

void use_values(const std::string &text)
{
  const ValueTable table = parse_value_table(text);
  require(!table.names.empty() && !table.rows.empty(), "a table without values was accepted");
  require(std::set<std::string>(table.names.begin(), table.names.end()).size() ==
              table.names.size(),
          "two columns have one name");
  for (const std::string &name : table.names)
    require(!name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
                std::all_of(name.begin(), name.end(),
                            [](const unsigned char letter)
                            { return std::isalnum(letter) != 0 || letter == '_'; }),
            "a name cannot stand in a formula");
  for (const auto &[label, values] : table.rows)
    require(values.size() == table.names.size() && table.lines.count(label) == 1 &&
                std::all_of(values.begin(), values.end(),
                            [](const double value) { return std::isfinite(value); }),
            "a row is incomplete");
}

struct Format
{
  void (*use)(const std::string &);
  Texts samples;
};

const std::string dream3d_sample = "2\nFeature_ID,AvgEulerAngles_0,AvgEulerAngles_1,NumNeighbors\n"
                                   "1,0.5,1.5,1\n2,0.25,3,1\n"
                                   "2\nFeature_ID,NumNeighbors,NeighborList\n1,1,2\n2,1,1\n";

std::vector<Format> formats()
{
  const std::string start = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS";
  const std::string atoms = "2 0.5 0.25 0 1\n1 1.5 -0.5 0 0.5\n";
  const std::string plain = start + "\n0 9\n0 9\n-1 1\nITEM: ATOMS id x y z radius\n" + atoms;
  return {{use_particles<2>,
           {"# columns: Particle ID x (mm) y (mm) d in mm\n1 0 0 1\n# id x y d\n2 1 1 1\n",
            ",label,centroid-0,centroid-1,area\n0,1,2.5,3,12\n",
            " \tArea\tX\tY\tSlice\tnote\n1\t3\t0\t0\t1\tbig\n2\t3\t4\t0\t1\n",
            "# centres x, y and radii\n0 1 2\n3 4 5 big\n", plain}},
          {use_particles<3>,
           {"Labels\n\"Volume3d (mm^3)\",BaryCenterX,BaryCenterY,BaryCenterZ\n1,2,3,4\n",
            "ITEM: UNITS\nsi\nITEM: TIME\n0.5\n" + plain + plain,
            start + " xy xz yz pp pp ff\n0 9 1\n0 9 -1\n0 9 2\nITEM: ATOMS id xs ys zs radius\n" +
                atoms,
            start + " abc origin pp pp pp\n9 1 0 0\n0 9 0 1\n1 0 9 2\n" +
                "ITEM: ATOMS id xsu ysu zsu diameter\n" + atoms}},
          {use_values,
           {dream3d_sample, "Grains\nname;Grain;E (GPa);c[1]\n;-;GPa;\na;1;2,5;3\nb;2;4;5\n",
            "# phase \u03c61 \u03a6\n1,2,3\n2,3.5,4\n"}}};
}

void mutate_samples(const unsigned long seed, const unsigned long cases)
{
  // Mutations of a sample that is refused anyway would reach little.
  const std::vector<Format> all = formats();
  for (const Format &format : all)
    for (const std::string &sample : format.samples)
      format.use(recorded(sample));

  Mutator mutator(
      seed, {"\n", "\r", "\t", " ", ",", ";", "\"", "#", ":", "(", "]", "ITEM: ", "ATOMS", "\xFF"},
      {"0", "1", "-", ".", "e", " x", "1e308", "1e-320", "nan", "9223372036854775807", "1,250"});
  unsigned long refused = 0;
  for (unsigned long index = 0; index < cases; ++index)
    try
    {
      const Format &format = all[mutator.below(all.size())];
      format.use(recorded(mutator.mutated(mutator.one_of(format.samples), format.samples)));
    }
    catch (const FileError &)
    {
      ++refused;
    }
  std::cout << cases << " mutations: " << cases - refused << " read, " << refused << " refused\n";
}

/// Returns whether `read` accepted the table.
template <typename Read>
bool read_unless_doubtful(const RandomTables::Written &table, const Read &read)
{
  try
  {
    read(recorded(table.text));
    return true;
  }
  catch (const FileError &error)
  {
    const std::string message = error.what();
    require(table.is_doubtful, "a sound table was refused: " + message);
    require(message.rfind("line ", 0) == 0, "a refusal names no line: " + message);
    return false;
  }
}

bool read_particles_back(RandomTables &tables, const unsigned int dimension)
{
  std::vector<Particle> expected;
  const auto read = [&](const std::string &text)
  {
    const std::vector<Particle> found = parse_particle_table(text, dimension);
    require(std::equal(found.begin(), found.end(), expected.begin(), expected.end(),
                       [](const Particle &first, const Particle &second)
                       { return first.centre == second.centre && first.radius == second.radius; }),
            "other particles were read than written");
  };
  return read_unless_doubtful(tables.particle_table(dimension, expected), read);
}

bool read_values_back(RandomTables &tables)
{
  std::map<std::string, std::map<long long, double>> expected;
  const auto read = [&](const std::string &text)
  {
    const ValueTable table = parse_value_table(text);
    decltype(expected) found;
    for (const auto &[label, values] : table.rows)
      for (std::size_t index = 0; index < values.size(); ++index)
        found[table.names[index]][label] = values[index];
    require(found == expected, "other values were read than written");
  };
  return read_unless_doubtful(tables.value_table(expected), read);
}

void read_tables_back(const unsigned long seed, const unsigned long cases)
{
  RandomTables tables(seed);
  unsigned long read = 0;
  for (unsigned long index = 0; index < cases; ++index)
    if (index % 3 == 0 ? read_values_back(tables) : read_particles_back(tables, 1 + index % 3))
      ++read;
  std::cout << cases << " random tables: " << read << " read, " << cases - read << " refused\n";
}

void check_known_values()
{
  const ValueTable features = parse_value_table(recorded(dream3d_sample));
  require(features.names == Texts{"AvgEulerAngles_0", "AvgEulerAngles_1", "NumNeighbors"} &&
              features.rows == decltype(features.rows){{1, {0.5, 1.5, 1}}, {2, {0.25, 3, 1}}} &&
              features.lines == decltype(features.lines){{1, 3}, {2, 4}},
          "DREAM.3D's features were misread");
  require(
      parse_value_table(recorded("phase,\u03c61,\u03a6 (\u00b0),c[2],2nd try\n7,1,2,3,4")).names ==
          Texts{"phi1", "Phi", "c_2", "_2nd_try"},
      "titles got the wrong names");

  for (const auto &[text, start] : std::map<std::string, std::string>{
           {"id,E\n1,2\n1,3\n", "line 3: the label 1 already stands in line 2"},
           {"id,E\n1.5,2\n", "line 2: the label 1.5 is no whole number"},
           {"id,E (GPa),E [MPa]\n1,2,3\n", "line 1: the columns 'E (GPa)' and 'E [MPa]'"},
           {"id,grain,E\n1,2,3\n", "line 1: both 'id' and 'grain'"},
           {"id,E,nu\n1,n/a,0\n2,3,0\n", "line 2: 'n/a' is no number"},
           {"id,E\n1,2\nMean,2\n", "line 3: the row 'Mean'"},
           {"id,name\n1,steel\n", "line 1: no titled column of numbers"},
           {"1,2\n2,3\n", "line 1: no header"},
           {"3\nFeature_ID,E\n1,2\n", "line 1: there should be 3 features"}})
  {
    std::string message = "it was accepted";
    try
    {
      parse_value_table(recorded(text));
    }
    catch (const FileError &error)
    {
      message = error.what();
    }
    require(message.rfind(start, 0) == 0, "a wrong table was not refused as expected: " + message);
  }
}
} // namespace

int main(int argc, char **argv)
{
  if (argc != 3)
  {
    std::cerr << "usage: fuzz_tables SEED CASES\n";
    return 2;
  }
  try
  {
    check_known_values();
    read_tables_back(std::stoul(argv[1]), std::stoul(argv[2]));
    mutate_samples(std::stoul(argv[1]), std::stoul(argv[2]));
    std::filesystem::remove(case_file);
  }
  catch (const std::exception &error)
  {
    std::cerr << "FAILED: " << error.what() << "\nThe input is in " << case_file << ".\n";
    return 1;
  }
  return 0;
}
