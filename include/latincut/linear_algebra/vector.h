#pragma once

#include <cstddef>
#include <vector>

namespace latincut
{
/// This rank's entries of a vector, node by node and within a node component by component.
///
/// A node that several ranks use has an entry on each. In a *consistent* vector, such as a
/// displacement, these are equal. In an *additive* one, such as a load, their sum is the value. So
/// the inner product of an additive and a consistent vector is the sum of the ranks' own.
using Vector = std::vector<double>;

/// This rank's part of an inner product.
double local_dot(const double *first, const double *second, std::size_t size);

inline double local_dot(const Vector &first, const Vector &second)
{
  return local_dot(first.data(), second.data(), first.size());
}

/// Collective. The Euclidean norm, over all ranks, of the entries times their `scales`.
double scaled_norm(const Vector &vector, const Vector &scales);

/// target = own_factor * target + factor * source.
void scale_and_add(Vector &target, double own_factor, double factor, const Vector &source);
} // namespace latincut
