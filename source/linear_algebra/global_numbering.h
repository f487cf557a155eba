#pragma once

#include <latincut/linear_algebra/nodes.h>

#include <algorithm>

namespace latincut
{
/// Numbers the unknowns consecutively, rank after rank, as other libraries' solvers need them. Each
/// belongs to the rank that owns its node. All members that take a vector are collective.
class GlobalNumbering
{
public:
  /// Collective.
  GlobalNumbering(const std::vector<Node> &nodes, const unsigned int width, MPI_Comm communicator)
      : shared(nodes, communicator), width(width), work(nodes.size() * width)
  {
    for (std::size_t entry = 0; entry < work.size(); ++entry)
      if (shared.owns(entry / width))
        owned.push_back(entry);
    const auto n_owned = static_cast<long>(owned.size());
    long end = 0;
    MPI_Scan(&n_owned, &end, 1, MPI_LONG, MPI_SUM, communicator);
    for (std::size_t row = 0; row < owned.size(); ++row)
      work[owned[row]] = static_cast<double>(end - n_owned + row);
    shared.make_consistent(work.data(), width);
    numbers.assign(work.begin(), work.end());
  }

  /// Gives the owned entries of the sum of an additive vector.
  void to_owned(double *owned_values, const double *additive)
  {
    std::copy_n(additive, work.size(), work.begin());
    shared.make_consistent(work.data(), width);
    for (std::size_t row = 0; row < owned.size(); ++row)
      owned_values[row] = work[owned[row]];
  }

  void to_consistent(double *consistent, const double *owned_values) const
  {
    std::fill_n(consistent, work.size(), 0.);
    for (std::size_t row = 0; row < owned.size(); ++row)
      consistent[owned[row]] = owned_values[row];
    shared.make_consistent(consistent, width);
  }

  const SharedNodes shared;
  const unsigned int width;
  /// The number of each of this rank's entries, and the entries that it owns.
  std::vector<int> numbers;
  std::vector<std::size_t> owned;

private:
  Vector work;
};
} // namespace latincut
