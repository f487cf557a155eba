#pragma once

#include <latincut/body/space.h>
#include <latincut/linear_algebra/vector.h>

#include <memory>

namespace latincut
{
template <int dim>
class Bulk;

/// The mean stress as a field of its own, in pieces that keep their volume: rubber, and what flows
/// plastically. Continuous elements cannot keep the volume at every point, and would lock.
///
/// It is constant in each part at degree 1 and linear at degree 2, and like a stress it is positive
/// in tension. With the bulk modulus kappa, its functions phi_a are orthonormal under the weight
/// 1 / kappa. Their amounts are then p_a = int phi_a div u, and the energy is the sum of p_a^2 / 2.
/// They follow the nodal values in a vector of unknowns.
template <int dim>
class Pressures
{
public:
  /// A function of the point in the unit cell.
  struct Linear
  {
    double operator()(const Point<dim> &unit) const { return at_origin + slope * unit; }

    double at_origin = 0;
    Tensor<1, dim> slope = {};
  };

  /// What parts of one shape and material share.
  struct Element
  {
    std::vector<Linear> basis;
    /// For each function in turn, the integrals of it times the divergence of each shape function
    /// along each axis.
    Vector divergences;
    /// For each function, about the p_a that the load of a unit p_a causes against the shear
    /// stiffness alone, over the square of its row of divergences.
    Vector compliances;
  };

  Pressures() = default;
  explicit Pressures(const Bulk<dim> &bulk);

  /// The length of a vector that holds the nodal values and then the pressures.
  std::size_t end() const { return n_entries; }
  /// Null unless it is an own part with a pressure.
  const Element *element(const std::size_t part) const
  {
    return part < elements.size() ? elements[part].get() : nullptr;
  }
  std::size_t first_entry(const std::size_t part) const { return first_entries[part]; }

  /// Zero if the part or the vector has no pressure.
  Linear on(std::size_t part, const Vector &unknowns) const;
  double energy(std::size_t part, const Vector &unknowns) const;

  /// Adds phi_a times a change of volume at a point to the entries of the part's functions.
  void add_moments(Vector &entries, std::size_t part, const Point<dim> &unit, double volume) const;

private:
  std::size_t n_entries = 0;
  std::vector<std::shared_ptr<const Element>> elements;
  std::vector<std::size_t> first_entries;
};
} // namespace latincut
