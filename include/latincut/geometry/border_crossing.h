#pragma once

#include <latincut/geometry/condition_cuts.h>

#include <optional>

namespace latincut
{
/// A line in the coordinates of a facet, or in 2D a point, that stands for a border.
template <int dim>
struct BorderLine
{
  Point<dim - 1> point;
  Tensor<1, dim - 1> normal;
  /// The length of the border's chord, and how far the border bulges from it.
  double length = 0;
  double sag = 0;
  /// A point that is nearer than this lies on the line.
  double tolerance = 0;

  double distance(const Point<dim - 1> &other) const { return (other - point) * normal; }
};

/// Edge e of a piece runs from its vertex e to the next one.
template <int dim>
constexpr unsigned int n_piece_edges = dim == 2 ? 1 : 3;

/// The points at which a border is sampled in a piece: the vertices, the middles of the edges, and
/// three inside.
template <int dim>
using PieceSamples = std::array<Point<dim - 1>, dim + n_piece_edges<dim> + 3>;

template <int dim>
PieceSamples<dim> samples_of(const FacetPiece<dim> &piece);

/// A border's function in the coordinates of a facet.
template <int dim>
struct FacetBorder
{
  std::function<double(const Point<dim - 1> &)> value;
  /// Smaller values count as zero.
  double rounding = 0;
};

template <int dim>
using SampleValues = std::array<double, std::tuple_size_v<PieceSamples<dim>>>;

/// Whether a function with these values may have both signs in the piece.
template <int dim>
bool may_cross(const SampleValues<dim> &values, double rounding);

/// How a border passes through a piece.
template <int dim>
struct BorderCrossing
{
  enum Verdict
  {
    /// `line`, or its absence, describes the border well.
    resolved,
    /// `line` agrees with all samples, but the function is too uneven to rule out more borders.
    plausible,
    unresolved
  };

  Verdict verdict = unresolved;
  /// Given if the vertices differ in sign.
  std::optional<BorderLine<dim>> line;
  /// For an edge that the border crosses twice, a fraction of its length that lies in between.
  std::array<std::optional<double>, n_piece_edges<dim>> dips;
};

/// For a piece that the border may cross.
template <int dim>
BorderCrossing<dim> find_crossing(const FacetBorder<dim> &border, const FacetPiece<dim> &piece,
                                  SampleValues<dim> values);
} // namespace latincut
