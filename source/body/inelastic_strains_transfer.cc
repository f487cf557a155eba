// The members of InelasticStrains that pass the states on to another mesh or partition.

#include <latincut/body/inelastic_strains.h>
#include <latincut/body/polynomial_fit.h>

namespace latincut
{
namespace
{
/// The numbers of a point that are fitted by polynomials: the strain, its rate, the equivalent
/// strain and the work.
using FittedNumbers = Tensor<1, 14>;

FittedNumbers fitted_numbers(const MaterialPointState &point)
{
  FittedNumbers numbers;
  for (unsigned int place = 0; place < 6; ++place)
  {
    numbers[place] = point.state.strain[place];
    numbers[6 + place] = point.rate[place];
  }
  numbers[12] = point.state.equivalent_strain;
  numbers[13] = point.state.dissipated;
  return numbers;
}

void set_fitted_numbers(InelasticState &state, VoigtVector &rate, const FittedNumbers &numbers)
{
  for (unsigned int place = 0; place < 6; ++place)
  {
    state.strain[place] = numbers[place];
    rate[place] = numbers[6 + place];
  }
  state.equivalent_strain = std::max(0., numbers[12]);
  state.dissipated = std::max(0., numbers[13]);
}
} // namespace

template <int dim>
MaterialPointState InelasticStrains<dim>::name_of(const Site &site) const
{
  const std::vector<Part> &parts = space.cut_mesh.parts();
  MaterialPointState name{};
  name.cell = space.lattice.key(parts[site.part].box);
  name.phase = parts[site.part].phase;
  constexpr std::uint16_t at_supports = 7;
  name.place = site.is_face() ? site.face + 1 : 0;
  if (site.is_support)
    name.place = at_supports;
  name.components[0] = parts[site.part].component;
  name.components[1] = site.is_face() ? parts[site.other].component : 0;
  return name;
}

template <int dim>
std::vector<MaterialPointState> InelasticStrains<dim>::snapshot() const
{
  std::vector<MaterialPointState> points;
  for (const Site &site : all_sites)
    for (std::size_t point = 0; point < site.rates.size(); ++point)
    {
      MaterialPointState &own = points.emplace_back(name_of(site));
      own.position = Point<3>(resized<3, dim>(position_of(site, point)));
      own.weight = weight_of(site, point);
      own.state = site.before[point];
      own.rate = site.rates[point];
    }
  return points;
}

/// `points` are those of the site's phase in the old cell that holds it.
template <int dim>
void InelasticStrains<dim>::restore(Site &site, const CellBox &old_cell,
                                    std::vector<const MaterialPointState *> points) const
{
  const auto keep = [&points](const auto &fits)
  { points.erase(std::remove_if(points.begin(), points.end(), std::not_fn(fits)), points.end()); };
  const auto position = [](const MaterialPointState *point)
  { return Point<dim>(resized<dim, 3>(point->position)); };
  const auto nearest_to = [&](const Point<dim> &place)
  {
    return *std::min_element(
        points.begin(), points.end(),
        [&](const MaterialPointState *first, const MaterialPointState *second)
        { return place.distance(position(first)) < place.distance(position(second)); });
  };

  const Part &part = space.cut_mesh.parts()[site.part];
  MaterialPointState name = name_of(site);
  keep([&](const MaterialPointState *point) { return point->place == name.place; });
  const bool is_same_cell = old_cell.size == part.box.size;
  // The penalties of a new cell find their own state.
  if (points.empty() || (!site.is_interior() && !is_same_cell))
    return;
  if (!is_same_cell)
    name.components = nearest_to(position_of(site, 0))->components;
  keep([&](const MaterialPointState *point) { return point->components == name.components; });
  if (points.empty())
    return;

  site.before.resize(site.n_points());
  site.rates.resize(site.n_points());
  if (is_same_cell && points.size() == site.n_points() &&
      (!site.is_interior() || position(points.back()) == position_of(site, points.size() - 1)))
  {
    for (std::size_t point = 0; point < points.size(); ++point)
    {
      site.before[point] = points[point]->state;
      site.rates[point] = points[point]->rate;
    }
    return;
  }

  // The strain may be far larger than the elastic one, so the nearest point's would leave a large
  // stress. The elements' own polynomials hold all that the displacement has left in it.
  constexpr double least_share = 1e-3;
  Rule<dim> rule;
  std::vector<FittedNumbers> values;
  double weight = 0;
  for (const MaterialPointState *point : points)
  {
    rule.push_back({space.lattice.unit(old_cell, position(point)), std::abs(point->weight)});
    values.push_back(fitted_numbers(*point));
    weight += rule.back().weight;
  }
  const MomentBasis<dim> basis(rule, space.basis.degree,
                               std::max(least_share * weight, std::numeric_limits<double>::min()),
                               MomentBasis<dim>::Degree::along_each_axis);
  const PolynomialFit<dim, FittedNumbers> fit(basis, rule, values);
  for (std::size_t point = 0; point < site.n_points(); ++point)
  {
    const Point<dim> place = position_of(site, point);

    site.before[point] = nearest_to(place)->state;
    set_fitted_numbers(site.before[point], site.rates[point],
                       fit.at(space.lattice.unit(old_cell, place)));
  }
}

template <int dim>
void InelasticStrains<dim>::restore(const std::vector<MaterialPointState> &points,
                                    const std::uint32_t smallest, const std::uint32_t largest)
{
  std::vector<Directory<MaterialPointState>::Entry> entries;
  entries.reserve(points.size());
  for (const MaterialPointState &point : points)
    entries.push_back({point.cell, point});
  const auto for_each_old_cell = [&](const Site &site, const auto &visit)
  {
    const CellBox &cell = space.cut_mesh.parts()[site.part].box;
    for (std::uint32_t size = std::max(smallest, cell.size); size <= largest; size *= 2)
      visit(cell.ancestor(size));
  };
  std::vector<std::uint64_t> keys;
  for (const Site &site : all_sites)
    for_each_old_cell(site, [&](const CellBox &cell) { keys.push_back(space.lattice.key(cell)); });
  const auto found = Directory<MaterialPointState>(entries).look_up(keys);

  for (Site &site : all_sites)
    for_each_old_cell(site,
                      [&](const CellBox &cell)
                      {
                        std::vector<const MaterialPointState *> own;
                        for (const auto &entry : found[space.lattice.key(cell)])
                          if (entry.record.phase == space.cut_mesh.parts()[site.part].phase)
                            own.push_back(&entry.record);
                        restore(site, cell, std::move(own));
                      });
}

template std::vector<MaterialPointState> InelasticStrains<2>::snapshot() const;
template std::vector<MaterialPointState> InelasticStrains<3>::snapshot() const;
template void InelasticStrains<2>::restore(const std::vector<MaterialPointState> &, std::uint32_t,
                                           std::uint32_t);
template void InelasticStrains<3>::restore(const std::vector<MaterialPointState> &, std::uint32_t,
                                           std::uint32_t);
} // namespace latincut
