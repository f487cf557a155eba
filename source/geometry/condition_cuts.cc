// A facet is divided, generation by generation, until a line stands for each border in each piece.
// The pieces are cut along these lines, and what has one truth throughout is joined again.

#include <latincut/geometry/border_crossing.h>
#include <latincut/geometry/border_values.h>
#include <latincut/geometry/condition_cuts.h>

#include <algorithm>
#include <numeric>

namespace latincut
{
namespace
{
/// Convex, with its vertices in order; in 2D a segment.
template <int dim>
using FacetPolygon = std::vector<Point<dim - 1>>;

/// What lies on the side of a line where its distance has the sign of `side`.
template <int dim>
FacetPolygon<dim> polygon_beside(const FacetPolygon<dim> &polygon, const BorderLine<dim> &line,
                                 const double side)
{
  const auto height = [&](const Point<dim - 1> &point)
  { return std::abs(line.distance(point)) <= line.tolerance ? 0 : side * line.distance(point); };
  FacetPolygon<dim> result;
  bool reaches_side = false;
  for (std::size_t index = 0; index < polygon.size(); ++index)
  {
    const Point<dim - 1> &from = polygon[index];
    const Point<dim - 1> &to = polygon[(index + 1) % polygon.size()];
    reaches_side = reaches_side || height(from) > 0;
    if (height(from) >= 0)
      result.push_back(from);
    if (height(from) * height(to) < 0 && (dim == 3 || index == 0))
      result.push_back(from + height(from) / (height(from) - height(to)) * (to - from));
  }
  return reaches_side ? result : FacetPolygon<dim>();
}

template <int dim>
std::vector<FacetPolygon<dim>> polygons_between(const FacetPiece<dim> &piece,
                                                const std::vector<BorderLine<dim>> &lines)
{
  std::vector<FacetPolygon<dim>> polygons = {{piece.begin(), piece.end()}};
  for (const BorderLine<dim> &line : lines)
    for (std::size_t index = polygons.size(); index-- > 0;)
    {
      FacetPolygon<dim> above = polygon_beside(polygons[index], line, 1);
      FacetPolygon<dim> below = polygon_beside(polygons[index], line, -1);
      if (above.empty() || below.empty())
        continue;
      polygons[index] = std::move(above);
      polygons.push_back(std::move(below));
    }
  return polygons;
}

template <int dim>
void append_simplices(const FacetPolygon<dim> &polygon, std::vector<FacetPiece<dim>> &pieces)
{
  if constexpr (dim == 2)
    pieces.push_back({polygon[0], polygon[1]});
  else
    for (std::size_t last = 2; last < polygon.size(); ++last)
      if (cross_product_2d(polygon[last] - polygon[0]) * (polygon[last - 1] - polygon[0]) > 0)
        pieces.push_back({polygon[0], polygon[last - 1], polygon[last]});
}

template <int dim>
class FacetCutter
{
public:
  using Map = std::function<Point<dim>(const Point<dim - 1> &)>;

  FacetCutter(const std::vector<Field> &conditions, const Map &map)
      : conditions(conditions), map(map)
  {
  }

  std::vector<FacetPiece<dim>> run()
  {
    Node facet;
    for (unsigned int axis = 0; axis < dim - 1; ++axis)
      facet.piece[axis + 1][axis] = 1;
    find_borders(facet.piece);
    if (borders.empty())
      return {};
    facet.near.resize(borders.size());
    std::iota(facet.near.begin(), facet.near.end(), 0);
    nodes.push_back(facet);

    for (std::size_t generation = 0, begin = 0; begin < nodes.size(); ++generation)
    {
      std::vector<std::size_t> unresolved;
      for (; begin < nodes.size(); ++begin)
        if (!resolve(nodes[begin], generation))
          unresolved.push_back(begin);
      if (generation < most_generations && unresolved.size() <= most_divisions)
        for (const std::size_t index : unresolved)
          divide(index);
    }
    std::vector<FacetPiece<dim>> pieces;
    if (collect(nodes[0], pieces))
      pieces.clear();
    return pieces;
  }

private:
  /// These bound the work and the pieces. The second counts the divisions of one generation.
  static constexpr std::size_t most_generations = 40;
  static constexpr std::size_t most_divisions = 512;
  /// From this generation on, a border that is merely plausible is accepted.
  static constexpr std::size_t trusted_generation = 4;
  /// Two borders must be this many sags apart, or the strip between their lines would miss the
  /// true one.
  static constexpr double sags_between_borders = 60;
  /// Dividing at a dip finds a strip of any width at once, but may leave the pieces as large as
  /// they were. So only one in this many generations does it.
  static constexpr std::size_t dip_period = 4;
  static constexpr std::size_t n_children = dim == 2 ? 2 : 4;

  struct Node
  {
    FacetPiece<dim> piece;
    /// The borders that may cross it.
    std::vector<unsigned int> near;
    std::vector<BorderLine<dim>> lines;
    /// The share of each edge at which it is to be divided.
    std::array<double, n_piece_edges<dim>> divisions{};
    /// 0 if it has none.
    std::size_t first_child = 0;
  };

  using Positions = std::array<Point<dim>, std::tuple_size_v<PieceSamples<dim>>>;
  /// That of each condition.
  using Truth = std::vector<bool>;

  Positions sample_positions(const FacetPiece<dim> &piece) const
  {
    const PieceSamples<dim> samples = samples_of<dim>(piece);
    Positions positions;
    std::transform(samples.begin(), samples.end(), positions.begin(), std::cref(map));
    return positions;
  }

  static SampleValues<dim> values_at(const Field &field, const Positions &positions)
  {
    SampleValues<dim> values{};
    for (std::size_t index = 0; index < values.size(); ++index)
      values[index] = unchecked_value(field, positions[index]);
    return values;
  }

  /// Lists the borders that may cross the facet.
  void find_borders(const FacetPiece<dim> &facet)
  {
    const Positions positions = sample_positions(facet);
    const double size =
        positions[0].distance(positions[1]) + positions[0].distance(positions[dim - 1]);
    for (const Field &condition : conditions)
      for (const Field &field : condition.borders())
        if (may_cross<dim>(values_at(field, positions), 0))
        {
          fields.push_back(&field);
          borders.push_back({[this, &field](const Point<dim - 1> &point)
                             { return unchecked_value(field, map(point)); },
                             rounding_of(field, positions.back(), size)});
        }
  }

  /// Finds the node's lines, and tells whether they are good enough.
  bool resolve(Node &node, const std::size_t generation) const
  {
    const Positions positions = sample_positions(node.piece);
    node.divisions.fill(0.5);
    bool resolved = true;
    for (const unsigned int border : std::exchange(node.near, {}))
    {
      const SampleValues<dim> values = values_at(*fields[border], positions);
      if (!may_cross<dim>(values, borders[border].rounding))
        continue;
      node.near.push_back(border);
      const BorderCrossing<dim> crossing = find_crossing<dim>(borders[border], node.piece, values);
      if (crossing.line)
        node.lines.push_back(*crossing.line);
      if ((generation + 1) % dip_period == 0)
        for (unsigned int edge = 0; edge < n_piece_edges<dim>; ++edge)
          node.divisions[edge] = crossing.dips[edge].value_or(node.divisions[edge]);
      resolved = resolved &&
                 (crossing.verdict == crossing.resolved ||
                  (crossing.verdict == crossing.plausible && generation >= trusted_generation));
    }
    return resolved && are_apart(node.lines) && !has_border_beside(node);
  }

  /// Whether a border that misses the node passes too near to one of its lines.
  bool has_border_beside(const Node &node) const
  {
    for (const BorderLine<dim> &line : node.lines)
    {
      const Tensor<1, dim - 1> reach = sags_between_borders * line.sag * line.normal;
      for (unsigned int border = 0; line.sag > 0 && border < borders.size(); ++border)
        if (const auto &value = borders[border].value;
            !std::binary_search(node.near.begin(), node.near.end(), border) &&
            value(line.point - reach) * value(line.point + reach) < 0)
          return true;
    }
    return false;
  }

  static bool are_apart(const std::vector<BorderLine<dim>> &lines)
  {
    for (const BorderLine<dim> &line : lines)
      for (const BorderLine<dim> &other : lines)
        // Two conditions may share a border.
        if (const double distance = std::abs(other.distance(line.point));
            distance > line.tolerance + other.tolerance &&
            distance < sags_between_borders * line.sag)
          return false;
    return true;
  }

  void divide(const std::size_t index)
  {
    nodes[index].first_child = nodes.size();
    const Node parent = nodes[index];
    const FacetPiece<dim> &corners = parent.piece;
    std::array<Point<dim - 1>, n_piece_edges<dim>> on_edge;
    for (unsigned int edge = 0; edge < on_edge.size(); ++edge)
      on_edge[edge] =
          corners[edge] + parent.divisions[edge] * (corners[(edge + 1) % dim] - corners[edge]);
    const auto add = [&](const FacetPiece<dim> &piece) {
      nodes.push_back({piece, parent.near, {}, {}, 0});
    };
    if constexpr (dim == 2)
    {
      add({corners[0], on_edge[0]});
      add({on_edge[0], corners[1]});
    }
    else
    {
      for (unsigned int vertex = 0; vertex < dim; ++vertex)
        add({corners[vertex], on_edge[vertex], on_edge[(vertex + 2) % dim]});
      add(on_edge);
    }
  }

  Truth truth_in(const FacetPolygon<dim> &polygon) const
  {
    const Point<dim> middle =
        map(std::accumulate(polygon.begin(), polygon.end(), Point<dim - 1>()) /
            static_cast<double>(polygon.size()));
    Truth truth;
    for (const Field &condition : conditions)
      truth.push_back(unchecked_value(condition, middle) != 0);
    return truth;
  }

  /// Appends the node's pieces. If they all have one truth, it appends one piece and gives that.
  std::optional<Truth> collect(const Node &node, std::vector<FacetPiece<dim>> &pieces) const
  {
    const std::size_t first_piece = pieces.size();
    std::vector<std::optional<Truth>> truths;
    if (node.first_child > 0)
      for (std::size_t child = 0; child < n_children; ++child)
        truths.push_back(collect(nodes[node.first_child + child], pieces));
    else
      for (const FacetPolygon<dim> &polygon : polygons_between<dim>(node.piece, node.lines))
      {
        truths.emplace_back(truth_in(polygon));
        append_simplices<dim>(polygon, pieces);
      }
    if (!truths[0] || !std::equal(truths.begin() + 1, truths.end(), truths.begin()))
      return std::nullopt;
    pieces.resize(first_piece);
    append_simplices<dim>({node.piece.begin(), node.piece.end()}, pieces);
    return truths[0];
  }

  const std::vector<Field> &conditions;
  const Map &map;
  /// The borders that may cross the facet, in space and in its own coordinates.
  std::vector<const Field *> fields;
  std::vector<FacetBorder<dim>> borders;
  std::vector<Node> nodes;
};
} // namespace

template <int dim>
std::vector<FacetPiece<dim>>
cut_by_conditions(const std::vector<Field> &conditions,
                  const std::function<Point<dim>(const Point<dim - 1> &)> &map)
{
  return FacetCutter<dim>(conditions, map).run();
}

template std::vector<FacetPiece<2>>
cut_by_conditions<2>(const std::vector<Field> &, const std::function<Point<2>(const Point<1> &)> &);
template std::vector<FacetPiece<3>>
cut_by_conditions<3>(const std::vector<Field> &, const std::function<Point<3>(const Point<2> &)> &);
} // namespace latincut
