#pragma once

#include <latincut/body/boundary_condition.h>
#include <latincut/body/bulk.h>
#include <latincut/body/mean_motion.h>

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
    /// Empty unless a Normal displacement acts on the surface. Where it does, the point's true
    /// normal: its patch holds that direction alone, and loads act across it. Elsewhere zero.
    std::vector<Tensor<1, dim>> rollers = {};
  };

  struct Resultant
  {
    double area;
    Tensor<1, dim> force;
    Tensor<1, dim> mean_displacement;
    /// About the reference point.
    Turn<dim> moment = {};
    /// That of the rigid motion which is nearest to the surface's.
    Turn<dim> rotation = {};
  };

  /// Collective. With no `nitsche_penalty`, each surface gets one that suits its cut.
  BoundaryTerms(const Bulk<dim> &bulk, const std::vector<BoundaryCondition<dim>> &conditions,
                std::optional<double> nitsche_penalty);

  /// By surface.
  const std::vector<Patch> &patches() const { return all_patches; }

  /// Calls `visit(direction, displacement)` for each of the orthonormal directions in which the
  /// patch holds a point, with the field that is prescribed along it.
  template <typename Visit>
  void for_each_held_direction(const Patch &patch, const std::size_t index,
                               const Visit &visit) const
  {
    const BoundaryCondition<dim> &condition = conditions[patch.condition];
    if (patch.held[index] != 0 && condition.normal_displacement)
      visit(patch.rollers[index], *condition.normal_displacement);
    else
      for (unsigned int axis = 0; axis < dim; ++axis)
        if ((patch.held[index] >> axis & 1) != 0)
          visit(Point<dim>::unit_vector(axis), condition.displacement[axis].value());
  }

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
  /// The surface's point, with the weight that it has on the whole body.
  SurfacePoint<dim> point_of(const Patch &patch, std::size_t index) const;
  bool lies_on_axis(const typename CutMesh<dim>::Surface &surface) const;
  void add_axis_to_matrix(std::size_t piece, BlockMatrix &matrix) const;
  void add_rollers(std::size_t first_patch);
  void measure_surfaces();
  Point<dim> reference_point(std::uint32_t condition) const;
  /// The rigid motion whose field is the traction of a condition's Force and Moment.
  typename MeanMotion<dim>::Rigid spread_totals(std::uint32_t condition, double time) const;
  /// The load at a point, with the spread totals, in the directions that nothing holds.
  Tensor<1, dim> load_at(const Patch &patch, std::size_t index, double time,
                         const typename MeanMotion<dim>::Rigid &spread) const;
  /// What a support puts on the body at a point.
  Tensor<1, dim> reaction_at(const Patch &patch, std::size_t index, const Jet<dim> &jet,
                             double time) const;
  double automatic_penalty(const typename CutMesh<dim>::Surface &surface) const;
  double penalty_at(const Patch &patch, const MaterialPoint<dim> &material,
                    const Tensor<1, dim> &normal) const;

  /// Calls `visit(point, direction, displacement, penalty, shape values, tractions)` for each
  /// direction that the patch holds at each point. The tractions give sigma(a N) n . direction from
  /// a.
  template <typename Visit>
  void for_each_held_point(const Patch &patch, const Visit &visit) const;

  const Bulk<dim> &bulk;
  const Space<dim> &space;
  std::vector<Patch> all_patches;
  std::vector<std::vector<std::uint32_t>> piece_patches;
  /// For each piece, its surfaces on the axis of revolution.
  std::vector<std::vector<std::uint32_t>> axis_surfaces;
  /// For each condition, of all the points at which it acts, and of those that it loads.
  std::vector<MeanMotion<dim>> whole_surfaces;
  std::vector<MeanMotion<dim>> loaded_surfaces;
};
} // namespace latincut
