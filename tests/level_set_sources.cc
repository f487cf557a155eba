// The level-set sources that need no VTK, against closed forms.

#include "level_set_tools.h"

#include <zlib.h>

#include <algorithm>

using namespace latincut;
using namespace latincut::tests;

namespace
{
void placing()
{
  Sampler<2> plane({-4, -4}, {4, 4});
  plane.check_values("scale, then rotate, then translate",
                     {"Shape = ball", "Center = 1, 0", "Radius = 0.5", "Scale = 2", "Rotate = 90",
                      "Translate = 1, 0"},
                     [](const Point<2> &p) {
                       return p.distance({1, 2}) - 1;
                     });
  plane.check_signs("an expression is stretched",
                    {"Expression = x^2 + y^2 - 1", "Scale = 3, 1", "Rotate = 45"},
                    [](const Point<2> &p)
                    { return std::pow(p[0] + p[1], 2) / 18 + std::pow(p[1] - p[0], 2) / 2 - 1; });

  Sampler<3> space({-4, -4, -4}, {4, 4, 4});
  space.check_values("three angles turn about x, y and z in turn",
                     {"Shape = ball", "Center = 1, 2, 3", "Radius = 1", "Rotate = 90, 90, 180"},
                     [](const Point<3> &p) {
                       return p.distance({-2, 3, -1}) - 1;
                     });
  space.check_values("an angle and an axis",
                     {"Shape = ball", "Center = 1, 2, 3", "Radius = 1", "Rotate = 120, 1, 1, 1"},
                     [](const Point<3> &p) {
                       return p.distance({3, 1, 2}) - 1;
                     });
  space.check_refusal("one angle in 3D", {"Expression = x", "Rotate = 30"}, {"Rotate", "three"});
  space.check_refusal("a zero scale", {"Expression = x", "Scale = 1, 0, 1"}, {"Scale", "zero"});
}

void shapes()
{
  Sampler<3> space({-2, -2, -2}, {2, 2, 2});
  const auto brick = [](const Point<3> &p) {
    return std::max({std::abs(p[0]) - 1, std::abs(p[1] - 1) - 0.5, std::abs(p[2]) - 0.25});
  };
  space.check_values(
      "box by corners",
      {"Shape = box", "Lower corner = -1, 0.5, -0.25", "Upper corner = 1, 1.5, 0.25"}, brick);
  space.check_values("box by size", {"Shape = box", "Center = 0, 1, 0", "Size = 2, 1, 0.5"}, brick);
  const Keys rod{"Shape = cylinder", "Axis = y", "Radius = 0.5", "Length = 3"};
  space.check_values("cylinder", rod,
                     [](const Point<3> &p)
                     { return std::max(std::hypot(p[0], p[2]) - 0.5, std::abs(p[1]) - 1.5); });
  check("a cylinder has three sides", space.read(rod)->n_sides() == 3);
  check_near("a side goes on beyond the edge", space.read(rod)->side_value(0, 0, {0, 9, 0}), -0.5,
             0);
  space.check_values("half-space", {"Shape = half-space", "Point = 1, 0, 0", "Normal = 3, 0, 4"},
                     [](const Point<3> &p) { return 0.6 * (p[0] - 1) + 0.8 * p[2]; });

  space.check_refusal("no source", {"Scale = 2"}, {"Expression", "File", "Shape"});
  space.check_refusal("two sources", {"Expression = x", "Shape = ball"}, {"one source"});
  space.check_refusal("a key of another source", {"Shape = ball", "Radius = 1", "Length = 2"},
                      {"Length", "no effect"});
  space.check_refusal("a shape beside the box", {"Shape = ball", "Radius = 1", "Center = 5, 0, 0"},
                      {"[4, 6] x [-1, 1]", "[-2, 2] x [-2, 2]", "Scale"});
}

void many_particles()
{
  Sampler<3> space({0, 0, 0}, {1, 1, 1});
  std::vector<std::pair<Point<3>, double>> balls;
  std::ostringstream table;
  table.precision(17);
  table << "id,x,y,z,radius\n";
  for (const Point<3> &centre : space.points())
    if (balls.size() < 300)
    {
      balls.emplace_back(centre, 0.01 + 0.02 * static_cast<double>(balls.size() % 7));
      table << balls.size() << ',' << centre[0] << ',' << centre[1] << ',' << centre[2] << ','
            << balls.back().second << '\n';
    }
  write_file("many.csv", table.str());
  space.check_values("overlapping particles", {"File = many.csv"},
                     [&](const Point<3> &p)
                     {
                       double least = HUGE_VAL;
                       for (const auto &[centre, radius] : balls)
                         least = std::min(least, p.distance(centre) - radius);
                       return least;
                     });

  const auto turned = space.read({"File = many.csv", "Rotate = 10, 20, 30"});
  bool complete = turned->has_particles() && turned->n_parts() == balls.size();
  std::size_t most = 0;
  for (const Point<3> &point : space.points())
  {
    std::vector<unsigned int> near;
    turned->parts_near(BoundingBox<3>(std::make_pair(point, point + Point<3>(0.05, 0.05, 0.05))),
                       near);
    most = std::max(most, near.size());
    complete = complete && std::is_sorted(near.begin(), near.end());
    for (unsigned int part = 0; part < turned->n_parts(); ++part)
      if (turned->side_value(part, 0, point) < 0)
        complete = complete && std::binary_search(near.begin(), near.end(), part);
  }
  check("parts_near lists those that reach in, and few others", complete && most < 40);
}

void tables()
{
  Sampler<2> plane({-2, -2}, {2, 2});
  const Keys file{"File = table.csv"};
  for (const auto &[what, text] : std::vector<std::pair<std::string, std::string>>{
           {"no header", "-1,0.5,0.25\n1,0,0.5"},
           {"blanks and a commented header", "# r x y\n0.25  -1 5e-1\n 0.5\t1 0\n"},
           {"semicolons, decimal commas, title and empty rows",
            "\xEF\xBB\xBF"
            "Fibres, batch 2;;\r\n;;\r\nX;Y;Radius\r\n-1;0,5;0,25\r\n;;\r\n1;0;0,5\r\n"},
           {"quotes, diameters, units and extra columns",
            "Name,Centre X (mm),y [mm],Diameter,x velocity\n\"a, "
            "b\",\u22121,0.5,0.5,7\nc,1,0,1,\n"},
           {"a row of units", "x\ty\tz\tr\nmm\tmm\tmm\tmm\n-1\t0.5\t0\t0.25\n1\t0\t0\t0.5\n"}})
  {
    write_file("table.csv", text);
    plane.check_values("table with " + what, file,
                       [](const Point<2> &p) {
                         return std::min(p.distance({-1, 0.5}) - 0.25, p.distance({1, 0}) - 0.5);
                       });
  }

  for (const auto &[what, text, words] : std::vector<std::tuple<std::string, std::string, Keys>>{
           {"no content", "", {"table.csv", "empty"}},
           {"a short row", "x,y,r\n0,0,1\n1,1", {"table.csv", "line 3", "radius"}},
           {"a damaged first row", "0,o,1\n1,1,1\n", {"line 1"}},
           {"a row of totals", "id,x,y,r\n1,0,0,1\nTotal,0,0,1\n", {"line 3", "Total"}},
           {"an error value", "x,y,r\n0,0,1\n#N/A,0,1\n", {"line 3", "#N/A"}},
           {"a negative radius", "x,y,r\n0,0,-1\n", {"line 2", "positive"}},
           {"a column too many and no header", "1,0,0,0.5\n", {"line 1", "header"}},
           {"an unknown size", "x,y,size\n0,0,1\n", {"line 1", "radius or diameter"}},
           {"commas for both", "x,y,r\n0,5,0,5,0,25\n", {"line 2", "decimal commas"}},
           {"a comma that may group", "x;y;r\n0;0;1,250\n", {"line 2", "thousands"}},
           {"two units", "x (mm),y (mm),r (um)\n0,0,1\n", {"mm, um"}},
           {"z in 2D", "x,y,z,r\n0,0,0,1\n0,0,1,1\n", {"line 3", "Dimension"}},
           {"units too small", "0.001,0,0.001\n", {"tiny", "[0, 0.002]", "Scale"}},
           {"units too large", "0,0,1000\n", {"far larger", "[-1000, 1000]", "[-2, 2]"}}})
  {
    write_file("table.csv", text);
    plane.check_refusal("table with " + what, file, words);
  }
  plane.check_refusal("a missing file", {"File = none.csv"}, {"File", "none.csv", "not exist"});
  write_file("part.sldprt", "ISO-10303-21;");
  plane.check_refusal("an unknown format", {"File = part.sldprt"}, {"part.sldprt", ".stl"});
}

void pictures()
{
  // The level at the pixel centres is 1000 x + 3000 y, which the interpolant reproduces.
  std::string binary = "P5\n# a comment\n4 3\n65535\n";
  std::string text = "P2 4 3 65535\n";
  for (int row = 2; row >= 0; --row)
    for (int column = 0; column < 4; ++column)
    {
      const int level = 1000 * column + 3000 * row + 2000;
      binary += {static_cast<char>(level / 256), static_cast<char>(level % 256)};
      text += std::to_string(level) + " ";
    }
  write_file("ramp.pgm", binary);
  write_file("text.pgm", text);
  const auto ramp = [](const Point<2> &p)
  { return (6.2 - std::clamp(p[0], 0.5, 3.5) - 3 * std::clamp(p[1], 0.5, 2.5)) / 9; };
  Sampler<2> fitted({0, 0}, {4, 3});
  fitted.check_values("16-bit PGM", {"File = ramp.pgm", "Threshold = 6200"}, ramp);
  fitted.check_values("text PGM, inside below",
                      {"File = text.pgm", "Threshold = 6200", "Inside = below"},
                      [&](const Point<2> &p) { return -ramp(p); });
  Sampler<2>({0, 0}, {4, 4})
      .check_signs("beyond the picture is outside",
                   {"File = ramp.pgm", "Threshold = 6200", "Spacing = 0.5, 1", "Origin = 1, 0.5"},
                   [&](const Point<2> &p)
                   {
                     return std::max({ramp({2 * p[0] - 2, p[1] - 0.5}), std::abs(p[0] - 2) - 1,
                                      std::abs(p[1] - 2) - 1.5});
                   });
  fitted.read({"File = ramp.pgm", "Threshold = 6200", "Origin = -0.5, -0.5"});
  fitted.check_warnings("half a pixel short of the box", {"less than a pixel"});
  fitted.check_refusal("no threshold", {"File = ramp.pgm"}, {"Threshold", "2000 to 11000"});
  fitted.check_refusal("a threshold out of range", {"File = ramp.pgm", "Threshold = 0.5"},
                       {"2000 to 11000"});
  fitted.check_refusal("a truncated PGM", {"File = " + cut_short("ramp.pgm", 0.9)},
                       {"short_ramp.pgm", "truncated"});
  write_file("huge.pgm", "P5 100000 100000 255\n.");
  fitted.check_refusal("a PGM beyond the limit", {"File = huge.pgm"}, {"limit"});
}

void labels()
{
  // Where four labels meet, none has half of the weight.
  write_file("labels.pgm", "P2 2 2 9\n1 2\n3 4\n");
  Sampler<2> plane({0, 0}, {2, 2});
  std::vector<Keys> keys;
  for (const char *label : {"3", "1", "4", "2"})
    keys.push_back({"File = labels.pgm", std::string("Label = ") + label, "Smoothing = 0"});
  const auto level_sets = plane.read_all(keys);
  const auto owner = [&](const Point<2> &point)
  {
    int last = -1;
    for (int index = 0; index < 4; ++index)
      last = level_sets[index]->value(point) < 0 ? index : last;
    return last;
  };
  const std::vector<Point<2>> points = plane.points();
  check("no void between labels",
        std::all_of(points.begin(), points.end(), [&](const auto &p) { return owner(p) >= 0; }));
  check("each label keeps its pixel", owner({0.5, 0.5}) == 0 && owner({0.5, 1.5}) == 1 &&
                                          owner({1.5, 0.5}) == 2 && owner({1.5, 1.5}) == 3);
  plane.check_refusal("an absent label", {"File = labels.pgm", "Label = 7"}, {"1, 2, 3, 4"});
}

std::string deflated(const std::vector<Bytef> &bytes)
{
  std::vector<Bytef> packed(compressBound(bytes.size()));
  uLongf size = packed.size();
  compress(packed.data(), &size, bytes.data(), bytes.size());
  packed.resize(size);
  return {packed.begin(), packed.end()};
}

void volumes()
{
  // Pixel (i, j, k) holds i + 4 j + 12 k - 5 in 16 signed bits, and lies at (10 - 2 j, i, 3 k).
  std::vector<Bytef> samples;
  for (int level = -5; level < 19; ++level)
    samples.insert(samples.end(),
                   {static_cast<Bytef>(level < 0 ? 255 : 0), static_cast<Bytef>(level)});
  const std::string raw(samples.begin(), samples.end());
  const std::string meta = "NDims = 3\nDimSize = 4 3 2\nElementSpacing = 1 2 3\nOffset = 10 0 0\n"
                           "TransformMatrix = 0 1 0 -1 0 0 0 0 1\nElementType = MET_SHORT\n"
                           "ElementByteOrderMSB = True\n";
  const std::string nrrd = "NRRD0004\ntype: signed short\ndimension: 3\nspace: LPS\nsizes: 4 3 2\n"
                           "space directions: (0,1,0) (-2,0,0) (0,0,3)\nspace origin: (10,0,0)\n"
                           "endian: big\n";
  write_file("pixels.raw", raw);
  write_file("raw.mha", meta + "ElementDataFile = LOCAL\n" + raw);
  write_file("packed.mha",
             meta + "CompressedData = True\nElementDataFile = LOCAL\n" + deflated(samples));
  write_file("detached.mhd", meta + "ElementDataFile = pixels.raw\n");
  write_file("raw.nrrd", nrrd + "encoding: raw\n\n" + raw);
  write_file("packed.nrrd", nrrd + "encoding: gzip\n\n" + deflated(samples));
  write_file("detached.nhdr", nrrd + "encoding: raw\ndata file: pixels.raw\n");

  Sampler<3> space({6, 0, 0}, {10, 3, 3});
  for (const std::string name :
       {"raw.mha", "packed.mha", "detached.mhd", "raw.nrrd", "packed.nrrd", "detached.nhdr"})
  {
    space.check_signs("axes of " + name, {"File = " + name, "Threshold = 6.1"},
                      [](const Point<3> &p)
                      { return 6.1 - (p[1] + 2 * (10 - p[0]) + 4 * p[2] - 5); });
    space.check_refusal("truncated " + name, {"File = " + cut_short(name, 0.9), "Threshold = 6.1"},
                        {"short_" + name, "truncated"});
  }
  Sampler<2>({6, 0}, {10, 3})
      .check_refusal("a volume in 2D", {"File = raw.mha"}, {"Dimension = 3"});
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               placing();
               shapes();
               many_particles();
               tables();
               pictures();
               labels();
               volumes();
             });
}
