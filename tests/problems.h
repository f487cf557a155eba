#pragma once

// Problems that several tests solve.

#include "solve.h"

namespace latincut::tests
{
/// The paper's square matrix, clamped below and pressed from above, without its inclusions.
inline Settings pressed_square(const unsigned int cells)
{
  return grid(2, Triple(cells, cells, 0), {1.2, 1.2, 0}) + line("Mesh/Lower corner = -1.2, -1.2") +
         body("matrix", 1, 0.3, "background") +
         condition("top", "y max", "Displacement = 0, -0.001*t") +
         condition("bottom", "y min", "Displacement = 0, 0");
}

/// Converged body-fitted meshes give this force on the top.
constexpr double ellipse_reaction = -1.091692e-3;

inline Settings ellipse(const unsigned int cells)
{
  return pressed_square(cells) + level_set("inclusion", "sqrt(x^2 + (y/0.5)^2) - 0.654545") +
         body("inclusion", 1, 0.3);
}

inline Settings two_inclusions(const unsigned int cells)
{
  return pressed_square(cells) + level_set("left", "sqrt((x + 0.25)^2 + y^2) - 0.5") +
         level_set("right", "sqrt((x - 0.25)^2 + y^2) - 0.5") + body("left", 1, 0.3) +
         body("right", 1, 0.3);
}

/// Planes of symmetry on the lower faces of the box.
inline Settings rollers(const unsigned int dim)
{
  return condition("left", "x min", "Displacement = " + components(dim, 0, "free", "free")) +
         condition("bottom", "y min", "Displacement = " + components(dim, "free", 0, "free")) +
         (dim == 3 ? condition("back", "z min", "Displacement = free, free, 0") : "");
}

/// A quarter of the circle of radius 1, with the region "disc" of radius 0.6 inside it.
inline Settings quarter_circles(const unsigned int cells)
{
  return grid(2, Triple(cells, cells, 0), {1.1, 1.1, 0}) + rollers(2) +
         level_set("disc", "sqrt(x^2 + y^2) - 0.6") + level_set("outside", "1 - sqrt(x^2 + y^2)");
}

/// A disc that slides in a ring under the outer pressure 1 + 0.4 cos(2 theta), with its exact
/// displacement. The wave has Michell's stress function (A r^2 + B r^4 + C / r^2 + D) cos(2 theta).
/// The six constants meet the outer traction, and on the interface zero shear, equal pressure and
/// equal radial displacement.
inline Settings disc_in_ring(const unsigned int cells)
{
  const auto displacement = [](const double a, const double b, const double c, const double d)
  {
    // 2 mu u / r, for nu = 0.2 in plane strain.
    const std::string square = "(x^2 + y^2)";
    const auto series = [&](const double zeroth, const double second, const double inverse_second)
    {
      return exactly("(", zeroth, " + (", second, ")*", square, " + (", inverse_second, ")/",
                     square, " + (", 2 * c, ")/", square, "^2)");
    };
    const std::string radial =
        "(" + series(-2 * a, -0.8 * b, 3.2 * d) + "*(x^2 - y^2)/" + square + " - 0.6)";
    const std::string hoop = series(2 * a, 5.2 * b, -1.2 * d) + "*2*x*y/" + square;
    return exactly("0.0012*(x*", radial, " - y*", hoop, "), 0.0012*(y*", radial, " + x*", hoop,
                   ")");
  };
  return quarter_circles(cells) + body("ring", 1000, 0.2, "background") + body("disc", 1000, 0.2) +
         condition("rim", "outside", "Pressure = 1 + 0.4*(x^2 - y^2)/(x^2 + y^2)") +
         line("Bodies/ring/Exact displacement = ",
              displacement(1943. / 8680, -55. / 744, 81. / 8680, -45. / 1736)) +
         line("Bodies/disc/Exact displacement = ", displacement(321. / 1085, -535. / 1953, 0, 0));
}

/// The unit square or cube, parted at y = 0.5 and clamped below, with E = 1000 and nu = 0.
inline Settings two_layers(const unsigned int dim, const Triple &cells = {2, 3, 2})
{
  return grid(dim, cells) + level_set("upper", "0.5 - y") + body("lower", 1000, 0, "background") +
         body("upper", 1000, 0) +
         condition("bottom", "y min", "Displacement = " + components(dim, Triple()));
}

/// Moves the top of two_layers() by `drag` along `direction` and by `lift` upwards. The sides
/// follow the lift and are free otherwise, so that the stress is uniform as long as the joint is
/// closed.
inline Settings sheared_layers(const unsigned int dim, const Triple &direction,
                               const std::string &drag, const std::string &lift)
{
  return two_layers(dim) +
         condition("top", "y max",
                   "Displacement = " + components(dim, exactly(direction[0], "*", drag), lift,
                                                  exactly(direction[2], "*", drag))) +
         condition("sides", dim == 2 ? "x min, x max" : "x min, x max, z min, z max",
                   "Displacement = " + components(dim, "free", lift + "*y", "free"));
}

inline Settings coulomb(const double coefficient)
{
  return line("Interfaces/Law = coulomb") + line("Interfaces/Friction coefficient = ", coefficient);
}

inline Settings cohesive(const double strength, const double fracture_energy)
{
  return line("Interfaces/Law = cohesive") + line("Interfaces/Strength = ", strength) +
         line("Interfaces/Fracture energy = ", fracture_energy);
}

inline Settings loading(const unsigned int steps, const double end_time)
{
  return line("Loading/Steps = ", steps) + line("Loading/End time = ", end_time);
}

/// The field that takes the given values at t = 1, 2, ..., and is linear in between.
inline std::string ramps(const std::vector<double> &values)
{
  std::string formula = "(0";
  for (std::size_t index = 0; index < values.size(); ++index)
    formula += exactly(" + (", values[index], ")*max(0, 1 - abs(t - ", index + 1, "))");
  return formula + ")";
}

inline Settings tolerance(const double residual)
{
  return line("Solver/Tolerance = ", residual) + line("Solver/Maximum iterations = 2000");
}

/// The rotation by `angle` about `axis`.
inline Tensor<2, 3> rotation(Tensor<1, 3> axis, const double angle)
{
  axis /= axis.norm();
  Tensor<2, 3> result;
  for (unsigned int column = 0; column < 3; ++column)
  {
    const Tensor<1, 3> unit = Triple::unit_vector(column);
    result +=
        outer_product(std::cos(angle) * unit + std::sin(angle) * cross_product_3d(axis, unit) +
                          (1 - std::cos(angle)) * axis[column] * axis,
                      unit);
  }
  return result;
}

inline Tensor<2, 3> diagonal(const double x, const double y, const double z)
{
  Tensor<2, 3> result;
  result[0][0] = x;
  result[1][1] = y;
  result[2][2] = z;
  return result;
}
} // namespace latincut::tests
