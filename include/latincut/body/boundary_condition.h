#pragma once

#include <latincut/body/elasticity.h>
#include <latincut/geometry/cut_mesh.h>

namespace latincut
{
/// A subsection of "Boundary conditions".
template <int dim>
struct BoundaryCondition
{
  BoundaryCondition(const Section &section, const Regions<dim> &regions);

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
  /// Without one, it is the surface's centroid.
  std::optional<Point<dim>> reference_point;
};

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
