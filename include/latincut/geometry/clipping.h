#pragma once

#include <latincut/geometry/classification.h>
#include <latincut/geometry/walls.h>

#include <boost/pending/disjoint_sets.hpp>

#include <map>

namespace latincut
{
/// A cell divided into simplices, each of which lies in one phase.
///
/// The cell's Kuhn simplices are bisected at every edge on which a side changes sign, one side
/// after the other, and the new vertex is put on the surface itself. A value of zero stays zero,
/// so surfaces through nodes, on faces or on top of each other need no special treatment.
/// Polyhedra then cut exactly, by a Partition whose leaves are divided into simplices; of these,
/// only the bodies' are kept.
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
    /// The place in CellContent::sides of the first side of the part that fills it; for the cell's
    /// base, their number.
    std::uint32_t owner = 0;
    /// Counts the portions of a body that do not hang together within the cell.
    std::uint32_t component = 0;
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
    /// Bit s: side s is zero on the facet. A cell that polyhedra cut has none.
    std::uint64_t zeros;
    /// The last level set's side that lies, or on a face may lie, on the facet; else region 0.
    Side side = {};
    /// Those of `inner` and `outer`.
    std::array<std::uint32_t, 2> components = {};
    /// The cell in which `outer` lies, if bounding_facets() has found it in another.
    std::uint32_t outer_cell = no_index;
  };

  /// Starts from the cell divided into `divisions` along each axis. If `curved`, the simplices are
  /// quadratic, with the midpoints of the edges on surfaces moved onto them. For a picture, the
  /// many facets of a curved face may be merged where they are flat to `flatness` of a cell.
  Clipping(const Regions<dim> &regions, const CellBox &cell, const CellContent &content,
           unsigned int divisions, bool curved, double flatness = 0);

  /// How far the midpoint of an edge is moved; null for a straight one.
  const Tensor<1, dim> *bulge(std::uint32_t first, std::uint32_t second) const;

  /// The phase that takes up the given point of a face of the cell.
  Phase phase_on_face(unsigned int face, const Point<dim> &unit) const;

  /// The facet on a face that holds the point or is nearest, among those of `phase` if it is given.
  const Facet *facet_on_face(unsigned int face, const Point<dim> &unit,
                             const Phase *phase = nullptr) const;
  /// The same among the simplices.
  const Simplex &simplex_at(const Point<dim> &unit, const Phase *phase = nullptr) const;

  /// In the unit cell, with straight edges.
  double volume_of(const Simplex &simplex) const;
  Polygon<dim> polygon_of(const Facet &facet) const;
  /// Appends to `list` copies of `facet` that cover a polygon, with new vertices.
  void add_fan(const Polygon<dim> &polygon, Facet facet, std::vector<Facet> &list);

  bool has_polyhedra() const { return content.has_polyhedra(); }
  double tolerance() const { return wall_tolerance(regions, cell); }
  /// In a cell that polyhedra cut, the side on a face that parts two phases.
  Side side_on_face(unsigned int face, const Phase &inner, const Phase &outer) const;

  /// Roughly the direction out of `inner`, by the level set itself; zero where that does not tell.
  Tensor<1, dim> outwards(const Facet &facet, const Point<dim> &unit) const;

  /// Whether a curved facet doubles back on the surface at a point with this area vector.
  bool is_fold(const Facet &facet, const Point<dim> &unit, const Tensor<1, dim> &area) const;

  /// The last level set's side among those of a facet.
  const Side &side_of(const Facet &facet) const { return facet.side; }

  std::vector<Vertex> vertices;
  std::vector<Simplex> simplices;
  std::vector<Facet> facets;
  /// Whether a single phase fills the cell.
  bool whole = false;

private:
  using Edge = std::pair<std::uint32_t, std::uint32_t>;

  void start_with_kuhn_simplices(unsigned int divisions);
  /// Bisects each edge (first, second) with `is_split(first, second)` at `make_vertex(edge)`.
  template <typename IsSplit, typename MakeVertex>
  void bisect_edges(const IsSplit &is_split, const MakeVertex &make_vertex);
  void bisect_by(unsigned int side);
  void bisect_at_valleys(unsigned int side);
  std::uint32_t add_crossing(const Edge &edge, unsigned int side);
  std::uint32_t add_vertex(const Edge &edge, double fraction, unsigned int side, double own_value);
  std::uint32_t owner_of(const Simplex &simplex) const;
  Phase phase_of_owner(std::uint32_t owner) const;
  void find_facets();
  void curve_edges();

  std::vector<Wall<dim>> walls_of_level_sets();
  void cut_by_facets(double flatness);
  void add_simplices(const Polytope<dim> &polytope, Simplex simplex);

  void group_simplices(boost::disjoint_sets_with_storage<> &groups) const;
  bool is_really_apart(const std::vector<std::uint32_t> &first,
                       const std::vector<std::uint32_t> &second, const Phase &phase) const;
  void number_components(boost::disjoint_sets_with_storage<> &groups, std::size_t n_members);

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
  std::array<std::vector<Side>, 2 * std::size_t{dim}> sides_on_faces;
};
} // namespace latincut
