#include <latincut/base/log.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/outlines/outlines.h>
#include <latincut/geometry/sources/surfaces/smooth_faces.h>
#include <latincut/input/components.h>
#include <latincut/input/schema.h>
#include <latincut/input/text_tools.h>

namespace latincut
{
namespace
{
const Declaration polygon_keys("Level sets/*",
                               {{"Vertices", "", "x, y; x, y; ...",
                                 "The corners of a polygon, in their order, either way round."}});

/// Formulas may miss a vertex that they repeat by this share of the polygon's size.
constexpr double repeated_vertex_share = 1e-12;

std::vector<Point<2>> read_polygon_vertices(const Section &section)
{
  const std::vector<double> numbers = section.numbers("Vertices");
  std::vector<Point<2>> vertices;
  for (const std::string &pair : input::split(section.text("Vertices"), ";"))
  {
    if (input::split_components(pair, 0, section.place("Vertices")).size() != 2)
      section.fail("Vertices",
                   text("vertex ", vertices.size() + 1, " is ", input::in_quotes(pair),
                        ". Give x, y pairs, separated by ';', as in 0, 0; 1, 0; 0, 1."));
    vertices.emplace_back(numbers[2 * vertices.size()], numbers[2 * vertices.size() + 1]);
  }

  const auto are_same = [tolerance = repeated_vertex_share * diagonal(BoundingBox<2>(vertices))](
                            const Point<2> &first, const Point<2> &second)
  { return first.distance(second) <= tolerance; };
  vertices.erase(std::unique(vertices.begin(), vertices.end(), are_same), vertices.end());
  if (are_same(vertices.front(), vertices.back()))
    vertices.pop_back();
  if (vertices.size() < 3)
    section.fail("Vertices", "the polygon has no area: it needs three different vertices.");
  return vertices;
}

template <int dim>
LevelSetPointer<dim> read_polygon(const SourceInput<dim> &input)
{
  const std::vector<Point<2>> vertices = read_polygon_vertices(input.section);
  DrawnPath loop;
  for (std::size_t index = 0; index < vertices.size(); ++index)
    loop.curves.push_back({{vertices[index], vertices[(index + 1) % vertices.size()]}, {}});
  try
  {
    return level_set_of_outlines(input, outline_parts({loop}, read_crease_angle(input.section)));
  }
  catch (const FileError &error)
  {
    input.section.fail("Vertices",
                       text(error.what(), ". List the corners in their order around an area."));
  }
}

const AddSource<ShapeSource> polygon_shape({"polygon"},
                                           [](const auto &input) { return read_polygon(input); });
} // namespace
} // namespace latincut
