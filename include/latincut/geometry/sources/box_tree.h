#pragma once

#include <latincut/base/tensor.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace latincut
{
/// Whether two closed boxes share a point.
template <int dim>
bool boxes_meet(const BoundingBox<dim> &first, const BoundingBox<dim> &second)
{
  const auto &[first_lower, first_upper] = first.get_boundary_points();
  const auto &[second_lower, second_upper] = second.get_boundary_points();
  for (unsigned int axis = 0; axis < dim; ++axis)
    if (first_lower[axis] > second_upper[axis] || second_lower[axis] > first_upper[axis])
      return false;
  return true;
}

/// A hierarchy of boxes around numbered items. Unlike an R-tree it shows its nodes, so that a
/// search can prune by bounds of its own.
template <int dim>
class BoxTree
{
public:
  struct Node
  {
    BoundingBox<dim> box;
    /// The node's range in items().
    unsigned int begin = 0;
    unsigned int end = 0;
    /// The children are this node and the next, and come after their parent. 0 in a leaf.
    unsigned int child = 0;
  };

  /// `boxes` must not be empty.
  explicit BoxTree(const std::vector<BoundingBox<dim>> &boxes)
      : all_nodes{{{}, 0, static_cast<unsigned int>(boxes.size()), 0}}, order(boxes.size())
  {
    std::vector<Centre> centres(boxes.size());
    for (unsigned int item = 0; item < boxes.size(); ++item)
      centres[item] = {boxes[item].center(), item};
    for (unsigned int node = 0; node < all_nodes.size(); ++node)
      split(node, centres);
    for (unsigned int position = 0; position < boxes.size(); ++position)
      order[position] = centres[position].second;

    for (auto node = all_nodes.rbegin(); node != all_nodes.rend(); ++node)
      if (node->child != 0)
      {
        node->box = all_nodes[node->child].box;
        node->box.merge_with(all_nodes[node->child + 1].box);
      }
      else
      {
        node->box = boxes[order[node->begin]];
        for (unsigned int position = node->begin + 1; position < node->end; ++position)
          node->box.merge_with(boxes[order[position]]);
      }
  }

  const std::vector<Node> &nodes() const { return all_nodes; }
  const std::vector<unsigned int> &items() const { return order; }
  const BoundingBox<dim> &bounds() const { return all_nodes[0].box; }

  /// Calls `action(item)` in all leaves that are reached through nodes with `enter(node)`.
  template <typename Enter, typename Action>
  void visit(const Enter &enter, const Action &action, const unsigned int index = 0) const
  {
    if (!enter(index))
      return;
    const Node &node = all_nodes[index];
    if (node.child != 0)
    {
      visit(enter, action, node.child);
      visit(enter, action, node.child + 1);
    }
    else
      for (unsigned int position = node.begin; position < node.end; ++position)
        action(order[position]);
  }

  /// The least `value(item)`, or `least` if that is less. No item in a node may have a value below
  /// `lower_bound(node)`.
  template <typename Bound, typename Value>
  double minimum(const Bound &lower_bound, const Value &value,
                 double least = std::numeric_limits<double>::max(),
                 const unsigned int index = 0) const
  {
    const Node &node = all_nodes[index];
    if (node.child == 0)
    {
      for (unsigned int position = node.begin; position < node.end; ++position)
        least = std::min(least, value(order[position]));
      return least;
    }
    const std::array<double, 2> bound{lower_bound(node.child), lower_bound(node.child + 1)};
    const unsigned int nearer = bound[1] < bound[0] ? 1 : 0;
    for (const unsigned int side : {nearer, 1 - nearer})
      if (bound[side] < least)
        least = minimum(lower_bound, value, least, node.child + side);
    return least;
  }

private:
  using Centre = std::pair<Point<dim>, unsigned int>;
  static constexpr unsigned int leaf_size = 6;

  /// Halves a node at the median along the axis on which its items spread most.
  void split(const unsigned int index, std::vector<Centre> &centres)
  {
    const unsigned int begin = all_nodes[index].begin;
    const unsigned int end = all_nodes[index].end;
    if (end - begin <= leaf_size)
      return;
    Point<dim> lower = centres[begin].first;
    Point<dim> upper = lower;
    for (unsigned int position = begin; position < end; ++position)
      for (unsigned int axis = 0; axis < dim; ++axis)
      {
        lower[axis] = std::min(lower[axis], centres[position].first[axis]);
        upper[axis] = std::max(upper[axis], centres[position].first[axis]);
      }
    unsigned int widest = 0;
    for (unsigned int axis = 1; axis < dim; ++axis)
      if (upper[axis] - lower[axis] > upper[widest] - lower[widest])
        widest = axis;

    const unsigned int middle = begin + (end - begin) / 2;
    std::nth_element(centres.begin() + begin, centres.begin() + middle, centres.begin() + end,
                     [widest](const Centre &first, const Centre &second)
                     { return first.first[widest] < second.first[widest]; });
    all_nodes[index].child = static_cast<unsigned int>(all_nodes.size());
    all_nodes.push_back({{}, begin, middle, 0});
    all_nodes.push_back({{}, middle, end, 0});
  }

  std::vector<Node> all_nodes;
  std::vector<unsigned int> order;
};
} // namespace latincut
