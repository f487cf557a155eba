#pragma once

#include <latincut/linear_algebra/vector.h>

#include <array>
#include <deque>

namespace latincut
{
/// Anderson's acceleration: of all affine combinations of the last iterates, it finds that whose
/// combined residual is least. All members are collective.
///
/// The linear stage is affine, so the same combination of the displacements is the one that belongs
/// to the combined z, with no further solve.
class Anderson
{
public:
  /// `scales` times a residual gives its entries in the Euclidean norm.
  Anderson(const Vector &scales, std::size_t displacement_size);

  void add(const Vector &z, const Vector &displacement, const Vector &residual);

  /// Replaces the last iterate by the best combination. Returns false, and changes nothing, if
  /// there is only one iterate.
  bool combine(Vector &z, Vector &displacement) const;

  /// Sets its arguments to the last iterate.
  void last(Vector &z, Vector &displacement) const;

  /// Forgets all but the last iterate.
  void restart();

private:
  /// The difference of two successive iterates. Single precision is enough, since an error in it
  /// only makes the step a little worse.
  struct Difference
  {
    std::vector<float> z;
    std::vector<float> displacement;
    std::vector<float> residual;
    /// The inner products of the residual with its own and those of the older differences, newest
    /// first.
    std::vector<double> products;
  };

  const Vector &scales;
  std::size_t depth;
  bool started = false;
  Vector last_z;
  Vector last_displacement;
  Vector last_residual;
  /// Newest first.
  std::deque<Difference> differences;
  /// The inner products of the last residual with those of the differences.
  std::vector<double> projections;
};
} // namespace latincut
