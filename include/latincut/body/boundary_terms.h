#pragma once

#include <latincut/body/boundary_condition.h>
#include <latincut/body/bulk.h>

namespace latincut
{
/// The boundary conditions on one mesh. Displacements are imposed by Nitsche's method, on faces of
/// the box as on cut surfaces.
template <int dim>
class BoundaryTerms
{
public:
  /// One condition on one surface.
  struct Patch
  {
    std::uint32_t condition;
    std::uint32_t surface;
    /// Nitsche's penalty over the stiffness across the surface.
    double penalty;
    /// For each point, bit c: the condition prescribes, or loads, component c.
    std::vector<std::uint8_t> held;
    std::vector<std::uint8_t> loaded;
  };

  struct Resultant
  {
    double area;
    Tensor<1, dim> force;
    Tensor<1, dim> mean_displacement;
  };

  /// Collective. With no `nitsche_penalty`, each surface gets one that suits its cut.
  BoundaryTerms(const Bulk<dim> &bulk, const std::vector<BoundaryCondition<dim>> &conditions,
                std::optional<double> nitsche_penalty);

  /// By surface.
  const std::vector<Patch> &patches() const { return all_patches; }

  void add_to_matrix(std::size_t piece, BlockMatrix &matrix) const;
  void add_tractions(Vector &load, double time) const;
  void add_displacements(Vector &load, double time) const;

  /// The traction that the patch's condition puts on the body at one of its points.
  Tensor<1, dim> traction(const Patch &patch, std::size_t index, const Jet<dim> &jet,
                          double time) const;

  /// Collective. For each condition, the force that it puts on the bodies.
  std::vector<Resultant> resultants(const Vector &displacement, double time) const;

  const std::vector<BoundaryCondition<dim>> &conditions;

private:
  void add_patches(std::uint32_t index, const std::vector<std::vector<bool>> &bodies,
                   std::optional<double> nitsche_penalty);
  double automatic_penalty(const typename CutMesh<dim>::Surface &surface) const;
  double penalty_at(const Patch &patch, const MaterialPoint<dim> &material,
                    const Tensor<1, dim> &normal) const;

  /// Calls `visit(point, component, penalty, shape values, traction maps)` for each component that
  /// the patch holds at each point.
  template <typename Visit>
  void for_each_held_point(const Patch &patch, const Visit &visit) const;

  const Bulk<dim> &bulk;
  const Space<dim> &space;
  std::vector<Patch> all_patches;
  std::vector<std::vector<std::uint32_t>> piece_patches;
  std::vector<double> areas;
};
} // namespace latincut
