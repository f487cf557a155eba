#pragma once

#include <latincut/geometry/classification.h>

#include <map>

namespace latincut
{
/// A cell divided into simplices, each of which lies in one phase.
///
/// The cell's Kuhn simplices are bisected at every edge on which a side changes sign, one side
/// after the other, and the new vertex is put on the surface itself. A value of zero stays zero,
/// so surfaces through nodes, on faces or on top of each other need no special treatment.
template <int dim>
class Clipping
{
public:
  struct Vertex
  {
    Point<dim> unit;
    /// Bit f: the vertex lies on face f of the cell.
    unsigned int faces;
    /// Bit s: side s is zero here.
    std::uint64_t zeros;
  };

  struct Simplex
  {
    /// Positively oriented.
    std::array<std::uint32_t, dim + 1> vertices;
    Phase phase;
  };

  /// A face of a simplex that lies between two phases or on a face of the cell.
  struct Facet
  {
    /// Oriented so that the normal points out of `inner`.
    std::array<std::uint32_t, dim> vertices;
    Phase inner;
    /// Within the cell, the later of the two phases; on a face, the same as `inner`.
    Phase outer;
    /// The face of the cell, or no_index.
    std::uint32_t face;
    /// Bit s: side s is zero on the facet.
    std::uint64_t zeros;
  };

  /// Starts from the cell divided into `divisions` along each axis. If `curved`, the simplices are
  /// quadratic, with the midpoints of the edges on surfaces moved onto them.
  Clipping(const Regions<dim> &regions, const CellBox &cell, const CellContent &content,
           unsigned int divisions, bool curved);

  /// How far the midpoint of an edge is moved; null for a straight one.
  const Tensor<1, dim> *bulge(std::uint32_t first, std::uint32_t second) const;

  /// The phase that takes up the given point of a face of the cell.
  Phase phase_on_face(unsigned int face, const Point<dim> &unit) const;

  /// Roughly the direction out of `inner`, by the level set itself; zero where that does not tell.
  Tensor<1, dim> outwards(const Facet &facet, const Point<dim> &unit) const;

  /// Whether a curved facet doubles back on the surface at a point with this area vector.
  bool is_fold(const Facet &facet, const Point<dim> &unit, const Tensor<1, dim> &area) const;

  /// The last level set's side among those of a facet.
  const Side &side_of(const Facet &facet) const
  {
    return content.sides[__builtin_ctzll(facet.zeros)];
  }

  std::vector<Vertex> vertices;
  std::vector<Simplex> simplices;
  std::vector<Facet> facets;

private:
  using Edge = std::pair<std::uint32_t, std::uint32_t>;

  void start_with_kuhn_simplices(unsigned int divisions);
  void bisect_by(unsigned int side);
  std::uint32_t add_crossing(const Edge &edge, unsigned int side);
  Phase phase_of(const Simplex &simplex) const;
  void find_facets();
  void curve_edges();
  /// The nearest point at which the `sides` vanish, kept on the `faces` where that is well posed.
  std::optional<Point<dim>> projected(const Point<dim> &unit, std::uint64_t sides,
                                      unsigned int faces, double reach) const;

  double evaluate(const unsigned int side, const Point<dim> &unit) const
  {
    return regions.value(content.sides[side],
                         regions.lattice.clamped(regions.lattice.point(cell, unit)));
  }

  const Regions<dim> &regions;
  CellBox cell;
  const CellContent &content;
  bool curved;
  /// [side][vertex]
  std::vector<std::vector<double>> values;
  /// For each side, its largest size at the first vertices.
  std::vector<double> scales;
  std::map<Edge, Tensor<1, dim>> bulges;
};
} // namespace latincut
