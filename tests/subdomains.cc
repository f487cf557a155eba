// LaTIn on subdomains that are no elastic bodies: a rigid punch on a bed of springs that may yield.
// The bed lies elsewhere than the punch, and numbers its points the other way round.

#include "solve.h"

#include <latincut/latin/loop.h>

using namespace latincut;
using namespace latincut::tests;

namespace
{
using Vector2 = Tensor<1, 2>;

/// The punch reaches from -1 to 1.
constexpr std::size_t n_points = 200;
constexpr double weight = 2. / n_points;
constexpr double k = 3;
constexpr double bed_stiffness = 10;
constexpr double bed_offset = 7;
const Tensor<2, 2> identity({{1, 0}, {0, 1}});

double place_of(const std::size_t point)
{
  return (static_cast<double>(point) + 0.5) * weight - 1;
}

/// One piece that is its own coarse basis of two nodes.
class SinglePiece : public Subdomain<2>, public CoarseBasis<2>
{
public:
  std::size_t n_pieces() const override { return 1; }
  const CoarseBasis<2> *coarse_basis() const override { return this; }
  std::size_t first_node(const std::size_t piece) const override { return 2 * piece; }
};

/// Side 1. Its unknowns are its translation, its rotation and one that is idle.
class Punch : public SinglePiece
{
public:
  explicit Punch(const double eccentricity) : eccentricity(eccentricity) {}

  std::size_t n_unknowns() const override { return 4; }
  std::string describe(std::size_t /*piece*/) const override { return "the punch"; }
  /// The time is the force.
  void set_time(const double time) override { force = time; }

  double solve(Vector &motion, const Vector &z, const Accuracy & /*accuracy*/) override
  {
    Vector load = {0, -force, -force * eccentricity, 0};
    add_interface_load(load, z);
    const double second_moment = 2. / 3 - weight * weight / 6;
    motion = {load[0] / (2 * k), load[1] / (2 * k), load[2] / (second_moment * k), 0};
    return 0;
  }
  void trace(Vector &on_sides, const Vector &motion) const override
  {
    for (std::size_t point = 0; point < n_points; ++point)
    {
      on_sides[2 * (n_points + point)] = motion[0];
      on_sides[2 * (n_points + point) + 1] = motion[1] + motion[2] * place_of(point);
    }
  }
  void add_interface_load(Vector &load, const Vector &tractions) const override
  {
    for (std::size_t point = 0; point < n_points; ++point)
    {
      const Vector2 share = weight * tensor_at<2>(tractions, n_points + point);
      add_at(load, 0, share);
      load[2] += share[1] * place_of(point);
    }
  }

  double strain_energy(const Vector & /*motion*/) const override { return 0; }
  double compliance() const override { return 0; }
  double external_force(const Vector & /*motion*/) const override { return std::abs(force); }
  bool hangs_on_pairings() const override { return force != 0; }
  Imbalance imbalance(const Vector &load, const double noise) const override
  {
    const double lack = std::hypot(load[1] - force, load[2] - force * eccentricity);
    return {0, force == 0 ? 0 : std::max(0., lack - noise) / std::abs(force)};
  }

  Shapes shapes_at(std::size_t /*piece*/, const Point<2> &point) const override
  {
    return {{0, identity}, {1, Tensor<2, 2>({{0, 0}, {point[0], 0}})}};
  }
  void append_stiffness(std::vector<BlockMatrix::Entry> & /*entries*/) const override {}
  Vector elastic_forces(const Vector &coarse) const override { return Vector(coarse.size()); }
  Vector restrict(const Vector &fine) const override { return fine; }
  Vector prolongate(const Vector &coarse) const override { return coarse; }

private:
  double eccentricity;
  double force = 0;
};

/// Side 0: springs with kinematic hardening. Its internal variables are their plastic settlements.
class Bed : public SinglePiece
{
public:
  static constexpr double hardening = 2;

  explicit Bed(const double yield_pressure) : yield_pressure(yield_pressure) {}

  std::size_t n_unknowns() const override { return 2 * n_points; }
  std::string describe(std::size_t /*piece*/) const override { return "the bed"; }
  void set_time(double /*time*/) override {}

  double solve(Vector &displacement, const Vector &z, const Accuracy & /*accuracy*/) override
  {
    displacement.assign(n_unknowns(), 0);
    add_interface_load(displacement, z);
    for (std::size_t spring = 0; spring < n_points; ++spring)
      displacement[2 * spring + 1] += weight * bed_stiffness * z[4 * n_points + spring];
    scale_and_add(displacement, 1 / (weight * (bed_stiffness + k)), 0, displacement);
    return 0;
  }
  void trace(Vector &on_sides, const Vector &displacement) const override
  {
    for (std::size_t point = 0; point < n_points; ++point)
      std::copy_n(&displacement[2 * spring_of(point)], 2, &on_sides[2 * point]);
  }
  void add_interface_load(Vector &load, const Vector &tractions) const override
  {
    for (std::size_t point = 0; point < n_points; ++point)
      add_at(load, spring_of(point), weight * tensor_at<2>(tractions, point));
  }

  Vector internal_scales() const override
  {
    return Vector(n_points, std::sqrt(weight * bed_stiffness));
  }
  void append_internal_change(Vector &change, const Vector &z, const Vector &displacement) override
  {
    for (std::size_t spring = 0; spring < n_points; ++spring)
    {
      const double trial = bed_stiffness * (displacement[2 * spring + 1] - accepted[spring]) -
                           hardening * accepted[spring];
      const double excess = std::max(0., std::abs(trial) - yield_pressure);
      plastic[spring] =
          accepted[spring] + std::copysign(excess, trial) / (bed_stiffness + hardening);
      change.push_back(plastic[spring] - z[4 * n_points + spring]);
    }
  }
  void accept_step() override { accepted = plastic; }

  double strain_energy(const Vector &displacement) const override
  {
    double sum = 0;
    for (std::size_t spring = 0; spring < n_points; ++spring)
      sum += (tensor_at<2>(displacement, spring) - Vector2({0, plastic[spring]})).norm_square();
    return weight * bed_stiffness * sum / 2;
  }
  double compliance() const override { return 2 / bed_stiffness; }
  double external_force(const Vector & /*displacement*/) const override { return 0; }
  bool hangs_on_pairings() const override { return false; }
  Imbalance imbalance(const Vector & /*load*/, double /*noise*/) const override { return {0, 0}; }

  Shapes shapes_at(std::size_t /*piece*/, const Point<2> &point) const override
  {
    return {{0, identity}, {1, (point[0] - bed_offset) * identity}};
  }
  void append_stiffness(std::vector<BlockMatrix::Entry> &entries) const override
  {
    const Vector diagonal = elastic_forces({1, 1, 1, 1});
    for (const std::uint32_t node : {0, 1})
      entries.push_back({node, node, {diagonal[2 * node], 0, 0, diagonal[2 * node + 1]}});
  }
  Vector elastic_forces(const Vector &coarse) const override
  {
    Vector forces = prolongate(coarse);
    scale_and_add(forces, weight * bed_stiffness, 0, forces);
    return restrict(forces);
  }
  Vector restrict(const Vector &fine) const override
  {
    Vector coarse(4);
    for (std::size_t point = 0; point < n_points; ++point)
    {
      add_at(coarse, 0, tensor_at<2>(fine, spring_of(point)));
      add_at(coarse, 1, place_of(point) * tensor_at<2>(fine, spring_of(point)));
    }
    return coarse;
  }
  Vector prolongate(const Vector &coarse) const override
  {
    Vector fine(n_unknowns());
    for (std::size_t point = 0; point < n_points; ++point)
      add_at(fine, spring_of(point),
             tensor_at<2>(coarse, 0) + place_of(point) * tensor_at<2>(coarse, 1));
    return fine;
  }

private:
  static std::size_t spring_of(const std::size_t point) { return n_points - 1 - point; }

  double yield_pressure;
  Vector plastic = Vector(n_points);
  Vector accepted = plastic;
};

/// It carries any shear, and no tension.
class Seat : public Pairings<2>, public CoarsePairings<2>
{
public:
  explicit Seat(const bool with_coarse_problem) : with_coarse_problem(with_coarse_problem)
  {
    for (std::size_t point = 0; point < n_points; ++point)
      all_springs.push_back(
          {{0, 1}, {Point<2>(bed_offset + place_of(point), 0), Point<2>(place_of(point), 0)}, k});
  }

  const std::vector<PairedPoint> &points() const override { return all_points; }
  const Vector &scales() const override { return all_scales; }
  const CoarsePairings<2> *coarse() const override { return with_coarse_problem ? this : nullptr; }
  void set_time(double /*time*/) override {}
  void accept_step() override {}
  bool has_history() const override { return false; }

  void evaluate(Vector &change, const Vector &z, const Vector &traces) override
  {
    Vector forces = traces;
    scale_and_add(forces, -k, 1, z);
    trial_of(trials, traces);
    for (std::size_t entry = 0; entry < trials.size(); ++entry)
      trials[entry] += (forces[entry] - forces[trials.size() + entry]) / 2;
    respond(on_bed, Vector(trials.size()), trials, 0);
    change = tractions_on_sides();
    scale_and_add(change, 2, -2, forces);
  }
  const Vector &tractions() const override { return on_bed; }
  Vector tractions_on_sides() const override
  {
    Vector own = on_bed;
    Vector on_sides;
    spread(on_sides, own);
    return on_sides;
  }
  double gap(std::size_t /*point*/) const override { return 0; }
  double energy_of(const Vector &change) const override
  {
    return scaled_norm(Vector(change.begin(), change.begin() + 4 * n_points), all_scales);
  }
  double largest_traction_error(const Vector &change) const override
  {
    const auto [least, greatest] =
        std::minmax_element(change.begin(), change.begin() + 4 * n_points);
    return std::max(-*least, *greatest);
  }

  const std::vector<Spring> &springs() const override { return all_springs; }
  std::vector<Tensor<2, 2>> resistances(const Vector &extra,
                                        const std::vector<double> & /*unbalanced*/) const override
  {
    std::vector<Tensor<2, 2>> result(n_points, weight * identity);
    for (std::size_t point = 0; point < n_points; ++point)
      if (trials[2 * point + 1] + (extra.empty() ? 0 : extra[2 * point + 1]) > 0)
        result[point][1][1] *= 1e-3;
    return result;
  }
  void trial_of(Vector &result, const Vector &traces) const override
  {
    result.assign(traces.begin() + 2 * n_points, traces.end());
    scale_and_add(result, k / 2, -k / 2, traces);
  }
  double respond(Vector &result, const Vector &extra, const Vector &direction,
                 const double step) const override
  {
    result = trials;
    scale_and_add(result, 1, 1, extra);
    scale_and_add(result, 1, step, direction);
    for (std::size_t point = 0; point < n_points; ++point)
      result[2 * point + 1] = std::min(0., result[2 * point + 1]);
    return weight * 2 / k * local_dot(result, direction);
  }
  void spread(Vector &on_sides, Vector &own) const override
  {
    on_sides = own;
    for (const double value : own)
      on_sides.push_back(-value);
  }

private:
  bool with_coarse_problem;
  std::vector<PairedPoint> all_points = std::vector<PairedPoint>(n_points, {weight, k});
  Vector all_scales = Vector(4 * n_points, std::sqrt(weight / k));
  std::vector<Spring> all_springs;
  Vector trials;
  Vector on_bed;
};

struct Experiment
{
  Experiment(const double eccentricity, const double yield_pressure, const bool with_coarse_problem)
      : bed(yield_pressure), punch(eccentricity), seat(with_coarse_problem),
        decomposition({&bed, &punch}, seat)
  {
    state.z.resize(decomposition.size());
  }

  Outcome press(const double force, const bool accelerate = true)
  {
    IterationSettings settings;
    settings.accelerate = accelerate;
    settings.tolerance = 1e-8;
    Log log(true);
    decomposition.set_time(force);
    Outcome outcome = iterate(
        decomposition, state, settings, [](unsigned int, double) {}, log);
    decomposition.accept_step();
    return outcome;
  }

  double settlement() const { return -state.displacement[bed.n_unknowns() + 1]; }
  double rotation() const { return state.displacement[bed.n_unknowns() + 2]; }

  Bed bed;
  Punch punch;
  Seat seat;
  Decomposition<2> decomposition;
  LatinState state;
};

/// A force P at e beyond the middle third lifts one edge. The pressure is a triangle of the length
/// 3 (1 - e), with the peak 2 P over that.
void eccentric_force()
{
  constexpr double eccentricity = 0.6;
  constexpr double length = 3 * (1 - eccentricity);
  constexpr double slope = 2 / length / length / bed_stiffness;
  std::map<bool, unsigned int> iterations;
  for (const bool coarse : {false, true})
  {
    const std::string name = coarse ? "with the coarse problem, " : "plain, ";
    Experiment experiment(eccentricity, INFINITY, coarse);
    const Outcome outcome = experiment.press(1, false);
    check(name + "the punch finds its equilibrium", outcome.converged, outcome.failure);
    check_relative(name + "it tilts", experiment.rotation(), -slope, 1e-3);
    check_relative(name + "it settles", experiment.settlement(), slope * (length - 1), 1e-3);
    iterations[coarse] = outcome.iterations;
  }
  check("the coarse problem saves iterations", iterations[true] < iterations[false],
        text(iterations[true], " against ", iterations[false]));
}

/// Under the even pressure p the springs yield by (p - yield pressure) / hardening, and keep that.
void yielding_bed()
{
  constexpr double yield_pressure = 1;
  constexpr double plastic = (1.5 - yield_pressure) / Bed::hardening;
  Experiment experiment(0, yield_pressure, true);
  check("the bed yields to an equilibrium", experiment.press(3).converged);
  check_relative("it settles elastically and plastically", experiment.settlement(),
                 1.5 / bed_stiffness + plastic, 1e-6);
  check("it is unloaded to an equilibrium", experiment.press(0.2).converged);
  check_relative("it keeps its plastic settlement", experiment.settlement(),
                 0.1 / bed_stiffness + plastic, 1e-6);
}

void pulled_punch()
{
  const Outcome outcome = Experiment(0, INFINITY, true).press(-1);
  check("a punch that is pulled off has no equilibrium, and is named",
        !outcome.converged && outcome.failure.find("the punch") != std::string::npos,
        outcome.failure);
}
} // namespace

int main(int argc, char **argv)
{
  return run(argc, argv,
             []
             {
               eccentric_force();
               yielding_bed();
               pulled_punch();
             });
}
