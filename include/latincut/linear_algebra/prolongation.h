#pragma once

#include <latincut/linear_algebra/block_matrix.h>

namespace latincut
{
/// A matrix P that interpolates from coarse nodes to fine ones, every component alike.
class Prolongation
{
public:
  Prolongation() = default;
  /// `parents` lists the coarse nodes of each fine node, and `weights` has one value for each.
  Prolongation(NodeLists parents, std::vector<double> weights, std::size_t n_coarse);

  /// fine += P coarse.
  void prolongate(double *fine, const double *coarse, unsigned int width) const;
  /// coarse += P^T fine.
  void restrict(double *coarse, const double *fine, unsigned int width) const;
  /// P^T matrix P. Between two uniform grids, `full_family` is the number of fine nodes around a
  /// coarse one; coarse rows whose full families have the same stencils then share their values.
  BlockMatrix galerkin(const BlockMatrix &matrix, std::size_t full_family = 0) const;

private:
  NodeLists parents;
  std::vector<double> parent_weights;
  NodeLists children;
  std::vector<double> child_weights;
};
} // namespace latincut
