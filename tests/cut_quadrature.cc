// The quadrature on cut cells against polyhedra and balls, for seeded random geometry.

#include "solve.h"

#include <latincut/driver/discretization.h>

#include <random>

using namespace latincut;
using namespace latincut::tests;

namespace
{
/// The generator's own numbers are the same everywhere; those of the distributions are not.
double uniform(std::mt19937 &generator, const double lowest, const double highest)
{
  return lowest + (highest - lowest) * std::ldexp(generator(), -32);
}

/// The volume of body i is entry (i, i), and the area between bodies i < j entry (i, j).
using Measures = std::map<std::pair<unsigned int, unsigned int>, double>;

struct Integrals
{
  Measures measures;
  /// Over the bodies, the largest defect in the divergence theorem.
  double defect = 0;
  /// The area between bodies on which the normal points to the wrong side of its level set.
  double reversed_area = 0;
  std::size_t n_warnings = 0;
  std::size_t n_pieces = 0;
};

/// Uses the divergence theorem for f e_i, with f of the cells' polynomial degree in each variable.
template <int dim>
Integrals integrate(const Settings &settings)
{
  Log log(true);
  const Problem<dim> problem(parameters(settings), log);
  const auto mesh = make_mesh(problem);
  const CutMesh<dim> cut_mesh(*mesh, problem.regions, problem.method.cut, log);
  const double degree = problem.method.cut.degree;
  const auto function = [degree](const Point<dim> &point)
  {
    double product = 1;
    for (unsigned int axis = 0; axis < dim; ++axis)
      product *= std::pow((point[axis] + axis + 1) / (axis + 2), degree);
    return product;
  };

  Integrals result;
  result.n_warnings = log.warnings().size();
  result.n_pieces = cut_mesh.pieces().size();
  std::map<unsigned int, Tensor<1, dim>> defects;
  Rule<dim> rule;
  for (std::size_t index = 0; index < cut_mesh.n_owned_parts(); ++index)
  {
    const Part &part = cut_mesh.parts()[index];
    cut_mesh.polynomial_rule(index, rule);
    for (const auto &[unit, weight] : rule)
    {
      const Point<dim> point = problem.lattice.point(part.box, unit);
      result.measures[{part.phase.index, part.phase.index}] += weight;
      for (unsigned int axis = 0; axis < dim; ++axis)
        defects[part.phase.index][axis] +=
            weight * degree * function(point) / (point[axis] + axis + 1);
    }
  }
  for (const auto &surface : cut_mesh.surfaces())
    for (const SurfacePoint<dim> &point : surface.points)
    {
      const Tensor<1, dim> flux = point.weight * function(point.position) * point.normal;
      defects[surface.inner.index] -= flux;
      if (surface.outer.is_body())
      {
        defects[surface.outer.index] += flux;
        result.measures[std::minmax(surface.inner.index, surface.outer.index)] += point.weight;
        const auto level = [&](const double step)
        { return problem.regions.value(surface.side, point.position + step * point.normal); };
        if ((level(1e-6) > level(-1e-6)) !=
            (problem.regions.phase(surface.side.region) == surface.inner))
          result.reversed_area += std::abs(point.weight);
      }
    }
  for (const auto &[index, defect] : defects)
    result.defect = std::max(result.defect, defect.norm());
  return result;
}

double largest_difference(Measures measured, const Measures &exact)
{
  for (const auto &[pair, measure] : exact)
    measured[pair] -= measure;
  double largest = 0;
  for (const auto &[pair, difference] : measured)
    largest = std::isnan(difference) ? HUGE_VAL : std::max(largest, std::abs(difference));
  return largest;
}

/// Bodies 0 to `last`: the background, and the regions "r1", "r2", ...
Settings bodies(const unsigned int last)
{
  Settings result = body("r0", 1, 0, "background");
  for (unsigned int index = 1; index <= last; ++index)
    result += body(text("r", index), 1, 0);
  return result;
}

/// The half-space normal . (x - point) < 0. A problem in 2D is a slab of thickness 1.
struct Plane
{
  Triple point;
  Tensor<1, 3> normal;

  double value(const Tensor<1, 3> &at) const { return normal * (at - Tensor<1, 3>(point)); }
  Plane flipped() const { return {point, -normal}; }
};

/// The area of what lies of `plane` inside all `bounds`, by Sutherland and Hodgman's clipping.
double clipped_area(const Plane &plane, const std::vector<Plane> &bounds)
{
  const Tensor<1, 3> first = 100 * cross_product_3d(plane.normal, Triple(0.31, 0.57, 0.76));
  const Tensor<1, 3> second = cross_product_3d(plane.normal, first) / plane.normal.norm();
  std::vector<Tensor<1, 3>> polygon = {plane.point + first, plane.point + second,
                                       plane.point - first, plane.point - second};
  for (const Plane &bound : bounds)
  {
    std::vector<Tensor<1, 3>> kept;
    for (std::size_t corner = 0; corner < polygon.size(); ++corner)
    {
      const Tensor<1, 3> &from = polygon[corner];
      const Tensor<1, 3> &to = polygon[(corner + 1) % polygon.size()];
      if (bound.value(from) < 0)
        kept.push_back(from);
      if ((bound.value(from) < 0) != (bound.value(to) < 0))
        kept.push_back(from +
                       bound.value(from) / (bound.value(from) - bound.value(to)) * (to - from));
    }
    polygon = kept;
  }
  Tensor<1, 3> area;
  for (std::size_t corner = 0; corner < polygon.size(); ++corner)
    area += cross_product_3d(polygon[corner], polygon[(corner + 1) % polygon.size()]) / 2;
  return area.norm();
}

/// By the covering rule each region is convex: inside its own plane and outside all later ones. Its
/// volume is the sum of the pyramids from the origin to its faces.
Measures polyhedra(const std::vector<Plane> &planes)
{
  Measures result;
  for (unsigned int region = 0; region <= planes.size(); ++region)
  {
    std::vector<Plane> faces;
    for (unsigned int later = planes.size(); later > region; --later)
      faces.push_back(planes[later - 1].flipped());
    if (region > 0)
      faces.push_back(planes[region - 1]);
    for (unsigned int axis = 0; axis < 3; ++axis)
      faces.insert(faces.end(), {{Triple(), -Triple::unit_vector(axis)},
                                 {Triple(1, 1, 1), Triple::unit_vector(axis)}});
    for (unsigned int face = 0; face < faces.size(); ++face)
    {
      std::vector<Plane> others = faces;
      others.erase(others.begin() + face);
      const double area = clipped_area(faces[face], others);
      result[{region, region}] -= area * faces[face].value({}) / faces[face].normal.norm() / 3;
      if (face + region < planes.size())
        result[{region, planes.size() - face}] = area;
    }
  }
  return result;
}

enum class Layout
{
  generic,
  junction,
  through_nodes,
  near_nodes,
  on_faces,
  opposite_twin,
  hidden_twin,
  tiny_values
};

/// Three planes for a mesh of four cells an axis, no two of them parallel.
std::vector<Plane> random_planes(const unsigned int dim, const Layout layout,
                                 std::mt19937 &generator)
{
  const bool at_nodes =
      layout == Layout::through_nodes || layout == Layout::near_nodes || layout == Layout::on_faces;
  std::vector<Plane> planes;
  while (planes.size() < 3)
  {
    Plane plane;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      plane.point[axis] =
          at_nodes ? std::floor(uniform(generator, 1, 4)) / 4 : uniform(generator, 0.3, 0.7);
      plane.normal[axis] =
          at_nodes ? std::floor(uniform(generator, -2, 3)) : uniform(generator, -1, 1);
    }
    if (layout == Layout::near_nodes)
      plane.point[0] += std::pow(10., uniform(generator, -15, -5));
    if (layout == Layout::on_faces && planes.size() < dim)
      plane.normal = (generator() % 2 == 0 ? 1. : -1.) * Triple::unit_vector(planes.size());
    if (layout == Layout::junction && !planes.empty())
      plane.point = planes[0].point;
    const auto parallel = [&](const Plane &other)
    { return cross_product_3d(plane.normal, other.normal).norm() < 0.05; };
    if (plane.normal.norm() > 0.1 && std::none_of(planes.begin(), planes.end(), parallel))
      planes.push_back(plane);
  }
  return planes;
}

Settings plane_settings(const unsigned int dim, const Layout layout,
                        const std::vector<Plane> &planes)
{
  Settings settings = grid(dim, {4, 4, 4}) + bodies(planes.size());
  for (unsigned int index = 0; index < planes.size(); ++index)
  {
    const auto &[point, normal] = planes[index];
    if (layout == Layout::hidden_twin)
      settings += level_set(text("void", index), linear(dim, 3 * normal, point));
    const double scale = layout == Layout::tiny_values && index != 1 ? 1e-11 : 1;
    settings += level_set(text("r", index + 1), linear(dim, scale * normal, point));
    if (layout == Layout::opposite_twin && index == 0)
      settings += level_set("twin", linear(dim, -normal, point)) + line("Bodies/r0/Regions = twin");
  }
  return settings;
}

template <int dim>
void flat_surfaces(const std::string &name, const Settings &method)
{
  for (const auto &[layout, what] :
       std::map<Layout, std::string>{{Layout::generic, "planes anywhere"},
                                     {Layout::junction, "planes through one point"},
                                     {Layout::through_nodes, "planes through nodes"},
                                     {Layout::near_nodes, "planes just off nodes"},
                                     {Layout::on_faces, "planes on faces"},
                                     {Layout::opposite_twin, "a level set and its negative"},
                                     {Layout::hidden_twin, "voids covered exactly"},
                                     {Layout::tiny_values, "level sets scaled by 1e-11"}})
  {
    std::mt19937 generator(static_cast<unsigned int>(layout));
    double error = 0;
    double defect = 0;
    for (unsigned int sample = 0; sample < (dim == 2 ? 20 : 3);)
    {
      const std::vector<Plane> planes = random_planes(dim, layout, generator);
      const Measures exact = polyhedra(planes);
      // A body with no volume would be refused.
      if (std::min({exact.at({0, 0}), exact.at({1, 1}), exact.at({2, 2})}) < 1e-3)
        continue;
      ++sample;
      const Integrals integrals = integrate<dim>(plane_settings(dim, layout, planes) + method);
      error = std::max(error, largest_difference(integrals.measures, exact));
      defect = std::max(defect, integrals.defect);
    }
    check_near(name + what + ": volumes and areas", error, 0, 1e-9);
    check_near(name + what + ": divergence theorem", defect, 0, 1e-9);
  }
}

/// Two balls whose centres lie one radius apart: the second covers a lens of the first, and the
/// three bodies meet at its rim.
Measures overlapping_balls(const unsigned int dim, const double radius)
{
  const double pi = dealii::numbers::PI;
  const double ball = (dim == 2 ? pi : 4 * pi / 3) * std::pow(radius, dim);
  const double lens =
      (dim == 2 ? 2 * pi / 3 - std::sqrt(0.75) : 5 * pi / 12) * std::pow(radius, dim);
  const double sphere = dim * ball / radius;
  const double cap = sphere / (dim + 1);
  return {{{0, 0}, 1 - 2 * ball + lens}, {{1, 1}, ball - lens},  {{2, 2}, ball},
          {{0, 1}, sphere - cap},        {{0, 2}, sphere - cap}, {{1, 2}, cap}};
}

template <int dim>
void curved_surfaces(const std::string &name, const Settings &method, const unsigned int degree)
{
  const double radius = 0.3;
  const unsigned int samples = dim == 2 ? 10 : 1;
  const std::array<double, 2> cells = {10, dim == 2 ? 40 : 20};
  std::mt19937 generator(1);
  std::map<std::string, std::array<double, 2>> errors;
  double reversed_area = 0;
  double gap = 0;
  double defect = 0;
  for (unsigned int sample = 0; sample < samples; ++sample)
  {
    Triple middle;
    Tensor<1, 3> offset;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      middle[axis] = uniform(generator, 0.47, 0.53);
      offset[axis] = uniform(generator, -1, 1);
    }
    offset *= radius / 2 / offset.norm();
    const auto ball = [&](const std::string &region, const Triple &centre)
    {
      return line("Level sets/", region, "/Shape = ball") +
             line("Level sets/", region, "/Radius = ", radius) +
             line("Level sets/", region, "/Center = ", components(dim, centre));
    };
    for (unsigned int level = 0; level < 2; ++level)
    {
      Integrals integrals =
          integrate<dim>(grid(dim, Triple(1, 1, 1) * cells[level]) + bodies(2) + method +
                         ball("r1", middle - offset) + ball("r2", middle + offset));
      Measures &measures = integrals.measures;
      for (const auto &[pair, exact] : overlapping_balls(dim, radius))
        errors[pair.first == pair.second ? "volumes" : "areas"][level] +=
            std::abs(measures[pair] - exact);
      reversed_area += integrals.reversed_area;
      gap = std::max(gap, std::abs(measures[{0, 0}] + measures[{1, 1}] + measures[{2, 2}] - 1));
      defect = std::max(defect, integrals.defect);
    }
  }
  check_near(name + "two balls: volumes add up", gap, 0, 1e-9);
  check_near(name + "two balls: divergence theorem", defect, 0, 1e-8);
  check_near(name + "two balls: no normal is reversed", reversed_area, 0, 1e-9);
  for (const auto &[what, error] : errors)
    check_between(name + text("two balls: ", what, " converge at rate ", degree + 1),
                  std::log(error[0] / error[1]) / std::log(cells[1] / cells[0]), degree + 0.8,
                  HUGE_VAL);
}

/// With "nonmatching", a warning says that the generators have not served.
template <int dim>
void lone_planes(const std::string &name, const Settings &method)
{
  std::mt19937 generator(5);
  double error = 0;
  double faults = 0;
  for (const Layout layout :
       {Layout::generic, Layout::through_nodes, Layout::near_nodes, Layout::on_faces})
    for (unsigned int sample = 0; sample < 8; ++sample)
    {
      const std::vector<Plane> plane = {random_planes(dim, layout, generator).front()};
      const Integrals integrals = integrate<dim>(plane_settings(dim, layout, plane) + method);
      error = std::max(
          {error, largest_difference(integrals.measures, polyhedra(plane)), integrals.defect});
      faults += static_cast<double>(integrals.n_warnings + integrals.n_pieces - 2);
    }
  check_near(name + "the generators serve planes, on nodes and faces too", faults, 0, 0);
  check_near(name + "they integrate them exactly", error, 0, 1e-9);
}

template <int dim>
void lone_balls(const std::string &name, const Settings &method, const unsigned int degree)
{
  struct Ball
  {
    std::string what;
    Triple centre;
    double radius;
    /// Of the whole ball, and the relative error of its volume and area.
    double share;
    double error;
  };
  // The interpolant of degree 1 loses about (h / radius)^2 / 2.
  const double coarse = degree == 1 ? 0.04 : 5e-4;
  std::mt19937 generator(6);
  const auto anywhere = [&]
  {
    return Triple{uniform(generator, 0.45, 0.55), uniform(generator, 0.45, 0.55),
                  uniform(generator, 0.45, 0.55)};
  };
  for (const auto &[what, centre, radius, share, error] : std::vector<Ball>{
           {"a ball anywhere", anywhere(), 0.37, 1, coarse},
           {"a ball through nodes", {0.5, 0.5, 0.5}, 5. / 12, 1, coarse},
           {"a ball that touches the box", {0.5, 0.5, 0.5}, 0.5, 1, coarse},
           {"a ball around a corner of the box", {0, 0, 0}, 0.75, std::ldexp(1, -dim), coarse},
           {"a ball of about a cell", anywhere(), 0.09, 1, 5e-4},
           {"a small ball through nodes", {0.5, 0.5, 0.5}, 1. / 12, 1, 5e-4},
           {"a ball within a cell", {0.53, 0.54, 0.55}, 0.004, 1, 5e-4}})
  {
    Integrals integrals = integrate<dim>(grid(dim, {12, 12, 12}) + bodies(1) + method +
                                         line("Level sets/r1/Shape = ball") +
                                         line("Level sets/r1/Radius = ", radius) +
                                         line("Level sets/r1/Center = ", components(dim, centre)));
    const double volume =
        share * (dim == 2 ? 1 : 4. / 3) * dealii::numbers::PI * std::pow(radius, dim);
    check(text(name, "the generators serve ", what), integrals.n_warnings == 0);
    check_relative(name + what + ": volume", integrals.measures[{1, 1}], volume, error);
    check_relative(name + what + ": area", integrals.measures[{0, 1}], dim * volume / radius,
                   error);
    check_near(name + what + ": divergence theorem", integrals.defect / (dim * volume / radius), 0,
               1e-4);
  }
}

template <int dim>
void all_methods()
{
  for (const unsigned int degree : {1, 2})
  {
    const Settings method = degree_of(degree) + line("Discretization/Cut quadrature = nonmatching");
    lone_planes<dim>(variant(dim, degree), method);
    lone_balls<dim>(variant(dim, degree), method, degree);
  }
  for (const unsigned int degree : {1, 2})
    for (const std::string quadrature : {"auto", "simplex"})
    {
      const std::string name = variant(dim, degree) + quadrature + ", ";
      const Settings method =
          degree_of(degree) + line("Discretization/Cut quadrature = ", quadrature);
      flat_surfaces<dim>(name, method);
      curved_surfaces<dim>(name, method, degree);
    }
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               all_methods<2>();
               all_methods<3>();
             });
}
