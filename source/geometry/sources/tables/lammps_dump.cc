#include <latincut/geometry/sources/tables/lammps_box.h>
#include <latincut/geometry/sources/tables/lammps_dump.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/split.hpp>

#include <algorithm>
#include <cctype>
#include <cmath>

namespace latincut
{
namespace
{
/// The words "ITEM:" and "ATOMS" stand before the titles.
constexpr std::size_t words_before_titles = 2;
/// A data file gives its box within this many rows.
constexpr std::size_t rows_that_tell_lammps = 30;
const std::string dump_wanted = "Write it by 'dump ID all custom N FILE id x y z radius'";

bool is_dump_item(const TableRow &row)
{
  return row.cells.size() > 1 && row.cells[0] == "ITEM:";
}

bool is_box_of_data_file(const TableRow &row)
{
  return row.cells.size() > 3 && row.cells[2] == "xlo" && row.cells[3] == "xhi";
}

std::optional<TableRow> next_dump_row(TableReader &reader)
{
  std::optional<TableRow> row = reader.next();
  while (row && row->is_comment)
    row = reader.next();
  // In text from a web page, no-break spaces join the words, and reach here as blanks in a cell.
  if (row && !row->cells.empty() && row->cells[0].rfind("ITEM: ", 0) == 0)
  {
    const std::string line = boost::algorithm::join(row->cells, " ");
    boost::algorithm::split(
        row->cells, line, [](const char sign) { return sign == ' '; }, boost::token_compress_on);
  }
  return row;
}

/// A row of the values that belong to `item`.
TableRow value_of_item(TableReader &reader, const TableRow &item)
{
  const std::optional<TableRow> row = next_dump_row(reader);
  if (!row || is_dump_item(*row))
    throw error_in_row(item, "'" + boost::algorithm::join(item.cells, " ") +
                                 "' lacks its values. Copy or write the dump again");
  return *row;
}

struct DumpFrame
{
  std::string timestep;
  /// The row that states the number of atoms.
  std::optional<TableRow> stated_count;
  std::optional<LammpsBox> box;
  TableRow header;
  std::size_t n_atoms = 0;
  /// Stands before the first atom.
  std::optional<TableReader> atoms;
};

/// Checks the shape of a frame's atoms without reading their numbers. Returns the row after them.
std::optional<TableRow> pass_atoms(TableReader &reader, DumpFrame &frame)
{
  frame.atoms = reader;
  const std::size_t n_titles = frame.header.cells.size() - words_before_titles;
  std::optional<TableRow> row = next_dump_row(reader);
  for (; row && !is_dump_item(*row); row = next_dump_row(reader), ++frame.n_atoms)
    if (row->cells.size() != n_titles)
      throw error_in_row(*row, "there are " + std::to_string(row->cells.size()) +
                                   " cells, but line " + std::to_string(frame.header.line) +
                                   " names " + std::to_string(n_titles) +
                                   " columns. Copy or write the dump again");
  if (frame.stated_count &&
      dump_number(*frame.stated_count, 0, "the number of atoms") != frame.n_atoms)
    throw error_in_row(*frame.stated_count, "the frame should have " +
                                                frame.stated_count->cells[0] + " atoms, but has " +
                                                std::to_string(frame.n_atoms) +
                                                ". Copy the dump again, or correct the number");
  return row;
}

/// Reads the frame that starts at `row`, and moves `row` on to the next frame.
DumpFrame pass_frame(TableReader &reader, std::optional<TableRow> &row)
{
  DumpFrame frame;
  const TableRow start = *row;
  for (; row; row = next_dump_row(reader))
  {
    if (!is_dump_item(*row))
      throw error_in_row(*row, "a line that starts with 'ITEM:' should stand here. " + dump_wanted);
    const std::string &name = row->cells[1];
    if (name == "ATOMS")
    {
      frame.header = *row;
      row = pass_atoms(reader, frame);
      return frame;
    }
    if (name == "TIMESTEP")
      frame.timestep = value_of_item(reader, *row).cells[0];
    else if (name == "NUMBER" && row->cells.back() == "ATOMS")
      frame.stated_count = value_of_item(reader, *row);
    else if (name == "BOX")
      frame.box.emplace(*row, std::array<TableRow, 3>{value_of_item(reader, *row),
                                                      value_of_item(reader, *row),
                                                      value_of_item(reader, *row)});
    else if (name == "TIME" || name == "UNITS")
      value_of_item(reader, *row);
    else
      throw error_in_row(*row, "'" + boost::algorithm::join(row->cells, " ") +
                                   "' is no part of a dump of atoms. " + dump_wanted);
  }
  throw error_in_row(start, "this frame ends before its atoms. Remove it, or copy the dump again");
}

/// Turns a row of atoms into a particle.
class AtomColumns
{
public:
  AtomColumns(const DumpFrame &frame, const unsigned int dimension)
      : frame(frame), dimension(dimension), id(column("id"))
  {
    // The radius of an ellipsoid or a superquadric is that of a ball around it.
    if (column("shapex") || column("blockiness1") || column("roundness1"))
      throw error_in_row(frame.header, "the particles have a shape, but only balls can be read. "
                                       "Leave those columns out if they are balls");
    find_position();
    size = column("radius");
    is_diameter = !size;
    if (is_diameter)
      size = column("diameter");
    if (!size)
      throw error_in_row(frame.header, "there is no column radius or diameter. " + dump_wanted);
  }

  /// Without ids, the lines keep the order.
  double id_in(const TableRow &row) const { return id ? dump_number(row, *id, "id") : row.line; }

  Particle particle_in(const TableRow &row) const
  {
    Particle particle;
    for (unsigned int axis = 0; axis < 3; ++axis)
      if (position[axis])
        particle.centre[axis] = dump_number(row, *position[axis], std::string(1, "xyz"[axis]));
    if (is_scaled)
      particle.centre = frame.box->point_at(particle.centre);
    if (is_unwrapped && frame.box)
      particle.centre = frame.box->wrapped(particle.centre, dimension);
    for (const double coordinate : particle.centre)
      if (!std::isfinite(coordinate))
        throw error_in_row(row, "the position is too large for a number. Write the dump again");

    const std::string name = is_diameter ? "the diameter" : "the radius";
    particle.radius = dump_number(row, *size, name) / (is_diameter ? 2 : 1);
    if (particle.radius <= 0)
      throw error_in_row(row, name + " is " + row.cells[*size] +
                                  ", but must be positive. Dump a group without point particles");
    return particle;
  }

private:
  std::optional<std::size_t> column(const std::string &title) const
  {
    const auto first = frame.header.cells.begin() + words_before_titles;
    const auto found = std::find(first, frame.header.cells.end(), title);
    if (found == frame.header.cells.end())
      return std::nullopt;
    return found - first;
  }

  void find_position()
  {
    for (const std::string_view suffix : {"", "s", "u", "su"})
    {
      for (unsigned int axis = 0; axis < 3; ++axis)
        position[axis] = column(std::string(1, "xyz"[axis]).append(suffix));
      if (!position[0] || !position[1] || (dimension == 3 && !position[2]))
        continue;
      is_scaled = suffix.find('s') != std::string_view::npos;
      is_unwrapped = suffix.find('u') != std::string_view::npos;
      if (is_scaled && !frame.box)
        throw error_in_row(frame.header,
                           "the positions are fractions of a box, but 'ITEM: BOX BOUNDS' is "
                           "missing. Copy the whole frame");
      return;
    }
    throw error_in_row(frame.header, std::string("there are no columns ") +
                                         (dimension == 3 ? "x, y and z" : "x and y") +
                                         ", nor their like with s, u or su. " + dump_wanted);
  }

  const DumpFrame &frame;
  unsigned int dimension;
  std::optional<std::size_t> id;
  std::array<std::optional<std::size_t>, 3> position;
  std::optional<std::size_t> size;
  bool is_scaled = false;
  bool is_unwrapped = false;
  bool is_diameter = false;
};

/// The order of the rows depends on the processors of the simulation; that of the ids does not.
std::vector<Particle> particles_by_id(const DumpFrame &frame, const unsigned int dimension)
{
  struct Atom
  {
    double id;
    std::size_t line;
    Particle particle;
  };

  const AtomColumns columns(frame, dimension);
  TableReader reader = *frame.atoms;
  std::vector<Atom> atoms;
  atoms.reserve(frame.n_atoms);
  while (atoms.size() < frame.n_atoms)
  {
    const TableRow row = *next_dump_row(reader);
    atoms.push_back({columns.id_in(row), row.line, columns.particle_in(row)});
    if (dimension == 2 && atoms.back().particle.centre[2] != atoms.front().particle.centre[2])
      throw error_in_row(row, "z differs from the first atom's, but the model is 2D. Set Dimension "
                              "= 3, or leave z out of the dump");
  }
  std::sort(atoms.begin(), atoms.end(),
            [](const Atom &first, const Atom &second) {
              return std::make_pair(first.id, first.line) < std::make_pair(second.id, second.line);
            });

  std::vector<Particle> particles;
  particles.reserve(atoms.size());
  for (std::size_t index = 0; index < atoms.size(); ++index)
  {
    if (index > 0 && atoms[index].id == atoms[index - 1].id)
      throw error_in_row({atoms[index].line, {}}, "the atom has the same id as that in line " +
                                                      std::to_string(atoms[index - 1].line) +
                                                      ". Remove one");
    particles.push_back(atoms[index].particle);
  }
  return particles;
}

/// The first row that only LAMMPS would write.
std::optional<TableRow> sign_of_lammps(const std::string_view text)
{
  TableReader reader(text, ' ');
  std::optional<TableRow> row = next_dump_row(reader);
  for (std::size_t count = 0; row && count < rows_that_tell_lammps; ++count)
  {
    if (is_box_of_data_file(*row) ||
        (is_dump_item(*row) && (row->cells[1] == "TIMESTEP" || row->cells[1] == "ATOMS")))
      return row;
    row = next_dump_row(reader);
  }
  return std::nullopt;
}
} // namespace

bool is_lammps_file(const std::string_view text)
{
  return sign_of_lammps(text).has_value();
}

Packing parse_lammps_dump(const std::string_view text, const unsigned int dimension)
{
  const std::optional<TableRow> sign = sign_of_lammps(text);
  if (!sign)
    throw FileError("it has no line 'ITEM: TIMESTEP'. " + dump_wanted);
  if (is_box_of_data_file(*sign))
    throw error_in_row(*sign, "this is a data file of LAMMPS, whose columns have no titles. Read "
                              "it there, and then 'write_dump all custom FILE id x y z radius'");

  TableReader reader(text, ' ');
  DumpFrame frame;
  std::size_t n_frames = 0;
  for (std::optional<TableRow> row = next_dump_row(reader); row; ++n_frames)
    frame = pass_frame(reader, row);
  if (frame.n_atoms == 0)
    throw error_in_row(frame.header, "the last frame has no atoms. Keep only a frame that has");

  Packing packing{particles_by_id(frame, dimension), {}};
  if (n_frames > 1)
    packing.warnings.push_back("holds " + std::to_string(n_frames) +
                               " frames. The last one is used" +
                               (frame.timestep.empty() ? "" : ", of timestep " + frame.timestep) +
                               ". For another, keep only that frame in the file.");
  // The count of the cells does not show a cut within the last one.
  if (std::isdigit(static_cast<unsigned char>(text.back())) != 0 || text.back() == '.')
    packing.warnings.emplace_back("ends without a line break, so its last number may be cut "
                                  "short. If it is whole, add the line break.");
  const auto n_crossing =
      std::count_if(packing.particles.begin(), packing.particles.end(),
                    [&](const Particle &particle)
                    {
                      return frame.box && frame.box->crosses_periodic_side(
                                              particle.centre, particle.radius, dimension);
                    });
  if (n_crossing > 0)
    packing.warnings.push_back("has a periodic box, whose sides cut " + std::to_string(n_crossing) +
                               " of the particles. These are not repeated at the opposite side.");
  return packing;
}
} // namespace latincut
