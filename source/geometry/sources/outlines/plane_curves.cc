#include <latincut/geometry/sources/outlines/plane_curves.h>

#include <deal.II/base/symmetric_tensor.h>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace latincut
{
namespace
{
constexpr double curve_step_angle = dealii::numbers::PI / 180;
/// A step of even parameters is halved if it turns by more than this.
constexpr double largest_step_angle = 1.4 * curve_step_angle;
constexpr unsigned int most_step_halvings = 12;
/// An arc with less bulge is its chord: its centre would be lost in round-off.
constexpr double least_bulge = 1e-7;
/// Spans of a spline that meet at less than this angle are one smooth curve.
constexpr double least_spline_corner = 1e-3;
/// Where a spline stands still, its tangent is taken this share of the span away.
constexpr double step_from_standstill = 1e-5;
/// Each sweep for an interpolating spline's tangents at least halves their error.
constexpr unsigned int n_tangent_sweeps = 55;

struct CurveSample
{
  double parameter;
  Point<2> point;
  Tensor<1, 2> tangent;
};

/// Counter-clockwise.
double turning_angle(const Tensor<1, 2> &from, const Tensor<1, 2> &to)
{
  return std::atan2(from * cross_product_2d(to), from * to);
}

/// Continues `curve`, which ends at `from`, as far as `to`. `sample_at` takes a parameter.
template <typename Sampler>
void extend_curve(PlaneCurve &curve, const Sampler &sample_at, const CurveSample &from,
                  const CurveSample &to, const unsigned int n_halvings = 0)
{
  // The chord also shows an S-bend, whose tangents are equal at its ends.
  const Tensor<1, 2> chord = to.point - from.point;
  const double turn =
      std::abs(turning_angle(from.tangent, chord)) + std::abs(turning_angle(chord, to.tangent));
  if (turn > largest_step_angle && n_halvings < most_step_halvings)
  {
    const CurveSample middle = sample_at((from.parameter + to.parameter) / 2);
    extend_curve(curve, sample_at, from, middle, n_halvings + 1);
    extend_curve(curve, sample_at, middle, to, n_halvings + 1);
  }
  else if (to.point != curve.points.back())
  {
    curve.points.push_back(to.point);
    curve.tangents.push_back(to.tangent);
  }
}

template <typename Sampler>
PlaneCurve divided_curve(const Sampler &sample_at, const double start, const double end,
                         const unsigned int n_steps)
{
  CurveSample from = sample_at(start);
  PlaneCurve curve{{from.point}, {from.tangent}};
  for (unsigned int step = 1; step <= n_steps; ++step)
  {
    const CurveSample to = sample_at(start + (end - start) * step / n_steps);
    extend_curve(curve, sample_at, from, to);
    from = to;
  }
  return curve;
}

/// De Boor's algorithm in homogeneous coordinates, on the span that starts at the knot `span`. The
/// last two points that it blends lie on the tangent.
CurveSample spline_sample(const PlaneSpline &spline, const unsigned int span,
                          const double parameter)
{
  const unsigned int degree = spline.degree;
  const unsigned int first = span - degree;
  const Point<2> origin = spline.controls[first];
  std::vector<Tensor<1, 3>> points;
  for (unsigned int index = first; index <= span; ++index)
  {
    const Tensor<1, 2> control = spline.controls[index] - origin;
    points.push_back(spline.weights[index] * Point<3>(control[0], control[1], 1));
  }
  const auto projected = [&](const unsigned int index)
  { return resized<2>(points[index]) / points[index][2]; };

  Tensor<1, 2> tangent;
  for (unsigned int level = 1; level <= degree; ++level)
  {
    tangent = projected(degree) - projected(degree - 1);
    for (unsigned int index = degree; index >= level; --index)
    {
      const double low = spline.knots[first + index];
      const double share = (parameter - low) / (spline.knots[span + 1 + index - level] - low);
      points[index] = (1 - share) * points[index - 1] + share * points[index];
    }
  }
  return {parameter, origin + projected(degree), tangent};
}

/// Has one point only if the span has no length.
PlaneCurve spline_span(const PlaneSpline &spline, const unsigned int span)
{
  const double start = spline.knots[span];
  const double end = spline.knots[span + 1];
  double size = 0;
  for (unsigned int index = span - spline.degree; index < span; ++index)
    size += spline.controls[index].distance(spline.controls[index + 1]);
  const auto sample_at = [&](const double parameter)
  {
    CurveSample sample = spline_sample(spline, span, parameter);
    if (sample.tangent.norm() <= step_from_standstill * step_from_standstill * size)
    {
      const double step =
          std::copysign(step_from_standstill * (end - start), (start + end) / 2 - parameter);
      sample.tangent = spline_sample(spline, span, parameter + step).tangent;
    }
    if (sample.tangent.norm() > 0)
      sample.tangent /= sample.tangent.norm();
    return sample;
  };
  return divided_curve(sample_at, start, end, spline.degree);
}

bool keeps_direction(const PlaneCurve &curve)
{
  return std::all_of(curve.tangents.begin(), curve.tangents.end(),
                     [&](const Tensor<1, 2> &tangent)
                     { return (tangent - curve.tangents[0]).norm() < least_bulge; });
}
} // namespace

PlaneCurve elliptic_arc(const Point<2> &centre, const Tensor<1, 2> &first_axis,
                        const Tensor<1, 2> &second_axis, const double start, const double sweep)
{
  assert(sweep != 0 && first_axis * cross_product_2d(second_axis) != 0);
  const auto sample_at = [&](const double angle)
  {
    const Tensor<1, 2> tangent =
        sweep * (std::cos(angle) * second_axis - std::sin(angle) * first_axis);
    return CurveSample{angle, centre + std::cos(angle) * first_axis + std::sin(angle) * second_axis,
                       tangent / tangent.norm()};
  };
  constexpr long least_steps = 4;
  return divided_curve(sample_at, start, start + sweep,
                       std::max(least_steps, std::lround(std::abs(sweep) / curve_step_angle)));
}

PlaneCurve bulged_line(const Point<2> &from, const Point<2> &to, const double bulge)
{
  assert(from != to);
  if (std::abs(bulge) < least_bulge)
    return {{from, to}, {}};
  const Tensor<1, 2> chord = to - from;
  const Point<2> centre = from + chord / 2 + (bulge - 1 / bulge) / 4 * cross_product_2d(chord);
  const Tensor<1, 2> radius = from - centre;
  PlaneCurve arc = elliptic_arc(centre, radius, -cross_product_2d(radius), 0, 4 * std::atan(bulge));
  arc.points.front() = from;
  arc.points.back() = to;
  return arc;
}

PlanePath spline_path(const PlaneSpline &spline)
{
  assert(spline.degree > 0 && spline.knots.size() == spline.controls.size() + spline.degree + 1);
  PlanePath path;
  for (unsigned int span = spline.degree; span < spline.controls.size(); ++span)
  {
    if (spline.knots[span] == spline.knots[span + 1])
      continue;
    PlaneCurve curve = spline_span(spline, span);
    if (curve.points.size() < 2)
      continue;
    if (keeps_direction(curve))
      curve = {{curve.points.front(), curve.points.back()}, {}};
    if (path.empty())
    {
      path.push_back(curve);
      continue;
    }
    PlaneCurve &last = path.back();
    curve.points.front() = last.points.back();
    if (last.tangents.empty() || curve.tangents.empty() ||
        (last.tangents.back() - curve.tangents.front()).norm() > least_spline_corner)
      path.push_back(curve);
    else
    {
      last.points.insert(last.points.end(), curve.points.begin() + 1, curve.points.end());
      last.tangents.insert(last.tangents.end(), curve.tangents.begin() + 1, curve.tangents.end());
    }
  }
  return path;
}

PlaneSpline spline_through(const std::vector<Point<2>> &points,
                           const std::array<Tensor<1, 2>, 2> &end_tangents, const bool is_periodic)
{
  assert(points.size() >= 2);
  const std::size_t n_spans = points.size() - 1;
  const auto length = [&](const std::size_t span)
  { return points[span].distance(points[span + 1]); };
  const auto slope = [&](const std::size_t span)
  { return (points[span + 1] - points[span]) / length(span); };

  // Equal curvatures at a point between spans of the lengths a and b, with the slopes p and q, ask
  // of the derivatives d that b d_before + 2 (a + b) d + a d_after = 3 (b p + a q).
  std::vector<Tensor<1, 2>> derivatives(points.size());
  const auto smooth_derivative = [&](const std::size_t before, const std::size_t after)
  {
    return (length(after) * (3 * slope(before) - derivatives[before]) +
            length(before) * (3 * slope(after) - derivatives[after + 1])) /
           (2 * (length(before) + length(after)));
  };
  const auto end_derivative =
      [&](const Tensor<1, 2> &given, const std::size_t span, const std::size_t neighbour)
  {
    if (is_periodic && points.front() == points.back())
      return smooth_derivative(n_spans - 1, 0);
    return given.norm() > 0 ? given / given.norm() : (3 * slope(span) - derivatives[neighbour]) / 2;
  };
  for (unsigned int sweep = 0; sweep < n_tangent_sweeps; ++sweep)
  {
    derivatives.front() = end_derivative(end_tangents[0], 0, 1);
    for (std::size_t point = 1; point < n_spans; ++point)
      derivatives[point] = smooth_derivative(point - 1, point);
    derivatives.back() = end_derivative(end_tangents[1], n_spans - 1, n_spans - 1);
  }

  // With triple knots, each span is a Bezier curve.
  PlaneSpline spline{3, {0, 0, 0, 0}, {points[0]}, {}};
  for (std::size_t span = 0; span < n_spans; ++span)
  {
    spline.controls.push_back(points[span] + length(span) / 3 * derivatives[span]);
    spline.controls.push_back(points[span + 1] - length(span) / 3 * derivatives[span + 1]);
    spline.controls.push_back(points[span + 1]);
    spline.knots.insert(spline.knots.end(), span + 1 < n_spans ? 3 : 4, span + 1.);
  }
  spline.weights.assign(spline.controls.size(), 1);
  return spline;
}

PlanePath placed_path(PlanePath path, const Placement<2> &placement)
{
  const Placement<2> linear =
      Placement<2>(dealii::unit_symmetric_tensor<2>(), -placement.to_model(Point<2>()))
          .after(placement);
  for (PlaneCurve &curve : path)
  {
    for (Point<2> &point : curve.points)
      point = placement.to_model(point);
    for (Tensor<1, 2> &tangent : curve.tangents)
    {
      tangent = linear.to_model(Point<2>(tangent));
      tangent /= tangent.norm();
    }
  }
  return path;
}

void reverse_path(PlanePath &path)
{
  std::reverse(path.begin(), path.end());
  for (PlaneCurve &curve : path)
  {
    std::reverse(curve.points.begin(), curve.points.end());
    std::reverse(curve.tangents.begin(), curve.tangents.end());
    for (Tensor<1, 2> &tangent : curve.tangents)
      tangent *= -1;
  }
}

double path_length(const PlanePath &path)
{
  double length = 0;
  for (const PlaneCurve &curve : path)
    for (std::size_t index = 1; index < curve.points.size(); ++index)
      length += curve.points[index].distance(curve.points[index - 1]);
  return length;
}

BoundingBox<2> path_bounds(const PlanePath &path)
{
  assert(!path.empty());
  BoundingBox<2> bounds(path[0].points);
  for (const PlaneCurve &curve : path)
    bounds.merge_with(BoundingBox<2>(curve.points));
  return bounds;
}

double enclosed_area(const PlanePath &loop)
{
  double area = 0;
  for (const PlaneCurve &curve : loop)
    for (std::size_t index = 1; index < curve.points.size(); ++index)
    {
      const Tensor<1, 2> chord = curve.points[index] - curve.points[index - 1];
      area += (curve.points[index] - loop[0].points[0]) * cross_product_2d(chord) / 2;
      // Between a chord and a curve that turns by a small angle lies chord^2 angle / 12.
      if (!curve.tangents.empty())
        area += chord.norm_square() *
                turning_angle(curve.tangents[index - 1], curve.tangents[index]) / 12;
    }
  return area;
}
} // namespace latincut
