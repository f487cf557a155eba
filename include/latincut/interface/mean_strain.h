#pragma once

#include <latincut/interface/cell_loading.h>
#include <latincut/interface/interfaces.h>

namespace latincut
{
/// The mean strain E of a periodic cell.
///
/// The image of a body moves as the body does, plus E times the period. So across a periodic face
/// the law sees the jump plus E period, and the mean stress is the integral of traction (x) period
/// over the cell's volume. It rises with E, and the local stage finds the free components of E by
/// Newton's method on it.
template <int dim>
class MeanStrain
{
public:
  using Patch = typename Interfaces<dim>::Patch;
  using List = VoigtList<dim>;
  /// The traction that the law gives at a point if this is added to its trial.
  using Respond = std::function<Tensor<1, dim>(const Patch &patch, std::size_t point,
                                               const Tensor<1, dim> &extra)>;
  /// What displacements on both sides add to the trials.
  using TrialOf = std::function<void(Vector &trials, const Vector &displacements)>;

  /// Collective, like all members that compute. With no `loading` the strain is zero.
  MeanStrain(const Interfaces<dim> &interfaces, const CellLoading<dim> *loading,
             const TrialOf &trial_of);

  /// The free components start from `start`. Throws NoSolution if a stress is asked across faces on
  /// which no bodies meet.
  void set_time(double time, const List &start = {});
  /// Until the next set_time(), all components have these values.
  void prescribe(const List &strain);

  const List &value() const { return current; }
  /// The components that are found from their stress.
  const std::vector<unsigned int> &free_components() const { return free; }
  bool prescribes_stress() const { return !free.empty() && wanted.norm_square() > 0; }

  /// Adds to the trials what the present strain does.
  void add_to_trials(Vector &trials) const { add_to_trials(trials, current); }
  /// Adds to the trials what the free components must change for `respond` to give their stresses.
  void balance_trials(Vector &trials, const Respond &respond) const;
  /// The same, and the strain keeps that change.
  void balance(Vector &trials, const Respond &respond);

  /// E period.
  Tensor<1, dim> stretch(const Tensor<1, dim> &period) const;
  /// Adds that to a jump at each point, of which `first` is the first in the vector.
  void add_to_jumps(Vector &jumps, std::size_t first = 0) const;

  /// The mean stress of the law's filtered tractions and the fluid's, in the periodic components.
  List stress(const Vector &tractions) const;

  /// Why the cell cannot carry its stress, or else nothing. `is_at_rest` tells that the iteration
  /// has settled.
  std::string overload(const std::function<double()> &strain_energy, bool is_at_rest) const;

  /// That of the box, as a whole body.
  const double volume;

private:
  using Matrix = Tensor<2, voigt_size<dim>>;

  /// A point whose two sides lie a period apart.
  struct Crossing
  {
    const Patch *patch;
    std::size_t point;
    /// Its area over k / 2. The filter is symmetric, so this weight turns the work of the law's
    /// traction in a trial into that of the filtered traction in a jump.
    double weight;
    /// What a unit of each component adds to its trial.
    std::array<Tensor<1, dim>, voigt_size<dim>> trials;

    Tensor<1, dim> trial_of(const List &strain) const;
    List work_of(const Tensor<1, dim> &traction) const;
  };

  /// Integrals over some of them: of the work in each component, of its size, and of its slopes.
  struct Work
  {
    List value;
    double size = 0;
    Matrix slopes;
  };

  struct Change
  {
    List amounts;
    bool is_balanced;
  };

  void add_to_trials(Vector &trials, const List &strain) const;
  /// For each periodic axis, the share of the faces across it that is void.
  Tensor<1, dim> open_shares() const;
  void find_rigid_periods();
  /// Throws an InputError if the prescribed strain would deform a rigid body without end.
  void check_rigid_periods(double time) const;
  Work work_of_seams(const Respond &respond) const;
  Work work_of_contacts(const Respond &respond, const List &change) const;
  Change find_change(const Respond &respond) const;
  List newton_step(const Matrix &slopes, const List &lack) const;
  std::string describe_overload() const;

  const Interfaces<dim> &interfaces;
  const CellLoading<dim> *loading;
  /// On seams, where the traction is the trial, and between different bodies.
  std::vector<Crossing> seams;
  std::vector<Crossing> contacts;
  /// The slopes of the work of the seams, and of all crossings if they were bonded.
  Matrix seam_slopes;
  Matrix bonded_slopes;
  bool has_contacts = false;
  /// Each rigid piece that meets its own image, with the periods after which it does.
  std::map<std::size_t, std::vector<Tensor<1, dim>>> rigid_periods;

  List current;
  std::vector<unsigned int> free;
  /// The stress of the free components, and the part of the stress that a fluid carries.
  List wanted;
  List of_fluid;
  /// How many local stages in a row have found no strain that gives that stress.
  unsigned int n_unbalanced = 0;
};
} // namespace latincut
