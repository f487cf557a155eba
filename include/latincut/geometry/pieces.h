#pragma once

#include <latincut/geometry/cut_mesh.h>

namespace latincut
{
/// The connected pieces of the bodies, numbered alike on any number of ranks.
struct Pieces
{
  std::vector<Piece> pieces;
  std::vector<Body> bodies;
  /// The piece of each own part.
  std::vector<std::uint32_t> of_part;
};

/// Collective. Two parts are connected if their body crosses the face between them. Throws an
/// InputError for a body that has no part.
template <int dim>
Pieces find_pieces(const CutMesh<dim> &cut_mesh);
} // namespace latincut
