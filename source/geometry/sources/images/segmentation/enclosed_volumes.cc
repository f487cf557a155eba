#include <latincut/geometry/sources/images/segmentation/label_surfaces.h>

#include <boost/pending/disjoint_sets.hpp>

namespace latincut
{
template <int dim>
EnclosedVolumes<dim>::EnclosedVolumes(const LabelSurfaces<dim> &surfaces)
    : sides(surfaces.face_labels.size())
{
  boost::disjoint_sets_with_storage<> stretches(surfaces.vertices.size());
  for (const auto &facet : surfaces.facets)
    for (const std::uint32_t vertex : facet.corners)
      stretches.union_set(std::size_t{facet.corners[0]}, std::size_t{vertex});
  std::map<std::pair<std::size_t, std::uint32_t>, std::uint32_t> places;
  for (const auto &facet : surfaces.facets)
    for (unsigned int side = 0; side < 2; ++side)
      if (const std::uint32_t label = surfaces.face_labels[facet.face][side];
          sides[facet.face][side] == 0 && label != LabelGrid<dim>::unclaimed &&
          label != LabelGrid<dim>::beyond)
        sides[facet.face][side] =
            places.try_emplace({stretches.find_set(facet.corners[0]), label}, places.size() + 1)
                .first->second;
  volumes.resize(places.size() + 1);
  volumes = measure(surfaces);
}

template <int dim>
std::vector<double> EnclosedVolumes<dim>::measure(const LabelSurfaces<dim> &surfaces) const
{
  std::vector<double> result(volumes.size());
  for (const auto &facet : surfaces.facets)
  {
    const auto corners = surfaces.corners_of(facet);
    const double cone = facet_area_vector(corners) * corners[0] / dim;
    result[sides[facet.face][0]] += cone;
    result[sides[facet.face][1]] -= cone;
  }
  return result;
}

/// Each region in turn swells evenly by what it lacks, at the cost of its neighbours. That is
/// Kaczmarz's method, with each vertex weighed by its area.
template <int dim>
void EnclosedVolumes<dim>::restore(LabelSurfaces<dim> &surfaces) const
{
  constexpr unsigned int n_sweeps = 12;
  /// In pixels, for one sweep. A region that can hardly move must not be deformed.
  constexpr double largest_swelling = 0.05;
  constexpr double rounding = 1e-9;
  std::vector<std::vector<std::uint32_t>> facets_of(volumes.size());
  std::vector<double> areas(surfaces.vertices.size());
  for (std::uint32_t index = 0; index < surfaces.facets.size(); ++index)
  {
    const auto &facet = surfaces.facets[index];
    for (const std::uint32_t region : sides[facet.face])
      facets_of[region].push_back(index);
    for (const std::uint32_t vertex : facet.corners)
      areas[vertex] += facet_area_vector(surfaces.corners_of(facet)).norm() / dim;
  }

  std::vector<Tensor<1, dim>> gradients(surfaces.vertices.size());
  const auto swell = [&](const std::uint32_t region)
  {
    double lack = volumes[region];
    std::vector<std::uint32_t> moving;
    for (const std::uint32_t index : facets_of[region])
    {
      const auto &facet = surfaces.facets[index];
      const auto corners = surfaces.corners_of(facet);
      const Tensor<1, dim> share =
          (sides[facet.face][0] == region ? 1. : -1.) / dim * facet_area_vector(corners);
      lack -= share * corners[0];
      for (const std::uint32_t vertex : facet.corners)
      {
        moving.push_back(vertex);
        for (unsigned int axis = 0; axis < dim; ++axis)
          gradients[vertex][axis] +=
              (surfaces.fixed_axes[vertex] >> axis & 1) == 0 ? share[axis] : 0;
      }
    }
    std::sort(moving.begin(), moving.end());
    moving.erase(std::unique(moving.begin(), moving.end()), moving.end());
    double rate = rounding;
    for (const std::uint32_t vertex : moving)
      rate += gradients[vertex].norm_square() / (areas[vertex] + rounding);
    const double swelling = std::clamp(lack / rate, -largest_swelling, largest_swelling);
    for (const std::uint32_t vertex : moving)
      surfaces.vertices[vertex] +=
          swelling / (areas[vertex] + rounding) * std::exchange(gradients[vertex], {});
  };
  for (unsigned int sweep = 0; sweep < n_sweeps; ++sweep)
    for (std::uint32_t region = 1; region < volumes.size(); ++region)
      swell(region);
}

template class EnclosedVolumes<2>;
template class EnclosedVolumes<3>;
} // namespace latincut
