#pragma once

#include <latincut/base/directory.h>
#include <latincut/geometry/cut_methods.h>

#include <set>
#include <string>

namespace latincut
{
/// What one body has of one cell, and hangs together there.
struct Part
{
  CellBox box;
  Phase phase;
  /// The place in Mesh::cells(), or no_index for a copy of a distant part.
  std::uint32_t cell;
  std::uint32_t piece;
  /// Its entry among the rules of cut cells, or no_index if it fills its cell.
  std::uint32_t rule;
  /// Bit f: it takes up some of face f.
  std::uint32_t faces;
  double volume;
  /// Whether other ranks may hold a copy.
  bool shared;
  /// Whether its body has several parts in the cell, as on both sides of a slit. These are counted
  /// by `component`.
  bool is_divided = false;
  std::uint16_t component = 0;
  /// Of a divided part, the centroid in the unit cell.
  std::array<float, 3> middle = {0.5, 0.5, 0.5};

  template <int dim>
  Point<dim> middle_as() const
  {
    return Point<dim>(resized<dim, 3>(Point<3>(middle[0], middle[1], middle[2])));
  }
  bool is_cut() const { return rule != no_index; }
};

/// A connected piece of a body: the unit that has a linear system of its own.
struct Piece
{
  std::uint32_t body;
  double volume;
  /// The lattice box around its cells.
  LatticePoint lower;
  LatticePoint upper;
  /// The cell that it fills most, of equal ones that with the least key.
  CellBox anchor;
  double anchor_volume;
  std::uint32_t smallest_cell;
  /// If seams across periodic faces join it to earlier pieces, the first of them; else no_index.
  std::uint32_t joined_to = no_index;
};

/// A body as the results name it: a subsection of "Bodies", or with "Split" one share of it.
struct Body
{
  std::string name;
  /// The subsection's place in Regions::claims().
  std::uint32_t claim;
  /// The number after the dot in its name, or 0.
  std::uint64_t number = 0;
  /// Whether that number counts connected pieces, and is not a particle's own.
  bool is_numbered_by_piece = false;
};

/// The bodies as they lie in the mesh, with quadrature on their volumes and surfaces.
template <int dim>
class CutMesh
{
public:
  struct Surface : CutCell<dim>::Surface
  {
    /// An own part.
    std::uint32_t inner_part;
    /// no_index unless `outer` is a body.
    std::uint32_t outer_part;
  };

  /// The parts of one piece on both sides of a face, which `part` leads.
  struct Joint
  {
    std::uint32_t part;
    std::uint32_t other;
    std::uint32_t face;
  };

  /// Collective.
  CutMesh(const Mesh<dim> &mesh, const Regions<dim> &regions, const CutSettings &settings,
          Log &log);

  /// This rank's own parts, then copies of other ranks'.
  const std::vector<Part> &parts() const { return all_parts; }
  std::size_t n_owned_parts() const { return cell_start[mesh.n_owned()]; }
  /// The parts of cell c are those from first_part(c) to before first_part(c + 1).
  std::uint32_t first_part(const std::size_t cell) const { return cell_start[cell]; }
  /// The part of a cell that has the phase, or no_index.
  std::uint32_t find_part(std::uint32_t cell, const Phase &phase,
                          std::uint32_t component = 0) const;
  /// The same for any component.
  std::uint32_t any_part(std::uint32_t cell, const Phase &phase) const;
  /// The same for the part that holds a point of the unit cell, or is nearest to it.
  std::uint32_t part_at(std::uint32_t cell, const Phase &phase, const Point<dim> &unit) const;

  const std::vector<Surface> &surfaces() const { return all_surfaces; }
  const std::vector<Piece> &pieces() const { return all_pieces; }
  const std::vector<Body> &bodies() const { return all_bodies; }
  std::uint32_t body_of(const std::size_t part) const
  {
    return all_pieces[all_parts[part].piece].body;
  }
  const CellContent &content(const std::size_t cell) const { return contents[cell]; }

  /// The joints that an own part leads.
  template <typename Visit>
  void for_each_joint(const std::uint32_t part, const Visit &visit) const
  {
    const Part &own = all_parts[part];
    for (std::uint32_t face = 0; face < 2 * dim; ++face)
    {
      if ((own.faces >> face & 1) == 0 || !mesh.leads(own.cell, face))
        continue;
      const std::uint32_t other = any_part(mesh.cells()[own.cell].neighbours[face], own.phase);
      if (other == no_index)
        continue;
      if (own.is_divided || all_parts[other].is_divided)
        for (auto joint = divided_joints.lower_bound({part, face, 0});
             joint != divided_joints.lower_bound({part, face + 1, 0}); ++joint)
          visit(Joint{part, (*joint)[2], face});
      else if ((all_parts[other].faces >> (face ^ 1) & 1) != 0)
        visit(Joint{part, other, face});
    }
  }

  /// A rule on an own part for products of two shape functions or their derivatives. In a cut
  /// cell it has fixed Gauss points, which may lie outside the body, and weights of either sign.
  void polynomial_rule(std::size_t part, Rule<dim> &rule) const;

  /// A rule on an own part for any function, with its points inside the body. A cut cell is cut
  /// anew for it; a whole one gets `count` Gauss points an axis.
  void interior_rule(std::size_t part, unsigned int count, Rule<dim> &rule) const;

  /// The centroid of an own part, in the unit cell.
  Point<dim> centroid(std::size_t part) const;

  /// Collective. The shared parts in the cells with the given keys, wherever they are.
  typename Directory<Part>::Found look_up(const std::vector<std::uint64_t> &keys) const;
  /// Keeps a copy of such a part, and returns its place.
  std::uint32_t add_copy(Part part);

  /// Takes note of the pairs of pieces that seams join, which are the same on all ranks. Under
  /// "Split" they become one body.
  void join_pieces(const std::vector<std::array<std::uint32_t, 2>> &seams);

  const Mesh<dim> &mesh;
  const Regions<dim> &regions;
  const CutSettings settings;

private:
  struct CompactCut;
  std::vector<CompactCut> cut_cells(Log &log);
  /// Nothing if the generators are to cut the cell, and fail.
  std::optional<CutCell<dim>> cut(std::size_t cell) const;
  CompactCut compact(CutCell<dim> full) const;
  void collect(std::vector<CompactCut> cuts);
  void add_cut_parts(const Part &whole, CompactCut &cut);
  void copy_neighbouring_parts();
  bool is_cut_by_condition(std::size_t cell) const;
  void join_divided_parts();
  void number_pieces();
  void mark_crumbs(std::vector<double> &is_dropped) const;
  void mark_offcuts(std::vector<double> &is_dropped) const;
  bool remove_crumbs();

  std::vector<CellContent> contents;
  CutMethods<dim> methods;
  std::vector<Part> all_parts;
  std::vector<std::uint32_t> cell_start;
  std::vector<std::vector<double>> rules;
  std::vector<Surface> all_surfaces;
  std::vector<Piece> all_pieces;
  std::vector<Body> all_bodies;
  /// The joints of which a part is divided: the part, the face and the other part.
  std::set<std::array<std::uint32_t, 3>> divided_joints;
};
} // namespace latincut
