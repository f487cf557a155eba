#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/outlines/dxf_drawing.h>

#ifdef LATINCUT_WITH_DXFLIB
#include <latincut/base/log.h>

#include <dxflib/dl_creationadapter.h>
#include <dxflib/dl_dxf.h>

#include <algorithm>
#include <iomanip>

namespace latincut
{
namespace
{
constexpr double dxf_full_turn = 2 * dealii::numbers::PI;
/// Files round the ends of a whole ellipse to about this angle.
constexpr double dxf_angle_rounding = 1e-6;
/// Vertices are one if they differ by less than this share of their coordinates.
constexpr double dxf_vertex_rounding = 1e-12;
constexpr unsigned int highest_spline_degree = 25;
constexpr int dxf_closed_flag = 1;
/// A VERTEX that steers a fitted polyline, and is not on it.
constexpr int dxf_frame_vertex_flag = 16;

/// Counter-clockwise; equal angles make a whole turn.
double dxf_sweep(const double start, const double end)
{
  const double sweep = end - start - dxf_full_turn * std::floor((end - start) / dxf_full_turn);
  return sweep < dxf_angle_rounding ? dxf_full_turn : sweep;
}

bool is_same_dxf_vertex(const Point<2> &first, const Point<2> &second)
{
  return first.distance(second) <= dxf_vertex_rounding * first.norm();
}

/// Takes one entity from dxflib.
class DxfEntity : public DL_CreationAdapter
{
public:
  explicit DxfEntity(const DxfRecord &record) : record(record) {}

  void addLine(const DL_LineData &line) override
  {
    vertices = {{line.x1, line.y1}, {line.x2, line.y2}};
    bulges = {0, 0};
  }

  void addCircle(const DL_CircleData &circle) override
  {
    add_conic({circle.cx, circle.cy}, {circle.radius, 0}, 1, 0, 0);
  }

  void addArc(const DL_ArcData &arc) override
  {
    constexpr double radians = dxf_full_turn / 360;
    if (arc.angle1 != arc.angle2)
      add_conic({arc.cx, arc.cy}, {arc.radius, 0}, 1, radians * arc.angle1, radians * arc.angle2);
  }

  /// Unlike an arc it is in the drawing's coordinates, and its normal only tells the way round.
  void addEllipse(const DL_EllipseData &ellipse) override
  {
    add_conic({ellipse.cx, ellipse.cy}, {ellipse.mx, ellipse.my},
              std::copysign(ellipse.ratio, record.number(230, 1)), ellipse.angle1, ellipse.angle2);
  }

  void addPolyline(const DL_PolylineData &data) override
  {
    is_closed = (data.flags & dxf_closed_flag) != 0;
  }

  void addVertex(const DL_VertexData &vertex) override
  {
    vertices.emplace_back(vertex.x, vertex.y);
    bulges.push_back(vertex.bulge);
  }

  void addSpline(const DL_SplineData &data) override
  {
    spline.degree = data.degree;
    is_closed = (data.flags & dxf_closed_flag) != 0;
  }

  void addKnot(const DL_KnotData &knot) override { spline.knots.push_back(knot.k); }

  void addControlPoint(const DL_ControlPointData &control) override
  {
    spline.controls.emplace_back(control.x, control.y);
    spline.weights.push_back(control.w);
  }

  void addFitPoint(const DL_FitPointData &data) override
  {
    const Point<2> point(data.x, data.y);
    if (fit_points.empty() || !is_same_dxf_vertex(point, fit_points.back()))
      fit_points.push_back(point);
  }

  PlanePath path() const
  {
    if (!spline.controls.empty())
      return controlled_path();
    if (fit_points.size() > 1)
      return fitted_path();
    return vertices.empty() ? conic : polyline_path();
  }

private:
  void add_conic(const Point<2> &centre, const Point<2> &axis, const double ratio,
                 const double start, const double end)
  {
    if (!is_same_dxf_vertex(centre, centre + ratio * axis))
      conic.push_back(elliptic_arc(centre, axis, -ratio * cross_product_2d(axis), start,
                                   dxf_sweep(start, end)));
  }

  PlanePath polyline_path() const
  {
    PlanePath result;
    Point<2> from = vertices[0];
    for (std::size_t index = 1; index < vertices.size() + (is_closed ? 1 : 0); ++index)
    {
      const Point<2> &to = vertices[index % vertices.size()];
      if (is_same_dxf_vertex(from, to))
        continue;
      result.push_back(bulged_line(from, to, bulges[index - 1]));
      from = to;
    }
    return result;
  }

  PlanePath controlled_path() const
  {
    if (spline.degree < 1 || spline.degree > highest_spline_degree ||
        spline.controls.size() <= spline.degree ||
        spline.knots.size() != spline.controls.size() + spline.degree + 1 ||
        !std::is_sorted(spline.knots.begin(), spline.knots.end()))
      record.fail("has knots that do not fit its degree and its control points");
    if (*std::min_element(spline.weights.begin(), spline.weights.end()) <= 0)
      record.fail("has a weight that is not positive");
    return spline_path(spline);
  }

  PlanePath fitted_path() const
  {
    std::vector<Point<2>> points = fit_points;
    if (is_closed)
    {
      if (is_same_dxf_vertex(points.front(), points.back()))
        points.pop_back();
      points.push_back(points.front());
    }
    return spline_path(spline_through(points,
                                      {{Point<2>(record.number(12), record.number(22)),
                                        Point<2>(record.number(13), record.number(23))}},
                                      is_closed));
  }

  const DxfRecord &record;
  bool is_closed = false;
  PlanePath conic;
  std::vector<Point<2>> vertices;
  std::vector<double> bulges;
  PlaneSpline spline;
  std::vector<Point<2>> fit_points;
};

/// dxflib trusts the counts that an entity announces, and takes any text for the number 0. So it
/// gets the groups of numbers only, checked, and the counts of what is really there.
void write_for_dxflib(const DxfRecord &record, std::ostream &stream)
{
  // By the code of a count, the code of what it counts.
  std::map<int, int> counts;
  if (record.type == "LWPOLYLINE")
    counts = {{90, 10}};
  else if (record.type == "SPLINE")
    counts = {{72, 40}, {73, 10}, {74, 11}};

  stream << "0\n" << record.type << '\n';
  for (const auto &[code, item] : counts)
  {
    if (record.number(code) > record.count(item))
      record.fail(text("announces ", record.value(code), " entries in group ", code, ", but has ",
                       record.count(item)));
    stream << code << '\n' << record.count(item) << '\n';
  }
  constexpr int first_number_code = 10;
  constexpr int last_number_code = 71;
  for (const auto &group : record.groups)
    if (first_number_code <= group.first && group.first <= last_number_code)
      stream << group.first << '\n'
             << DxfRecord{record.type, record.line, {group}}.number(group.first) << '\n';
}
} // namespace

PlanePath dxf_entity_path(const std::vector<const DxfRecord *> &records)
{
  std::stringstream stream;
  stream.imbue(std::locale::classic());
  stream << std::setprecision(std::numeric_limits<double>::max_digits10);
  for (const DxfRecord *record : records)
    if (record->type != "VERTEX" || (std::lround(record->number(70)) & dxf_frame_vertex_flag) == 0)
      write_for_dxflib(*record, stream);
  stream << "0\nEOF\n";

  DxfEntity entity(*records.at(0));
  DL_Dxf().in(stream, &entity);
  return entity.path();
}
} // namespace latincut
#else
namespace latincut
{
PlanePath dxf_entity_path(const std::vector<const DxfRecord *> & /*records*/)
{
  throw FileError("DXF is read with dxflib, and this program was built without it. Install it "
                  "(Debian: libdxflib-dev) and build again");
}
} // namespace latincut
#endif
