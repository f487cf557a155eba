// Surfaces and the images that VTK reads, against exact distances and known orientation.

#include "level_set_tools.h"

#include <latincut/geometry/polyhedron.h>
#include <latincut/geometry/sources/vtk_readers.h>

#include <vtkDataArray.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkTIFFWriter.h>
#include <vtkXMLImageDataWriter.h>
#include <zlib.h>

#include <algorithm>
#include <cstring>

using namespace latincut;
using namespace latincut::tests;

namespace
{
using Triangles = std::vector<std::array<Point<3>, 3>>;

Triangles operator+(Triangles first, const Triangles &second)
{
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Turns every `stride`-th triangle over.
Triangles flipped(Triangles triangles, const std::size_t stride = 1)
{
  for (std::size_t index = 0; index < triangles.size(); index += stride)
    std::swap(triangles[index][0], triangles[index][1]);
  return triangles;
}

struct Brick
{
  Point<3> lower;
  Point<3> upper;

  /// Facing outwards. The faces across axis a have `n` + a `growth` squares a side.
  Triangles triangles(const unsigned int n = 1, const unsigned int growth = 0) const
  {
    Triangles all;
    for (unsigned int face = 0; face < 6; ++face)
    {
      const unsigned int axis = face / 2;
      const unsigned int count = n + axis * growth;
      const auto node = [&](const unsigned int i, const unsigned int j)
      {
        Point<3> unit;
        unit[axis] = face % 2;
        unit[(axis + 2 - face % 2) % 3] = double(i) / count;
        unit[(axis + 1 + face % 2) % 3] = double(j) / count;
        return BoundingBox<3>(std::make_pair(lower, upper)).unit_to_real(unit);
      };
      for (unsigned int i = 0; i < count; ++i)
        for (unsigned int j = 0; j < count; ++j)
          all.insert(all.end(), {{node(i, j), node(i + 1, j), node(i + 1, j + 1)},
                                 {node(i, j), node(i + 1, j + 1), node(i, j + 1)}});
    }
    return all;
  }

  /// The signed distance.
  double operator()(const Point<3> &point) const
  {
    Point<3> beyond;
    double greatest = -HUGE_VAL;
    for (unsigned int axis = 0; axis < 3; ++axis)
    {
      const double excess = std::max(lower[axis] - point[axis], point[axis] - upper[axis]);
      beyond[axis] = std::max(excess, 0.);
      greatest = std::max(greatest, excess);
    }
    return greatest > 0 ? beyond.norm() : greatest;
  }
};

std::string little_endian(const std::size_t value, const unsigned int n_bytes)
{
  std::string bytes;
  for (unsigned int index = 0; index < n_bytes; ++index)
    bytes += static_cast<char>(value >> (8 * index));
  return bytes;
}

/// Writes a binary file whose header starts like a text file's.
Keys stl(const Triangles &triangles)
{
  std::string bytes = "solid" + std::string(75, ' ') + little_endian(triangles.size(), 4);
  for (const auto &triangle : triangles)
  {
    bytes += std::string(12, '\0');
    for (unsigned int index = 0; index < 9; ++index)
    {
      const auto value = static_cast<float>(triangle[index / 3][index % 3]);
      std::uint32_t bits = 0;
      std::memcpy(&bits, &value, sizeof(bits));
      bytes += little_endian(bits, 4);
    }
    bytes += std::string(2, '\0');
  }
  write_file("part.stl", bytes);
  return {"File = part.stl"};
}

using NamedSolids = std::vector<std::pair<std::string, Triangles>>;

Keys text_stl(const NamedSolids &solids, const int digits = 15)
{
  std::ostringstream text;
  text.precision(digits);
  for (const auto &[name, triangles] : solids)
  {
    text << "solid " << name << '\n';
    for (const auto &[a, b, c] : triangles)
      text << "facet normal 0 0 0\nouter loop\nvertex " << a << "\nvertex " << b << "\nvertex " << c
           << "\nendloop\nendfacet\n";
    text << "endsolid " << name << '\n';
  }
  write_file("solids.stl", text.str());
  return {"File = solids.stl"};
}

/// `kind` is "o" or "g".
Keys obj(const NamedSolids &solids, const std::string &kind)
{
  std::ostringstream text;
  text.precision(15);
  for (const auto &[name, triangles] : solids)
  {
    text << kind << ' ' << name << '\n';
    for (const auto &[a, b, c] : triangles)
      text << "v " << a << "\nv " << b << "\nv " << c << "\nf -3 -2 -1\n";
  }
  write_file("solids.obj", text.str());
  return {"File = solids.obj"};
}

Keys with(Keys keys, const std::string &key)
{
  keys.push_back(key);
  return keys;
}

Triangles mapped(Triangles triangles, const std::function<Point<3>(const Point<3> &)> &map)
{
  for (auto &triangle : triangles)
    for (Point<3> &corner : triangle)
      corner = map(corner);
  return triangles;
}

/// The unit cubes of a grid of 3 x 3 x 3 that `is_filled` at their centres, with each face that two
/// of them share only once.
Triangles glued_cubes(const std::function<bool(const Point<3> &)> &is_filled)
{
  Triangles all;
  const Tensor<1, 3> half({0.5, 0.5, 0.5});
  for (int index = 0; index < 27; ++index)
  {
    const std::array<int, 3> place{index % 3, index / 3 % 3, index / 9};
    const Point<3> centre(place[0] - 1, place[1] - 1, place[2] - 1);
    const Triangles faces = Brick{centre - half, centre + half}.triangles();
    for (std::size_t face = 0; face < faces.size() && is_filled(centre); ++face)
      if (const std::size_t axis = face / 4;
          face % 4 >= 2 || place[axis] == 0 ||
          !is_filled(Point<3>(centre - Point<3>::unit_vector(axis))))
        all.push_back(faces[face]);
  }
  return all;
}

const Brick cube{{-1, -1, -1}, {1, 1, 1}};
constexpr double float_error = 1e-6;

void surface_formats()
{
  Sampler<3> space({-2, -2, -2}, {2, 2, 2});
  space.check_values("binary STL", stl(cube.triangles()), cube, float_error);
  space.check_warnings("a sound surface gives no warning", {});
  space.check_values(
      "a mirrored and stretched STL",
      {"File = part.stl", "Scale = -0.5, 1, 1", "Rotate = 0, 0, 90", "Translate = 0, 1, 0"},
      Brick{{-1, 0.5, -1}, {1, 1.5, 1}}, float_error);
  space.check_refusal("a truncated binary STL", {"File = " + cut_short("part.stl", 0.8)},
                      {"short_part.stl", "truncated", "12 triangles"});
  space.check_refusal("an STL in other units", {"File = part.stl", "Scale = 1000"},
                      {"[-1000, 1000]", "[-2, 2]", "Scale"});
  Sampler<2>({-2, -2}, {2, 2})
      .check_values(
          "an STL in 2D", {"File = part.stl"},
          [](const Point<2> &p) {
            return Brick{{-1, -1, -9}, {1, 1, 9}}({p[0], p[1], 0});
          },
          float_error);

  std::ostringstream text;
  text << "solid \u0434\u0435\u0442\u0430\u043b\u044c \u0434\u0435\u0442\u0430\u043b\u044c\r\n";
  for (const auto &[a, b, c] : cube.triangles())
    text << "facet normal 0 0 0\r\nouter loop\r\nvertex " << a << "\r\nvertex " << b
         << "\r\nvertex " << c << "\r\nendloop\r\nendfacet\r\n";
  write_file("text.STL", text.str() + "endsolid\r\n");
  space.check_values("text STL with a name in Cyrillic", {"File = text.STL"}, cube, float_error);
  space.check_refusal("a truncated text STL", {"File = " + cut_short("text.STL", 0.8)},
                      {"truncated"});
  write_file("bad.stl", "solid\nfacet normal 0 0 0\nouter loop\nvertex 1 oops 2\nendsolid\n");
  space.check_refusal("a damaged text STL", {"File = bad.stl"}, {"bad.stl", "line 4"});

  // A prism on an L, whose end faces are not convex.
  std::ostringstream prism;
  for (const char *z : {" -1\n", " 1\n"})
    for (const char *corner : {"1 0", "0 0", "0 1", "-1 1", "-1 -1", "1 -1"})
      prism << "v " << corner << z;
  prism << "vn 0 0 1\nf 1//1 2//1 3//1 4//1 5//1 6//1\nf -1 -2 -3 -4 -5 -6\n";
  for (int side = 1; side <= 6; ++side)
    prism << "f " << side << ' ' << side % 6 + 1 << ' ' << side % 6 + 7 << ' ' << side + 6 << '\n';
  write_file("prism.obj", prism.str());
  space.check_signs("OBJ with polygons", {"File = prism.obj"},
                    [](const Point<3> &p) { return std::max(cube(p), std::min(p[0], p[1])); });
  write_file("bad.obj", "v 0 0 0\nv 1 0 0\nf 1 2 3\n");
  space.check_refusal("an OBJ that lacks a vertex", {"File = bad.obj"}, {"bad.obj", "line 3"});
}

void faulty_surfaces()
{
  Sampler<3> space({-2, -2, -2}, {2, 2, 2});
  const Triangles fine = cube.triangles(4);
  space.check_values("flipped triangles", stl(flipped(fine, 3)), cube, float_error);
  space.check_values("an inverted file", stl(flipped(fine)), cube, float_error);
  const Triangles degenerate{{{{0, 0, 0}, {0, 0, 0}, {0.5, 0, 0}}},
                             {{{0, 0, 0}, {0.25, 0, 0}, {0.5, 0, 0}}}};
  space.check_values("repeated and degenerate triangles", stl(fine + fine + degenerate), cube,
                     float_error);
  space.check_values("faces that do not share vertices", stl(cube.triangles(2, 1)), cube,
                     float_error);
  space.check_warnings("cracks without area give no warning", {});

  Triangles shaken = fine;
  double phase = 0;
  for (auto &triangle : shaken)
    for (Point<3> &corner : triangle)
      for (unsigned int axis = 0; axis < 3; ++axis)
        corner[axis] += 2e-5 * std::sin(++phase);
  space.check_values("unwelded vertices", stl(shaken), cube, 1e-4);

  space.check_values("a small hole", stl({fine.begin() + 5, fine.end()}), cube, float_error);
  space.check_warnings("a small hole gives a warning", {"holes"});
  space.check_refusal("half a surface", stl({fine.begin() + 96, fine.end()}), {"not a closed"});

  Triangles ball = cube.triangles(24);
  for (auto &triangle : ball)
    for (Point<3> &corner : triangle)
      corner /= corner.norm();
  space.check_values(
      "a faceted ball", stl(ball), [](const Point<3> &p) { return p.norm() - 1; }, 2e-3);
}

void several_shells()
{
  Sampler<3> space({-2, -2, -2}, {2, 2, 2});
  const Brick cavity{{-0.75, -0.75, -0.75}, {0.75, 0.75, 0.75}};
  const Brick island{{-0.25, -0.25, -0.25}, {0.25, 0.25, 0.25}};
  const auto nested = [&](const Point<3> &p)
  { return std::min(std::max(cube(p), -cavity(p)), island(p)); };
  space.check_values("an island in a cavity",
                     stl(island.triangles() + flipped(cavity.triangles()) + cube.triangles()),
                     nested, float_error);
  space.check_warnings("a cavity gives no warning", {});
  space.check_values("a cavity that faces outwards",
                     stl(island.triangles() + cavity.triangles() + cube.triangles()), nested,
                     float_error);
  space.check_warnings("such a cavity gives a warning", {"cavities"});

  const Brick left{{-1, -1, -1}, {0, 1, 1}};
  const Brick right{{0, -1, -1}, {1, 1, 1}};
  const Brick wide{{-0.5, -1, -1}, {1, 1, 1}};
  space.check_values("shells that share a face", stl(left.triangles() + right.triangles()), cube,
                     float_error);
  space.check_values("the same with one inverted",
                     stl(left.triangles() + flipped(right.triangles())), cube, float_error);
  space.check_values("shells that touch", stl(left.triangles(2) + right.triangles(3)), cube,
                     float_error);
  space.check_values("shells that overlap", stl(left.triangles() + wide.triangles()), cube,
                     float_error);

  // Under a peg on a plate, the nearest surface is the rim of the peg's foot.
  const Brick plate{{-1.5, -1.5, -1.5}, {1.5, 1.5, 0}};
  for (const double foot : {0., -0.5})
  {
    const Brick peg{{-0.5, -0.25, foot}, {0.5, 0.75, 1.5}};
    const Keys file = stl(plate.triangles() + peg.triangles());
    space.check_signs("a peg from z = " + shown(foot), file,
                      [&](const Point<3> &p) {
                        return std::min(plate(p), Brick{{-0.5, -0.25, -1}, peg.upper}(p));
                      });
    check_near("the depth below it", space.read(file)->value({0.2, 0.25, -0.4}), -0.5, float_error);
  }
}

void surfaces_on_the_box()
{
  const Brick block{{0.1, 0.3, -1}, {0.7, 0.9, 1}};
  const Triangles triangles = block.triangles();
  Sampler<3> space({0.1, 0, -0.5}, {0.7, 1, 2});
  const Brick endless{{-9, 0.3, -9}, {9, 0.9, 1}};
  space.check_values("faces on the box are no surface", stl(triangles), endless, float_error);
  space.check_values("a surface may be open on the box",
                     stl({triangles.begin() + 4, triangles.end()}), endless, float_error);
  space.check_warnings("such an opening gives no warning", {});
  Sampler<3>(block.lower, block.upper)
      .check_signs("a surface that is the box", stl(triangles),
                   [](const Point<3> &) { return -1; });
}

/// Checks the volume that the facets of all parts enclose, and the numbers of parts and faces.
void check_solids(const std::string &what, Sampler<3> &space, const Keys &keys, const double volume,
                  const unsigned int n_parts, const std::optional<unsigned int> n_faces)
{
  const auto level_set = space.read(keys);
  double found = 0;
  unsigned int faces = 0;
  for (unsigned int part = 0; part < level_set->n_parts(); ++part)
  {
    found += level_set->label(part)->volume;
    faces += level_set->polyhedron(part, level_set->bounds().value()).value().shape->n_faces();
  }
  check(what,
        std::abs(found - volume) <= 1e-5 * volume && level_set->n_parts() == n_parts &&
            faces == n_faces.value_or(faces),
        "volume " + shown(found) + ", " + shown(level_set->n_parts()) + " parts, " + shown(faces) +
            " faces");
}

void named_solids()
{
  Sampler<3> space({-2, -2, -2}, {2, 2, 2});
  const Brick left{{-1, -1, -1}, {0, 1, 1}};
  const Brick right{{0, -1, -1}, {1, 1, 1}};
  const NamedSolids halves{{"left half", left.triangles()}, {"right", flipped(right.triangles())}};
  check_solids("named solids of an STL", space, text_stl(halves), 8, 2, 12);
  space.check_values("one by its name", with(text_stl(halves), "Part = left half"), left);
  space.check_values("one by its number", with(text_stl(halves), "Part = 2"), right);
  space.check_refusal("a name that the file lacks", with(text_stl(halves), "Part = middle"),
                      {"solids.stl", "middle"});
  check_solids("objects of an OBJ", space, obj(halves, "o"), 8, 2, 12);
  space.check_values("a group of an OBJ", with(obj(halves, "g"), "Part = right"), right);

  const Triangles all = cube.triangles();
  check_solids(
      "named patches are one part", space,
      text_stl({{"inlet", {all.begin(), all.begin() + 2}}, {"wall", {all.begin() + 2, all.end()}}}),
      8, 1, 6);
  const Triangles core = Brick{{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}}.triangles();
  check_solids("a named cavity is no part", space, text_stl({{"a", all}, {"b", flipped(core)}}), 7,
               1, 12);
  check_solids("an embedded solid is one", space, text_stl({{"a", all}, {"b", core}}), 9, 2, 12);
}

void digits_and_faces()
{
  Sampler<3> space({-2, -2, -2}, {2, 2, 2});
  const NamedSolids far{{"", mapped(cube.triangles(), [](const Point<3> &p)
                                    { return p + Point<3>(500000.1, 5000000.1, 0); })}};
  const std::string back = "Translate = -500000.1, -5000000.1, 0";
  space.check_values("an STL in map coordinates", with(text_stl(far), back), cube, 1e-8);
  space.check_values("an OBJ in map coordinates", with(obj(far, "o"), back), cube, 1e-8);
  check("the readers of the VTK module give the same",
        vtk_readers().stl("solids.stl").triangle(0) == far[0].second[0] &&
            vtk_readers().obj("solids.obj").triangles.size() == 12);
  check_solids(
      "short numbers are exact", space,
      with(text_stl({{"", Brick{{0, 0, 0}, {1000.5, 1000, 0.1}}.triangles()}}), "Scale = 0.001"),
      1.0005e-4, 1, 6);

  const auto turn = [](const Point<3> &p)
  {
    const Point<3> axis = Point<3>(1, 2, 3.5) / std::sqrt(17.25);
    return Point<3>(2 * (p * axis) * axis - p);
  };
  const Triangles turned = mapped(cube.triangles(5), turn);
  for (const int digits : {6, 9, 17})
    check_solids("a turned cube of " + shown(digits) + " digits has six faces", space,
                 text_stl({{"", turned}}, digits), 8, 1, 6);
  check_solids("and so has one in single precision that is written in double", space,
               text_stl({{"", mapped(turned, [](const Point<3> &p)
                                     { return Point<3>(Tensor<1, 3>(Tensor<1, 3, float>(p))); })}},
                        17),
               8, 1, 6);
  const Triangles overlapping =
      Brick{{-1, -1, -1}, {0.3, 1, 1}}.triangles(2) + Brick{{-0.4, -1, -1}, {1, 1, 1}}.triangles(3);
  check_solids("faces that coincide count once", space, stl(mapped(overlapping, turn)), 8, 1, 6);

  // A prism on 32 sides, whose corners lie on the unit circle.
  const Triangles pin = mapped(cube.triangles(8),
                               [](const Point<3> &p)
                               {
                                 const double radius = std::max(std::abs(p[0]), std::abs(p[1]));
                                 const double stretch =
                                     radius > 0 ? radius / std::hypot(p[0], p[1]) : 0;
                                 return Point<3>(stretch * p[0], stretch * p[1], p[2]);
                               });
  const auto pin_distance = [](const Point<3> &p) {
    return Brick{{-9, -9, -1}, {1, 9, 1}}({std::hypot(p[0], p[1]), 0, p[2]});
  };
  space.check_signs("a faceted pin is round", stl(pin), pin_distance, 1e-4);
  const auto n_faces = [&](const Keys &keys)
  { return space.read(keys)->polyhedron(0, {}).value().shape->n_faces(); };
  check_near("unless the crease angle is 0", n_faces(with(stl(pin), "Crease angle = 0")), 34, 0);
  space.check_refusal("a crease angle of 90", with(stl(pin), "Crease angle = 90"),
                      {"Crease angle"});
  const Triangles head = Brick{{-1.2, -1.2, 0.37}, {1.2, 1.2, 1.5}}.triangles();
  check_near("a pin that another shell cuts short keeps its faces",
             n_faces(stl(mapped(pin + head, turn))), 8, 0);
}

void shared_walls()
{
  Sampler<3> space({-2, -2, -2}, {2, 2, 2});
  const Triangles three = glued_cubes(
      [](const Point<3> &p) { return p[2] == 0 && p[0] >= 0 && p[1] >= 0 && p[0] + p[1] < 2; });
  check_solids("three solids that share walls", space, stl(three), 3, 1, 8);
  check_solids("the same with flipped triangles", space, stl(flipped(three, 3)), 3, 1, 8);
  space.check_warnings("shared walls give no warning", {});
  check_solids("the same with a hole", space, stl({three.begin() + 1, three.end()}), 3, 1, 8);

  // Two frames, whose common wall is a ring. A shear along z bends it and keeps the volume.
  const Triangles frames =
      glued_cubes([](const Point<3> &p) { return p[2] >= 0 && (p[0] != 0 || p[1] != 0); });
  check_solids("a wall with a hole", space, stl(frames), 16, 1, 10);
  check_solids(
      "a bent wall", space,
      stl(mapped(frames, [](const Point<3> &p) { return p + Point<3>(0, 0, -0.3 * p[0] * p[0]); })),
      16, 1, std::nullopt);

  check_solids("a solid amid others", space,
               stl(glued_cubes([](const Point<3> &) { return true; })), 27, 1, 6);
  space.check_warnings("such a solid gives a warning", {"material"});
  check_solids("a cavity amid solids", space,
               stl(glued_cubes([](const Point<3> &p) { return p.norm() > 0; })), 26, 1, 12);
  space.check_warnings("a cavity amid solids gives a warning", {"cavities"});
}

/// A PNG file of 3 x 2 pixels. Each row starts with the byte for no filter.
std::string png(const char bits, const char colour_type, const std::vector<Bytef> &rows,
                const std::string &palette = "")
{
  const auto big_endian = [](const std::size_t value)
  {
    const std::string bytes = little_endian(value, 4);
    return std::string(bytes.rbegin(), bytes.rend());
  };
  const auto chunk = [&](const std::string &content)
  {
    const std::vector<Bytef> bytes(content.begin(), content.end());
    return big_endian(bytes.size() - 4) + content +
           big_endian(crc32_z(0, bytes.data(), bytes.size()));
  };
  std::vector<Bytef> packed(compressBound(rows.size()));
  uLongf size = packed.size();
  compress(packed.data(), &size, rows.data(), rows.size());
  packed.resize(size);
  return "\x89PNG\r\n\x1a\n" +
         chunk("IHDR" + big_endian(3) + big_endian(2) + std::string{bits, colour_type, 0, 0, 0}) +
         (palette.empty() ? "" : chunk("PLTE" + palette)) +
         chunk("IDAT" + std::string(packed.begin(), packed.end())) + chunk("IEND");
}

/// A TIFF file with pages of 3 x 2 grey pixels.
std::string tiff(const unsigned int bits, const unsigned int orientation, const Keys &pages)
{
  std::string bytes = "II" + little_endian(42, 2);
  for (const std::string &page : pages)
  {
    const std::size_t start = bytes.size() + 4;
    const std::vector<std::pair<unsigned int, std::size_t>> tags{
        {256, 3}, {257, 2},     {258, bits},        {259, 1},
        {262, 1}, {273, start}, {274, orientation}, {279, page.size()}};
    bytes += little_endian(start + page.size(), 4) + page + little_endian(tags.size(), 2);
    for (const auto &[tag, value] : tags)
      bytes += little_endian(tag, 2) + little_endian(4, 2) + little_endian(1, 4) +
               little_endian(value, 4);
  }
  return bytes + little_endian(0, 4);
}

/// Checks that the region holds the pixel centre `inside` of a 3 x 2 (x 2) image, and no other.
template <int dim>
void check_pixel(const std::string &what, const Keys &keys, const Point<dim> &inside)
{
  Point<dim> upper;
  for (unsigned int axis = 0; axis < dim; ++axis)
    upper[axis] = axis == 0 ? 3 : 2;
  const auto level_set = Sampler<dim>({}, upper).read(keys);
  bool right = true;
  for (unsigned int pixel = 0; pixel < 12; ++pixel)
  {
    const std::array<unsigned int, 3> index{pixel % 3, pixel / 3 % 2, pixel / 6};
    Point<dim> centre;
    for (unsigned int axis = 0; axis < dim; ++axis)
      centre[axis] = index[axis] + 0.5;
    right = right && (level_set->value(centre) < 0) == (centre == inside);
  }
  check(what, right);
}

void pictures()
{
  // In each file the region is the first pixel, which is at the top left.
  const Point<2> top_left(0.5, 1.5);
  write_file("bits.png", png(1, 0, {0, 128, 0, 0}));
  check_pixel("1-bit PNG", {"File = bits.png"}, top_left);
  write_file("deep.png", png(16, 0, {0, 4, 0, 0, 9, 0, 0, 0, 0, 0, 3, 0, 0, 0}));
  check_pixel("16-bit PNG", {"File = deep.png", "Threshold = 1000"}, top_left);
  write_file("indexed.png",
             png(8, 3, {0, 2, 0, 1, 0, 1, 0, 0}, {90, 90, 90, 0, 120, 0, 100, 0, 0}));
  check_pixel("palette PNG by index", {"File = indexed.png", "Label = 2"}, top_left);
  check_pixel("palette PNG by colour", {"File = indexed.png", "Label = 100, 0, 0"}, top_left);
  check_pixel("palette PNG by brightness",
              {"File = indexed.png", "Threshold = 50", "Inside = below"}, top_left);
  write_file("colour.png",
             png(8, 2, {0, 0, 200, 0, 200, 0, 0, 0, 0, 200, 0, 9, 9, 9, 0, 0, 0, 0, 0, 0}));
  check_pixel("colour PNG by colour", {"File = colour.png", "Label = 0, 200, 0"}, top_left);
  check_pixel("colour PNG by brightness", {"File = colour.png", "Threshold = 100"}, top_left);

  const std::string page{100, 0, 0, 0, 0, 0};
  const std::string bit_page{'\x80', 0};
  for (const auto &[bits, first] : {std::pair(8, page), std::pair(1, bit_page)})
  {
    const std::string name = std::to_string(bits) + "-bit TIFF";
    write_file("page.tif", tiff(bits, 1, {first}));
    check_pixel(name, {"File = page.tif"}, top_left);
    write_file("page.tif", tiff(bits, 4, {first}));
    check_pixel<2>(name + " stored bottom up", {"File = page.tif"}, {0.5, 0.5});
    write_file("stack.tif", tiff(bits, 1, {first, std::string(first.size(), '\0')}));
    check_pixel<3>(name + " stack", {"File = stack.tif"}, {0.5, 1.5, 0.5});
  }

  vtkNew<vtkImageData> picture;
  picture->SetDimensions(3, 2, 1);
  picture->AllocateScalars(VTK_UNSIGNED_CHAR, 4);
  picture->GetPointData()->GetScalars()->Fill(0);
  picture->SetScalarComponentFromDouble(0, 1, 0, 1, 200);
  vtkNew<vtkTIFFWriter> writer;
  writer->SetInputData(picture);
  writer->SetCompressionToDeflate();
  writer->SetFileName("packed.tif");
  writer->Write();
  check_pixel("compressed colour TIFF", {"File = packed.tif", "Spacing = 1"}, top_left);

  for (const std::string name : {"colour.png", "stack.tif"})
    Sampler<3>({0, 0, 0}, {3, 2, 2})
        .check_refusal("truncated " + name, {"File = " + cut_short(name, 0.8)},
                       {"short_" + name, "truncated"});
}

void grids()
{
  // The level is x + 2 y + 3 z.
  vtkNew<vtkImageData> grid;
  grid->SetExtent(2, 6, 0, 3, 0, 2);
  grid->SetOrigin(2, -1, 0);
  grid->SetSpacing(0.5, 1, 2);
  grid->SetDirectionMatrix(-1, 0, 0, 0, 1, 0, 0, 0, 1);
  grid->AllocateScalars(VTK_FLOAT, 1);
  for (vtkIdType index = 0; index < grid->GetNumberOfPoints(); ++index)
  {
    const double *const p = grid->GetPoint(index);
    grid->GetPointData()->GetScalars()->SetTuple1(index, p[0] + 2 * p[1] + 3 * p[2]);
  }
  vtkNew<vtkXMLImageDataWriter> writer;
  writer->SetInputData(grid);
  writer->SetFileName("grid.vti");
  writer->Write();

  Sampler<3> space({-1, -1, 0}, {1, 2, 4});
  space.check_signs("VTI with its own origin, spacing and axes",
                    {"File = grid.vti", "Threshold = 6.1"},
                    [](const Point<3> &p) { return 6.1 - p[0] - 2 * p[1] - 3 * p[2]; });
  space.check_refusal("truncated VTI", {"File = " + cut_short("grid.vti", 0.9)}, {"truncated"});

  write_file("cells.vti", R"(<VTKFile type="ImageData" version="0.1">
    <ImageData WholeExtent="0 3 0 2 0 2" Origin="0 0 0" Spacing="1 1 1"><Piece Extent="0 3 0 2 0 2">
    <CellData><DataArray type="Int32" Name="phase" format="ascii">0 7 0 0 0 0 0 0 0 0 0 0</DataArray>
    </CellData></Piece></ImageData></VTKFile>)");
  check_pixel<3>("VTI with cell data", {"File = cells.vti", "Label = 7"}, {1.5, 0.5, 0.5});
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               surface_formats();
               faulty_surfaces();
               several_shells();
               surfaces_on_the_box();
               named_solids();
               digits_and_faces();
               shared_walls();
               pictures();
               grids();
             });
}
