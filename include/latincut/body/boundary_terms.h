#pragma once

#include <latincut/body/boundary_condition.h>
#include <latincut/body/bulk.h>
#include <latincut/body/mean_motion.h>
#include <latincut/body/moment_basis.h>

namespace latincut
{
/// The boundary conditions on one mesh. Displacements are imposed by Nitsche's method, on faces of
/// the box as on cut surfaces.
///
/// A vector of unknowns holds the nodal values, the pressures, and then for each HeldPart the
/// moments of the stress that its inelastic strain takes away, and the tractions that its supports'
/// penalty has lost by flowing. Where a vector ends early, the rest
/// counts as zero.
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
    /// On a HeldPart, the first entry of those tractions, which have `dim` a point. Elsewhere 0.
    std::size_t first_relief = 0;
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

  /// Calls `visit(direction)` for each of the orthonormal directions in which the patch holds a
  /// point.
  template <typename Visit>
  void for_each_held_direction(const Patch &patch, const std::size_t index,
                               const Visit &visit) const
  {
    if (patch.held[index] != 0 && conditions[patch.condition].normal_displacement)
      visit(patch.rollers[index]);
    else
      for (unsigned int axis = 0; axis < dim; ++axis)
        if ((patch.held[index] >> axis & 1) != 0)
          visit(Point<dim>::unit_vector(axis));
  }

  /// An inelastic part at a support. Its stress is known only at its material points, so Nitsche's
  /// terms take the stress's projection on polynomials of one degree less than the elements'.
  struct HeldPart
  {
    Rule<dim> rule;
    MomentBasis<dim> basis;
    /// The moments of a stress are dim^2 entries for each function.
    std::size_t first_entry;
  };
  /// Null for any other part.
  const HeldPart *held_part(std::size_t part) const;
  std::size_t n_unknowns() const { return n_entries; }

  /// One of the directions in which a patch holds a point, which has its weight on the whole body.
  struct HeldPoint
  {
    const Patch *patch;
    SurfacePoint<dim> point;
    Point<dim> unit;
    Tensor<1, dim> direction;
    double penalty;
    /// On a HeldPart, the first entry of the traction that the penalty has lost here.
    std::size_t first_relief;
  };
  /// Those of a part that has a pressure or is inelastic.
  std::vector<HeldPoint> held_points(std::size_t part) const;
  double prescribed(const HeldPoint &held, const double time,
                    const ReferenceStates<dim> &states) const
  {
    return prescribed_at(*held.patch, held.point.position, held.direction, time, states);
  }

  /// A displacement that is prescribed at one point in one direction.
  struct Hold
  {
    std::uint32_t condition;
    Point<dim> position;
    Tensor<1, dim> direction;
    double displacement;
  };
  /// Those on this rank's surfaces of a piece.
  std::vector<Hold> holds(std::size_t piece, double time) const;

  /// A condition that holds or moves one piece through its reference point. A rigid coupling that
  /// leaves nothing free is none, since it holds each of its points.
  struct Reference
  {
    std::uint32_t condition;
    std::uint32_t piece;
    Point<dim> point;
  };
  const std::vector<Reference> &references() const { return all_references; }
  /// Whether a rigid coupling leaves a component of its reference point's motion to the solve.
  bool leaves_free(std::uint32_t condition, unsigned int mode) const;
  bool leaves_any_free(std::uint32_t condition) const;

  /// Adds the traction, or on a rigid body the nodal forces, with these totals at the reference
  /// point.
  void add_totals(Vector &load, std::uint32_t condition, const RigidVector<dim> &totals) const;
  /// Adds Nitsche's load for this motion of a rigid coupling's reference point. The held parts'
  /// entries get what each takes from the coupling's work in it.
  void add_motion(Vector &load, std::uint32_t condition, const RigidVector<dim> &motion) const;

  /// Collective. The integrals over it of the penalty times the products of two such motions.
  Tensor<2, RigidVector<dim>::dimension> penalty_products(std::uint32_t condition) const;

  void add_to_matrix(std::size_t piece, BlockMatrix &matrix) const;
  /// All loads but the totals of rigid couplings, which act on their reference points.
  void add_tractions(Vector &load, double time) const;
  void add_displacements(Vector &load, double time) const;

  /// The traction that the patch's condition puts on the body at one of its points. With no
  /// `stress`, the body's is that of MaterialPoint.
  Tensor<1, dim> traction(const Patch &patch, std::size_t index, const Jet<dim> &jet, double time,
                          const ReferenceStates<dim> &states = {},
                          const std::optional<Tensor<2, dim>> &stress = std::nullopt) const;

  /// Collective. For each condition, the force that it puts on the bodies.
  std::vector<Resultant> resultants(const Vector &displacement, double time,
                                    const ReferenceStates<dim> &states = {}) const;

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
  void check_conditions() const;
  void find_references(const std::vector<std::vector<bool>> &bodies);
  /// The piece that a condition without a Boundary drives.
  std::uint32_t driven_piece(std::uint32_t condition, const std::vector<bool> &named) const;
  void measure_rigid_body(const Reference &reference);
  /// Calls `visit(node, position, weight)` for each node of each own part of a piece.
  template <typename Visit>
  void for_each_lumped_mass(std::size_t piece, const Visit &visit) const;

  Point<dim> reference_point(std::uint32_t condition) const;
  /// The rigid motion, about the centroid, whose field is a traction with these totals.
  RigidVector<dim> spread(std::uint32_t condition, const RigidVector<dim> &totals) const;
  /// That of the condition's Force and Moment, and of its reference point's reaction.
  RigidVector<dim> spread_at(std::uint32_t condition, double time,
                             const ReferenceStates<dim> &states) const;
  /// The load at a point, with the spread totals, in the directions that nothing holds.
  Tensor<1, dim> load_at(const Patch &patch, std::size_t index, double time,
                         const RigidVector<dim> &spread_totals) const;
  void add_point_force(Vector &load, const Patch &patch, const Point<dim> &position,
                       const Tensor<1, dim> &force) const;
  /// The displacement that a patch prescribes along one of its directions.
  double prescribed_at(const Patch &patch, const Point<dim> &position,
                       const Tensor<1, dim> &direction, double time,
                       const ReferenceStates<dim> &states) const;
  /// What a support puts on the body at a point.
  Tensor<1, dim> reaction_at(const Patch &patch, std::size_t index,
                             const Tensor<1, dim> &displacement, const Tensor<2, dim> &stress,
                             double time, const ReferenceStates<dim> &states) const;
  void find_held_parts();
  void add_motion_of_held_part(Vector &load, const Patch &patch,
                               const RigidVector<dim> &motion) const;
  /// The stress in Nitsche's terms on an own part, as a function of the point and the jet there.
  std::function<Tensor<2, dim>(const Point<dim> &, const Jet<dim> &)>
  support_stress(std::size_t part, const Vector &unknowns, double time) const;
  /// For each function of a held part, each shape and each axis, the moment of
  /// MaterialPoint::traction_of_shape().
  std::vector<Tensor<2, dim>> traction_moments(std::size_t part, const HeldPart &held) const;
  /// Adds to the pressures' entries the volume by which this displacement at a point of a part's
  /// surface makes it shrink.
  void add_swept_volume(Vector &load, std::size_t part, const SurfacePoint<dim> &point,
                        const Tensor<1, dim> &displacement) const;
  double automatic_penalty(const typename CutMesh<dim>::Surface &surface) const;
  double penalty_at(const Patch &patch, const MaterialPoint<dim> &material,
                    const Tensor<1, dim> &normal) const;

  /// Calls `visit(point, direction, penalty, shape values, tractions)` for each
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
  std::vector<Reference> all_references;
  /// The patches of each part that has a pressure or is inelastic.
  std::multimap<std::uint32_t, std::uint32_t> part_patches;
  std::map<std::uint32_t, HeldPart> held_parts;
  std::size_t n_entries = 0;
};
} // namespace latincut
