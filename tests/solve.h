#pragma once

// Parameters in, the content of summary.json out.

#include "tests.h"

#include <latincut/driver/solve_problem.h>

namespace latincut::tests
{
/// Lines of the form "Section/Subsection/Key = value", as --set takes them. A later one wins.
using Settings = std::string;

/// A vector of which a problem in 2D uses two components.
using Triple = Point<3>;

/// The arguments written one after the other, numbers with all their digits.
template <typename... Arguments>
std::string exactly(const Arguments &...arguments)
{
  std::ostringstream stream;
  stream.precision(17);
  (stream << ... << arguments);
  return stream.str();
}

template <typename... Arguments>
Settings line(const Arguments &...arguments)
{
  return exactly(arguments..., '\n');
}

/// The list of as many components as there are axes.
template <typename First, typename Second, typename Third>
std::string components(const unsigned int dim, const First &x, const Second &y, const Third &z)
{
  return dim == 2 ? exactly(x, ", ", y) : exactly(x, ", ", y, ", ", z);
}

inline std::string components(const unsigned int dim, const Tensor<1, 3> &vector)
{
  return components(dim, vector[0], vector[1], vector[2]);
}

/// The formula slope . (x - origin).
inline std::string linear(const unsigned int dim, const Tensor<1, 3> &slope, const Triple &origin)
{
  std::string formula = "0";
  for (unsigned int axis = 0; axis < dim; ++axis)
    formula += exactly(" + (", slope[axis], ")*(", "xyz"[axis], " - (", origin[axis], "))");
  return formula;
}

/// The vector field gradient (x - origin) + shift.
inline std::string affine(const unsigned int dim, const Tensor<2, 3> &gradient,
                          const Triple &origin = {}, const Tensor<1, 3> &shift = {})
{
  const auto row = [&](const unsigned int axis)
  { return exactly(linear(dim, gradient[axis], origin), " + (", shift[axis], ")"); };
  return components(dim, row(0), row(1), row(2));
}

/// A mesh from the origin to `corner`.
inline Settings grid(const unsigned int dim, const Triple &cells, const Triple &corner = {1, 1, 1})
{
  return line("Dimension = ", dim) + line("Mesh/Lower corner = ", components(dim, Triple())) +
         line("Mesh/Upper corner = ", components(dim, corner)) +
         line("Mesh/Cells = ", components(dim, cells));
}

inline Settings degree_of(const unsigned int degree)
{
  return line("Discretization/Degree = ", degree);
}

inline Settings level_set(const std::string &name, const std::string &expression)
{
  return line("Level sets/", name, "/Expression = ", expression);
}

/// An isotropic body, by default in the region of its own name.
inline Settings body(const std::string &name, const double young_modulus,
                     const double poisson_ratio, const std::string &regions = "")
{
  return line("Bodies/", name, "/Regions = ", regions.empty() ? name : regions) +
         line("Bodies/", name, "/Young modulus = ", young_modulus) +
         line("Bodies/", name, "/Poisson ratio = ", poisson_ratio);
}

/// `value` is "Displacement = ...", "Traction = ..." or "Pressure = ...".
inline Settings condition(const std::string &name, const std::string &boundary,
                          const std::string &value)
{
  return line("Boundary conditions/", name, "/Boundary = ", boundary) +
         line("Boundary conditions/", name, "/", value);
}

/// Gives a body an exact displacement, and prescribes it on its share of `boundary`.
inline Settings held_exactly(const std::string &name, const std::string &boundary,
                             const std::string &displacement)
{
  return line("Bodies/", name, "/Exact displacement = ", displacement) +
         condition(name, boundary, "Displacement = " + displacement) +
         line("Boundary conditions/", name, "/Bodies = ", name);
}

/// The settings on top of a parameter file, if one is given.
inline ParameterFile parameters(const Settings &settings, const std::filesystem::path &file = {})
{
  std::vector<std::string> overrides = {"Output/Fields = false", "Output/Checkpoints = false"};
  std::istringstream lines(settings);
  for (std::string setting; std::getline(lines, setting);)
    overrides.push_back(setting);
  return file.empty() ? ParameterFile::from_text("set Dimension = 2", overrides)
                      : ParameterFile(file, overrides);
}

/// Throws unless the run converges.
inline Json solve(const Settings &settings, const std::filesystem::path &file = {})
{
  Log log(true);
  Json summary = solve_problem(parameters(settings, file), "results", false, log);
  if (summary.at("converged") != true)
    throw std::runtime_error(summary.value("failure", "no convergence") + ", for\n" + settings);
  return summary;
}

/// The number at a path such as "boundaries/top/reaction/1".
inline double number(const Json &summary, const std::string &path)
{
  return summary.at(Json::json_pointer("/" + path));
}

inline Tensor<1, 3> triple(const Json &summary, const std::string &path)
{
  Tensor<1, 3> result;
  unsigned int axis = 0;
  for (const double component : summary.at(Json::json_pointer("/" + path)))
    result[axis++] = component;
  return result;
}

/// The true error in the energy norm, over that norm of the solution.
inline double relative_error(const Json &summary)
{
  return number(summary, "errors/energy") / std::sqrt(2 * number(summary, "strain_energy"));
}

inline bool warns_of(const Json &summary, const std::string &words)
{
  return summary.at("warnings").dump().find(words) != std::string::npos;
}

inline void check_relative(const std::string &what, const double value, const double expected,
                           const double share)
{
  check_near(what, value, expected, share * std::abs(expected));
}

inline void check_relative(const std::string &what, const Tensor<1, 3> &value,
                           const Tensor<1, 3> &expected, const double share)
{
  check_near(what, (value - expected).norm() / expected.norm(), 0, share);
}

/// "2D, degree 1: ", to begin the name of a check.
inline std::string variant(const unsigned int dim, const unsigned int degree)
{
  return text(dim, "D, degree ", degree, ": ");
}
} // namespace latincut::tests
