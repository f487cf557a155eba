#pragma once

#include <latincut/base/registry.h>
#include <latincut/base/tensor.h>
#include <latincut/input/schema.h>
#include <latincut/input/section.h>

#include <functional>
#include <memory>

namespace latincut
{
/// The values of the array `status`.
enum class Status : std::uint8_t
{
  open = 0,
  stick = 1,
  slip = 2,
  /// Open, but still carrying a cohesive traction.
  softening = 3
};

/// What a point of an interface remembers from one load step to the next. It starts as zeros.
struct History
{
  /// The tangential jump at which the point sticks.
  Tensor<1, 3> slip;
  /// The largest opening so far. A bond counts the pure opening that would do the same damage.
  double opening = 0;
  /// The shear that friction could carry.
  double shear_limit = 0;
  /// The energy dissipated so far, per area.
  double dissipated = 0;
};

/// A law's question: find the traction T on the first body and the jump [u], the second body's
/// displacement less the first's, that obey the law and
///   T + stiffness * [u] = trial.
/// The normal points from the first body to the second, so a positive normal traction is tension.
/// In 2D the third components are zero.
struct Trial
{
  double normal;
  Tensor<1, 3> tangential;
  /// Half of the search direction k, smoothed where that changes from cell to cell.
  double stiffness;
  /// The opening at zero jump.
  double gap;
  /// If not, a law that softens must keep the damage that it has, whatever the traction.
  bool may_soften = true;
};

struct Response
{
  double normal = 0;
  Tensor<1, 3> tangential;
  Status status = Status::open;
  /// What the point remembers if the step ends with this answer.
  History history;
  /// The energy per area that the point would give back if it were unloaded.
  double stored = 0;
  /// The share of a bond that has broken, from 0 to 1.
  double damage = 0;
};

/// An interface law: a function of one point's trial traction and history. Its members must be
/// thread-safe.
class Law
{
public:
  virtual ~Law() = default;

  virtual Response respond(const Trial &trial, const History &history) const = 0;

  /// Which tractions the law can give; it tells the filter what to project.
  enum class Tractions
  {
    normal_only,
    normal_and_tangential,
    /// The law does not tell normal from tangential.
    any_vector
  };
  virtual Tractions tractions() const { return Tractions::normal_and_tangential; }

  /// If not, "Initial gap" is refused.
  virtual bool uses_gap() const { return true; }
  /// If not, no history is stored, and a step that fails is not halved for this law's sake.
  virtual bool has_history() const { return true; }
  /// The answer is unique only for a search direction k above this. It is positive if the law
  /// softens.
  virtual double least_search_direction() const { return 0; }
  /// A warning about the law's constants, or nothing.
  virtual std::string caution() const { return {}; }
};

/// Reads a law from "Interfaces" or one of its subsections.
using LawReader = std::function<std::unique_ptr<const Law>(const Section &section)>;
using Laws = Registry<LawReader>;

/// Declares a law's keys for "Interfaces" and its subsections; use it as a Declaration.
struct LawKeys
{
  explicit LawKeys(const std::vector<Key> &keys)
      : for_all("Interfaces", keys), for_some("Interfaces/*", keys)
  {
  }
  Declaration for_all;
  Declaration for_some;
};

/// Unilateral contact with Coulomb friction, for the laws that hold it.
Response coulomb_response(const Trial &trial, const History &history, double coefficient);
} // namespace latincut
