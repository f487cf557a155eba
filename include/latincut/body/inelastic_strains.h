#pragma once

#include <latincut/body/boundary_terms.h>
#include <latincut/body/face_jumps.h>
#include <latincut/body/inelastic_law.h>

namespace latincut
{
/// The state of one material point, named by where it is, so that it can pass to another partition
/// or a finer mesh. It has the same size in 2D and 3D.
struct MaterialPointState
{
  /// The key of its cell.
  std::uint64_t cell;
  Phase phase;
  /// 0 within the cell, 1 to 6 on its faces with a ghost penalty, and 7 at its supports.
  std::uint16_t place;
  /// That of its part, and on a face of the other part.
  std::array<std::uint8_t, 2> components;
  Point<3> position;
  double weight;
  InelasticState state;
  /// That of the strain in the last step.
  VoigtVector rate;
};

/// The inelastic strains at the material points of one mesh.
///
/// The matrices stay elastic, and these strains are a load. Their increments in a step are the
/// subdomain's internal variables, which LaTIn iterates together with z: the linear stage balances
/// the forces for given increments, and the local stage asks the law for new ones.
///
/// The penalties would carry load as the strain grows. So the ghost penalty's jumps [du/dn] (x) n
/// count as strains at further material points, which flow under the same law. So does the
/// traction of Nitsche's penalty, as a shear stress.
template <int dim>
class InelasticStrains
{
public:
  using HeldPoint = typename BoundaryTerms<dim>::HeldPoint;

  /// The material points within one part, on one face, or at one part's supports. They get a state
  /// when the first one flows.
  struct Site
  {
    std::uint32_t part;
    /// Only on a face.
    std::uint32_t other = no_index;
    std::uint32_t face = 0;
    const std::vector<typename FaceJumps<dim>::Sample> *samples = nullptr;
    /// Only within a part. Whole ones share it, and its weights lack Bulk::measure().
    std::shared_ptr<const Rule<dim>> rule = nullptr;
    /// Those of the part, if it is held, unless the site is a face.
    std::shared_ptr<const std::vector<HeldPoint>> supports = nullptr;
    bool is_support = false;

    /// At the start of the step, and as the last evaluate() has found it.
    std::vector<InelasticState> before = {};
    std::vector<InelasticState> after = {};
    std::vector<VoigtVector> rates = {};
    /// The place of its first internal variable, if it has a state.
    std::size_t first_variable = 0;

    bool is_face() const { return samples != nullptr; }
    bool is_interior() const { return !is_face() && !is_support; }
    std::size_t n_points() const
    {
      if (is_support)
        return supports->size();
      return is_face() ? samples->size() : rule->size();
    }
    const Point<dim> &unit(const std::size_t point) const
    {
      if (is_support)
        return (*supports)[point].unit;
      return is_face() ? (*samples)[point].unit : (*rule)[point].unit;
    }
  };

  InelasticStrains(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary);

  /// Numbers the internal variables anew. Returns a guess of them, at the rates of the last step.
  Vector start_step(double time, double duration);
  /// For each internal variable, the factor that makes its square an energy.
  const Vector &scales() const { return variable_scales; }

  /// Adds the loads of the inelastic strains with these increments. The entries of the held parts
  /// get their moments.
  void add_loads(Vector &load, const double *increments) const;
  /// Collective. Appends to `change` what the law asks of each increment. Sites that start to flow
  /// get new variables, at the end.
  void evaluate(Vector &change, const double *increments, const Vector &unknowns,
                const ReferenceStates<dim> &references);
  void accept_step();

  // The following refer to the last evaluate().

  /// The elastic energy of the inelastic pieces.
  double energy() const { return elastic_energy; }
  /// The piece with the largest change, on any rank. Collective.
  std::size_t least_settled_piece() const;

  /// Calls `visit(point, weight, material, state)` for each point of a site with a state. The
  /// stress is that of the site's last state, and lacks the pressure.
  using PointVisitor =
      std::function<void(std::size_t point, double weight, const MaterialPoint<dim> &,
                         const typename MaterialPoint<dim>::State &)>;
  void visit_states(const Site &site, const Vector &unknowns,
                    const ReferenceStates<dim> &references, const PointVisitor &visit) const;

  const std::vector<Site> &sites() const { return all_sites; }

  /// The states at the start of the step.
  std::vector<MaterialPointState> snapshot() const;
  /// Collective. The ranks may hold the points in any shares. They are from this mesh or a coarser
  /// one, whose cells' sizes run from `smallest` to `largest`.
  void restore(const std::vector<MaterialPointState> &points, std::uint32_t smallest,
               std::uint32_t largest);

private:
  /// In 2D the shears across the plane have no variables.
  static constexpr unsigned int n_components = dim == 2 ? 4 : 6;
  static constexpr unsigned int voigt_place(const unsigned int component)
  {
    return dim == 2 && component == 3 ? 5 : component;
  }

  void add_sites(std::uint32_t part,
                 std::map<std::uint32_t, std::shared_ptr<const Rule<dim>>> &whole_rules);
  double weight_of(const Site &site, std::size_t point) const;
  Point<dim> position_of(const Site &site, std::size_t point) const;
  /// For the penalties it is that of the part's centroid.
  MaterialPoint<dim> material_of(const Site &site, std::size_t point, bool with_temperature) const;
  /// Sets the displacements whose strains the points have.
  void find_jets(const Site &site, const Vector &unknowns, const ReferenceStates<dim> &references,
                 std::vector<Jet<dim>> &jets) const;
  /// For each function of a held part, the moment of the supports' mismatch (x) n. Sets `misses` to
  /// that mismatch.
  std::array<Tensor<2, dim>, dim + 1>
  mismatch_moments(const Site &site, const typename Space<dim>::Polynomial &displacement,
                   const ReferenceStates<dim> &references, Vector &misses) const;
  /// That at the start of the step plus the increment.
  VoigtVector iterated_strain(const Site &site, std::size_t point, const double *increments) const;
  /// The forces on the site's nodes. Other entries of `load` are the site's own, and are added to.
  std::vector<Tensor<1, dim>> forces_of(const Site &site, const double *increments,
                                        Vector &load) const;
  std::vector<Tensor<1, dim>> forces_of_penalty(const Site &site, const double *increments,
                                                Vector &load) const;
  /// Adds the force of a traction at a support.
  void add_support_force(std::vector<Tensor<1, dim>> &forces, const Site &site,
                         const HeldPoint &support, double traction) const;
  /// Returns the site's elastic energy. A site without a state gets `after` if it flows.
  double update(Site &site, const double *increments, const Vector &unknowns,
                const ReferenceStates<dim> &references) const;
  void add_variables(std::uint32_t index);
  MaterialPointState name_of(const Site &site) const;
  void restore(Site &site, const CellBox &old_cell,
               std::vector<const MaterialPointState *> points) const;

  const Bulk<dim> &bulk;
  const BoundaryTerms<dim> &boundary;
  const Space<dim> &space;
  FaceJumps<dim> face_jumps;
  std::vector<Site> all_sites;
  /// Those with a state, in the order of their variables.
  std::vector<std::uint32_t> flowing;
  Vector variable_scales;
  double time = 0;
  double duration = 0;
  double elastic_energy = 0;
  /// For each piece, the square of the norm of the last change on this rank.
  std::vector<double> piece_changes;
};
} // namespace latincut
