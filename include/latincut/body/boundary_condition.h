#pragma once

#include <latincut/base/turns.h>
#include <latincut/body/elasticity.h>
#include <latincut/geometry/cut_mesh.h>

namespace latincut
{
/// A subsection of "Boundary conditions".
template <int dim>
struct BoundaryCondition
{
  BoundaryCondition(const Section &section, const Regions<dim> &regions);

  /// How the surface follows the reference point.
  enum class Coupling
  {
    /// It does not: each point gets the displacement.
    pointwise,
    /// Its mean motion is that of the reference point.
    distributed,
    rigid
  };

  bool drives_rigid_body() const { return boundaries.empty(); }
  /// Whether Displacement and Rotation are those of the reference point.
  bool moves_reference_point() const
  {
    return drives_rigid_body() || coupling != Coupling::pointwise;
  }
  /// The field of a component of the reference point's translation or rotation, unless it is free.
  const std::optional<Field> &prescribed(const unsigned int mode) const
  {
    return mode < dim ? displacement[mode] : rotation[mode - dim];
  }
  /// Those values, and zero where it is free.
  RigidVector<dim> prescribed_motion(double time) const;
  /// Force and Moment.
  RigidVector<dim> totals(double time) const;

  bool has_totals() const { return !force.empty() || !moment.empty(); }
  bool is_load() const { return !traction.empty() || pressure || has_totals(); }

  /// The sum of the traction and the pressure.
  Tensor<1, dim> load(const SurfacePoint<dim> &point, double time) const;

  Section section;
  /// The faces of the box and the void regions on which it acts.
  std::vector<Phase> boundaries;
  std::optional<Field> where;
  /// A component that is not prescribed has no field.
  std::vector<std::optional<Field>> displacement;
  std::vector<Field> traction;
  std::optional<Field> pressure;
  /// Along the outward normal; the surface then slides freely.
  std::optional<Field> normal_displacement;
  /// Totals, which are empty if they are not given.
  std::vector<Field> force;
  std::vector<Field> moment;
  /// Without one, it is the centroid of the surface or the rigid body.
  std::optional<Point<dim>> reference_point;
  Coupling coupling = Coupling::pointwise;
  std::vector<std::optional<Field>> rotation =
      std::vector<std::optional<Field>>(Turn<dim>::dimension);

private:
  void read_boundaries(const Regions<dim> &regions);
  void check_reference_point() const;
};

/// What the solve has found at a condition's reference point.
template <int dim>
struct ReferenceState
{
  /// In the components that a rigid coupling leaves free; all of it for a rigid body.
  RigidVector<dim> motion;
  /// In the components that are prescribed, except under a rigid coupling.
  RigidVector<dim> reaction;
};
/// One for each condition, or none at all for zeros.
template <int dim>
using ReferenceStates = std::vector<ReferenceState<dim>>;

/// For each name in the key's list, which bodies it means: `<name>` stands for all that "Split"
/// made of it.
template <int dim>
std::vector<std::vector<bool>> named_bodies(const Section &section, const std::string &key,
                                            const CutMesh<dim> &cut_mesh)
{
  std::vector<std::string> known = cut_mesh.regions.claim_names();
  std::vector<const Body *> shares(known.size(), nullptr);
  for (const Body &body : cut_mesh.bodies())
    if (cut_mesh.regions.claims()[body.claim].split)
    {
      known.push_back(body.name);
      shares.push_back(&body);
    }
  std::vector<std::vector<bool>> result;
  for (const unsigned int name : section.references(key, known, "body"))
  {
    result.emplace_back();
    for (const Body &body : cut_mesh.bodies())
      result.back().push_back(body.claim == name || &body == shares[name]);
  }
  return result;
}
} // namespace latincut
