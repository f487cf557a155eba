// The part of a square or a line on which a condition holds, against closed forms.

#include "tests.h"

#include <latincut/geometry/condition_cuts.h>
#include <latincut/input/formula.h>

#include <deal.II/base/quadrature_lib.h>

#include <random>

using namespace latincut;
using namespace latincut::tests;

namespace
{
constexpr double pi = dealii::numbers::PI;
using Constants = std::map<std::string, double>;

Field condition(const std::string &text, const Constants &constants = {})
{
  return input::make_field(input::check_formula(text, {3, constants}, Variables::position, "test"),
                           3, "test");
}

struct Measure
{
  double where_true = 0;
  double whole = 0;
  std::size_t n_pieces = 0;
  bool all_positive = true;
};

/// The unit square, as two facets, at Gauss points. `place` puts it into space.
Measure measure_square(
    const std::vector<Field> &conditions,
    const std::function<Point<3>(const Point<2> &)> &place = [](const Point<2> &point)
    { return Point<3>(point[0], point[1], 0); })
{
  static const dealii::QGauss<2> gauss(3);
  Measure measure;
  for (const bool turned : {false, true})
  {
    const auto map = [&](const Point<2> &point)
    { return place(turned ? Point<2>(1 - point[0], 1 - point[1]) : point); };
    std::vector<FacetPiece<3>> pieces = cut_by_conditions<3>(conditions, map);
    measure.n_pieces += pieces.size();
    if (pieces.empty())
      pieces.push_back({Point<2>(0, 0), Point<2>(1, 0), Point<2>(0, 1)});
    for (const auto &[first, second, third] : pieces)
    {
      const double jacobian = cross_product_2d(third - first) * (second - first);
      measure.all_positive = measure.all_positive && jacobian > 0;
      for (unsigned int index = 0; index < gauss.size(); ++index)
      {
        const double along = gauss.point(index)[0];
        const double across = gauss.point(index)[1] * (1 - along);
        const double weight = gauss.weight(index) * (1 - along) * jacobian;
        const Point<3> point = map(first + along * (second - first) + across * (third - first));
        measure.whole += weight;
        if (std::all_of(conditions.begin(), conditions.end(),
                        [&](const Field &field) { return field(point) != 0; }))
          measure.where_true += weight;
      }
    }
  }
  return measure;
}

/// The length within 0 < x < 1.
double measure_line(const Field &field)
{
  const auto map = [](const Point<1> &point) { return Point<2>(point[0], 0); };
  double length = 0;
  for (const auto &[from, to] : cut_by_conditions<2>({field}, map))
    for (const double share : {0.1, 0.9})
      length += field(map(from + share * (to - from))) != 0 ? (to - from)[0] / 2 : 0;
  return length;
}

/// Constants a and b from 0.35 to 0.65.
std::vector<Constants> random_places()
{
  std::mt19937 generator(1);
  const auto draw = [&] { return 0.35 + 0.3 * std::ldexp(generator(), -32); };
  std::vector<Constants> places = {{{"a", 0.5}, {"b", 0.5}}};
  while (places.size() < 60)
    places.push_back({{"a", draw()}, {"b", draw()}});
  return places;
}

using ClosedForm = std::function<double(double, double)>;

void check_area(const std::string &text, const ClosedForm &area, const double tolerance,
                const std::size_t most_pieces)
{
  double worst = 0;
  std::size_t n_pieces = 0;
  bool covered = true;
  for (const Constants &place : random_places())
  {
    const Measure measure = measure_square({condition(text, place)});
    worst = std::max(worst, std::abs(measure.where_true / area(place.at("a"), place.at("b")) - 1));
    n_pieces = std::max(n_pieces, measure.n_pieces);
    covered = covered && measure.all_positive && std::abs(measure.whole - 1) < 1e-11;
  }
  check_between(text + ", area", worst, 0, tolerance);
  check_between(text + ", pieces", n_pieces, 1, most_pieces);
  check(text + ", the pieces cover the facets", covered);
}

void check_area(const std::string &text, const double area, const double tolerance,
                const std::size_t most_pieces)
{
  check_area(
      text, [area](double, double) { return area; }, tolerance, most_pieces);
}

void straight_borders()
{
  const auto product = [](const double a, const double b) { return a * b; };
  for (const char *text : {"x < a && y <= b", "(x < a) * (b > y)", "x < a ? y < b : 0",
                           "if(x >= a, 0, y < b)", "y < (x < a ? b : -1)", "max(x - a, y - b) < 0",
                           "sign(x - a) + sign(y - b) == -2", "min(0, x - a) && min(0, y - b)"})
    check_area(text, product, 1e-13, 20);
  check_area("abs(x - a) < 1e-6", 2e-6, 1e-9, 20);
  check_area("max(abs(x - a), abs(y - b)) < 0.001", 4e-6, 1e-11, 60);
  check_area("abs(x - a) + abs(y - b) < 0.01", 2e-4, 1e-11, 60);
  check_area("(x - a)^2 < 1e-8", 2e-4, 1e-9, 8000);
  check_area(
      "floor(x + a) == 0 && int(y + 0.5 - b) == 0",
      [](const double a, const double b) { return (1 - a) * b; }, 1e-12, 1000);
  check_area("3 * x + a - floor(3 * x + a) < 0.25", 0.25, 1e-11, 8000);
  check_area("x > a ? sqrt(x - a) < 0.5 : 0", 0.25, 1e-11, 8000);
  check_near("two conditions",
             measure_square({condition("x < 0.3"), condition("y > x")}).where_true, 0.255, 1e-14);
}

void curved_borders()
{
  const std::string square = "(x - a)^2 + (y - b)^2";
  const std::string radius = "sqrt(" + square + ")";
  check_area(square + " < 0.3^2", pi * 0.09, 1e-3, 1500);
  check_area(square + " < 0.001^2", pi * 1e-6, 1e-3, 1500);
  check_area(radius + " < 0.02", pi * 4e-4, 1e-3, 1500);
  check_area(radius + " < 0.0001", pi * 1e-8, 1e-3, 1500);
  check_area("abs(" + radius + " - 0.3) < 0.001", 4 * pi * 0.3 * 0.001, 1e-3, 6000);
  check_area(square + " > 0.2^2 && " + square + " < 0.21^2", pi * 0.0041, 1e-3, 6000);
  check_area(square + " < 0.09 && x > a && y > b", pi * 0.09 / 4, 1e-3, 1500);
  check_area("floor(5 * " + radius + ") == 0", pi * 0.04, 1e-3, 1500);
  check_area("y < 0.5 + 0.2 * sin(6 * pi * (x - a))", 0.5, 1e-3, 1500);
  // The parabola z = x^2 is below 0.2 for x < sqrt(0.2).
  const auto bent = [](const Point<2> &point)
  { return Point<3>(point[0], point[1], point[0] * point[0]); };
  check_near("a quadratic facet", measure_square({condition("z < 0.2")}, bent).where_true,
             std::sqrt(0.2), 1e-13);
}

void no_borders()
{
  const auto tilted = [](const Point<2> &point)
  {
    const double x = 100.1 + 0.7 * point[0];
    const double y = 0.3 * point[1] - 7;
    return Point<3>(x, y, (1 - x - y) / 3);
  };
  for (const char *text : {"x + y + 3 * z <= 1", "x / 3 + y / 3 + z == 1 / 3",
                           "abs(x + y + 3 * z - 1) < 1e-9", "x < 100.1", "x > 100.5 && y > 0", "1"})
    check(std::string(text) + " cuts nothing",
          measure_square({condition(text)}, tilted).n_pieces == 0);
}

void lines()
{
  for (const auto &[text, length] : Constants{{"x < 0.33", 0.33},
                                              {"abs(x - 0.4) < 1e-7", 2e-7},
                                              {"(x - 0.4)^2 < 1e-6", 2e-3},
                                              {"floor(4 * x) == 1", 0.25},
                                              {"x > 0.1 ? log(x - 0.1) < -1 : 0", std::exp(-1)},
                                              {"sin(10 * pi * x) > 0.5", 1. / 3}})
    check_near(text + " on a line", measure_line(condition(text)), length, 1e-13);
}

void boxes()
{
  const BoundingBox<3> cube({Point<3>(), Point<3>(1, 1, 1)});
  for (const char *text :
       {"(x - a)^2 + (y - b)^2 + (z - a * b)^2 < 1e-8",
        "sqrt((x - a)^2 + (y - b)^2 + (z - a * b)^2) < 1e-4", "abs(x + y - a) < 1e-6",
        "max(abs(x - a), abs(y - b), abs(z - a * b)) < 1e-4",
        "(sqrt((x - a)^2 + (y - b)^2) - 0.2)^2 + (z - a * b)^2 < 1e-6",
        "(x - a)^2 + (y - b)^2 + (z - 2)^2 < 1.0001"})
  {
    bool found = true;
    for (const Constants &place : random_places())
      found = found && may_change_in(condition(text, place), cube) &&
              holds_somewhere_in(condition(text, place), cube);
    check(std::string(text) + " is found in a box", found);
  }
  for (const char *text : {"x <= 0", "x < 0.5 && y > 2", "x < 0.3 && x > 0.31", "0"})
    check(std::string(text) + " is not found", !holds_somewhere_in(condition(text), cube));
  check("a far border is ruled out", !may_change_in(condition("x^2 + y^2 < 25"), cube));
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               straight_borders();
               curved_borders();
               no_borders();
               lines();
               boxes();
             });
}
