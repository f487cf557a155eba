#include <latincut/base/threads.h>
#include <latincut/geometry/sources/images/segmentation/label_grid.h>

#include <cassert>

namespace latincut
{
namespace
{
/// A Gaussian vote moves a surface inwards by its curvature times half the variance. Twice the
/// Gaussian less one of twice the variance has no second moment, and leaves it in its place.
template <int dim>
std::vector<std::pair<std::array<int, dim>, double>> voting_weights(const double radius)
{
  constexpr double reach_in_radii = 4.5;
  const double reach = std::max(1., reach_in_radii * radius);
  const auto half_width = static_cast<int>(reach);
  std::vector<std::pair<std::array<int, dim>, double>> weights;
  for_each_index(shifted(std::array<int, dim>{}, -half_width),
                 shifted(std::array<int, dim>{}, half_width + 1),
                 [&](const std::array<int, dim> &offset)
                 {
                   double square = 0;
                   for (const int entry : offset)
                     square += entry * entry;
                   const double wide = std::exp(-square / (4 * radius * radius));
                   if (square <= reach * reach)
                     weights.emplace_back(offset, 2 * wide * wide - wide / std::pow(2, dim / 2.));
                 });
  return weights;
}

/// Marks the pixels that have another label within `reach` along each axis.
template <int dim>
std::vector<bool> pixels_near_surfaces(const LabelGrid<dim> &grid, const int reach)
{
  using Index = typename LabelGrid<dim>::Index;
  std::vector<bool> near(grid.labels.size());
  std::size_t stride = 1;
  for (unsigned int axis = 0; axis < dim; stride *= grid.size[axis++])
  {
    const std::vector<bool> before = near;
    std::size_t place = 0;
    for_each_index(Index{}, grid.size,
                   [&](const Index &pixel)
                   {
                     const std::size_t start = place - pixel[axis] * stride;
                     const int end = std::min(grid.size[axis], pixel[axis] + reach + 1);
                     for (int other = std::max(0, pixel[axis] - reach); other < end; ++other)
                       if (before[start + other * stride] ||
                           grid.labels[start + other * stride] != grid.labels[place])
                         near[place] = true;
                     ++place;
                   });
  }
  return near;
}
} // namespace

template <int dim>
LabelGrid<dim> without_roughness(const LabelGrid<dim> &grid, const double radius)
{
  assert(radius > 0 && "the vote needs a neighbourhood");
  const auto weights = voting_weights<dim>(radius);
  const std::vector<bool> near = pixels_near_surfaces(grid, static_cast<int>(std::ceil(radius)));
  LabelGrid<dim> result = grid;
  const auto vote = [&](const std::size_t place)
  {
    if (!near[place])
      return;
    typename LabelGrid<dim>::Index pixel;
    for (std::size_t axis = 0, rest = place; axis < dim; rest /= grid.size[axis++])
      pixel[axis] = static_cast<int>(rest % grid.size[axis]);
    std::vector<std::pair<std::uint32_t, double>> votes = {{grid.labels[place], 0}};
    for (auto [voter, weight] : weights)
    {
      for (unsigned int axis = 0; axis < dim; ++axis)
        voter[axis] = std::clamp(pixel[axis] + voter[axis], 0, grid.size[axis] - 1);
      const std::uint32_t label = grid.at(voter);
      const auto tally = std::find_if(votes.begin(), votes.end(),
                                      [label](const auto &entry) { return entry.first == label; });
      (tally != votes.end() ? *tally : votes.emplace_back(label, 0)).second += weight;
    }
    result.labels[place] = std::max_element(votes.begin(), votes.end(),
                                            [](const auto &first, const auto &second)
                                            { return first.second < second.second; })
                               ->first;
  };
  parallel_for(grid.labels.size(), 4096, vote);
  return result;
}

template LabelGrid<2> without_roughness(const LabelGrid<2> &, double);
template LabelGrid<3> without_roughness(const LabelGrid<3> &, double);
} // namespace latincut
