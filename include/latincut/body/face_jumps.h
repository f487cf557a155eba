#pragma once

#include <latincut/body/space.h>
#include <latincut/linear_algebra/block_matrix.h>

#include <map>

namespace latincut
{
/// The form sum over k from 1 to the degree of c_k h^(2k - 1) [d^k u / dn^k] [d^k v / dn^k] on a
/// face, for scalar u and v. It vanishes only if both cells carry the same polynomial.
template <int dim>
class FaceJumps
{
public:
  explicit FaceJumps(const Space<dim> &space) : space(space) {}

  /// The matrix for the nodes of joint.part followed by those of joint.other. Faces of the same
  /// kind share one.
  const std::vector<double> &matrix(const typename CutMesh<dim>::Joint &joint);

  /// One term of the form, which is the sum of weight * jump(u) * jump(v).
  struct Sample
  {
    /// In the unit cell of joint.part.
    Point<dim> unit;
    double weight;
    /// For each of those nodes, h^(k - 1) times the jump of the k-th derivative.
    std::array<double, 2 * std::size_t{max_nodes<dim>}> jumps;
  };
  const std::vector<Sample> &samples(const typename CutMesh<dim>::Joint &joint);

private:
  struct Kind
  {
    std::vector<Sample> samples;
    std::vector<double> matrix;
  };
  Kind &kind_of(const typename CutMesh<dim>::Joint &joint);

  const Space<dim> &space;
  std::map<std::array<std::uint32_t, 7>, Kind> known;
};

/// Each entry of a scalar matrix times `factor`, in the layout of BlockMatrix::add().
template <int size>
std::vector<double> blocks_of(const std::vector<double> &scalar, const Tensor<2, size> &factor)
{
  std::vector<double> blocks(scalar.size() * size * size);
  double *next = blocks.data();
  for (const double entry : scalar)
    for (unsigned int i = 0; i < size; ++i)
      for (unsigned int j = 0; j < size; ++j)
        *next++ = entry * factor[i][j];
  return blocks;
}

template <int size>
Tensor<2, size> identity_times(const double factor)
{
  Tensor<2, size> result;
  for (unsigned int index = 0; index < size; ++index)
    result[index][index] = factor;
  return result;
}
} // namespace latincut
