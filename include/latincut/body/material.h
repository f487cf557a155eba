#pragma once

#include <latincut/base/registry.h>
#include <latincut/base/tensor.h>
#include <latincut/input/section.h>

#include <array>
#include <functional>
#include <memory>

namespace latincut
{
/// A stiffness matrix in the order xx, yy, zz, yz, xz, xy, for engineering shear strains.
using Voigt = std::array<std::array<double, 6>, 6>;

/// The place of a tensor's entry in that order.
constexpr unsigned int voigt_index(const unsigned int i, const unsigned int j)
{
  return i == j ? i : 6 - i - j;
}

/// A stress or a strain in that order, with engineering shear strains.
using VoigtVector = std::array<double, 6>;

class InelasticLaw;

/// A linear elastic law in three dimensions, and what the material does beyond it.
struct Material
{
  /// Thread-safe. Throws an InputError where the user's fields give no stable material.
  std::function<Voigt(const std::array<double, 3> &position)> stiffness;
  bool is_uniform;
  /// Such a body has no stiffness matrix, and moves only as a whole.
  bool is_rigid = false;
  /// Whether it says nothing of what happens across the plane in 2D.
  bool is_plane = false;
  /// Null if the material is elastic. See inelastic_law.h.
  std::shared_ptr<const InelasticLaw> inelastic = nullptr;
};

/// Reads a material from a subsection of "Bodies".
using MaterialReader = std::function<Material(const Section &body, unsigned int dimension)>;
using Materials = Registry<MaterialReader>;

/// The axes that "First axis" and "Second axis" give, or "Euler angles".
struct MaterialFrame
{
  using Axes = std::array<Tensor<1, 3>, 3>;

  /// Thread-safe. Throws an InputError where the user's fields give no frame.
  std::function<Axes(const std::array<double, 3> &position)> axes;
  bool is_uniform;
};
MaterialFrame read_material_frame(const Section &body, unsigned int dimension);

/// The material with the stiffness `local` in that frame.
Material in_material_frame(const Voigt &local, const Section &body, unsigned int dimension);

/// Whether the matrix is positive definite.
bool is_stable(const Voigt &stiffness);
} // namespace latincut
