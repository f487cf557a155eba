#pragma once

#include <latincut/geometry/cut_mesh.h>
#include <latincut/geometry/lagrange.h>
#include <latincut/linear_algebra/nodes.h>

#include <map>

namespace latincut
{
/// A displacement and its gradient at a point.
template <int dim>
struct Jet
{
  Tensor<1, dim> value;
  Tensor<2, dim> gradient;
};

/// The fictitious-domain spaces of all pieces.
///
/// One hp DoFHandler has FE_Q on the cells that hold any body and FE_Nothing elsewhere. A piece's
/// space is the restriction of that one to the piece's cells, with unknowns of its own, so that it
/// costs in step with the piece's size however many pieces there are.
///
/// Where a slit parts the cells around a node, each side has a copy of that node.
///
/// A cell with hanging nodes has as many unconstrained nodes as any other, some of them on its
/// larger neighbours. Its shape functions are those of these nodes, so no user of this class meets
/// a constraint.
template <int dim>
class Space
{
public:
  /// Collective.
  explicit Space(const CutMesh<dim> &cut_mesh);

  unsigned int n_shapes() const { return basis.size; }

  /// The places in node_set() of a part's nodes.
  const std::uint32_t *nodes(const std::size_t part) const
  {
    return &part_nodes[part * basis.size];
  }
  /// The systems are the pieces.
  const NodeSet &node_set() const { return all_nodes; }
  /// The length of a displacement vector on this rank.
  std::size_t size() const { return all_nodes.nodes.size() * dim; }
  /// The unknowns of each piece on all ranks.
  const std::vector<double> &unknowns() const { return piece_unknowns; }

  /// Parts with equal patterns have equal shape functions in the unit cell.
  std::uint32_t pattern(const std::size_t part) const { return patterns[part]; }

  /// The derivative of the given orders, in true coordinates, of all shape functions.
  void derivatives(std::size_t part, const Point<dim> &unit,
                   const std::array<unsigned int, dim> &orders, double *result) const;
  void values(const std::size_t part, const Point<dim> &unit, double *result) const
  {
    derivatives(part, unit, {}, result);
  }
  void gradients(std::size_t part, const Point<dim> &unit, Tensor<1, dim> *result) const;

  /// A displacement on one part: a polynomial, which may be evaluated beyond the cell too.
  class Polynomial
  {
  public:
    Jet<dim> at(const Point<dim> &unit) const;
    Tensor<1, dim> derivative(const Point<dim> &unit,
                              const std::array<unsigned int, dim> &orders) const;

    unsigned int degree;
    std::array<double, dim> widths;
    /// At the nodes of Lagrange<dim>.
    std::array<Tensor<1, dim>, max_nodes<dim>> nodal;
  };
  Polynomial polynomial(std::size_t part, const Vector &displacement) const;

  const CutMesh<dim> &cut_mesh;
  const Lattice<dim> &lattice;
  const Lagrange<dim> basis;

private:
  /// Finds the pattern of a part with these nodes.
  std::uint32_t pattern_of(const CellBox &cell, const Node *cell_nodes);

  NodeSet all_nodes;
  std::vector<std::uint32_t> part_nodes;
  std::vector<double> piece_unknowns;
  std::vector<std::uint32_t> patterns;
  /// For each pattern but 0, the matrix whose row i gives the value at the cell's own node i.
  std::vector<std::vector<double>> transforms = {{}};
  std::map<std::vector<std::int64_t>, std::uint32_t> pattern_by_positions;
};
} // namespace latincut
