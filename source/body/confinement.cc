#include <latincut/body/confinement.h>

namespace latincut
{
template <int dim>
Confinement<dim>::Confinement(const Bulk<dim> &bulk, const Springs &springs,
                              std::vector<Tensor<1, dim>> point_normals, const Respond &respond)
    : bulk(bulk), springs(springs), normals(std::move(point_normals))
{
  const Trace &first = springs.sides[0];
  assert(normals.size() == first.n_points() && "each point needs a normal");
  Vector tractions(2 * dim * normals.size());
  for (std::size_t group = 0; group < first.n_groups(); ++group)
    if (bulk.is_rubber(piece_of(0, group)) || bulk.is_rubber(piece_of(1, group)))
      for (std::size_t point = first.first_point_of(group); point < first.first_point_of(group + 1);
           ++point)
      {
        add_at(tractions, point, normals[point]);
        add_at(tractions, normals.size() + point, -normals[point]);
      }
  compliances = overlaps(respond(tractions), false);
}

template <int dim>
std::uint32_t Confinement<dim>::piece_of(const unsigned int side, const std::size_t group) const
{
  return bulk.space.node_set().nodes[springs.sides[side].nodes_of(group)[0]].system;
}

template <int dim>
std::vector<double> Confinement<dim>::overlaps(const Vector &on_sides, const bool over_k) const
{
  const Trace &first = springs.sides[0];
  std::vector<double> sums(bulk.volumes().size());
  for (std::size_t group = 0; group < first.n_groups(); ++group)
  {
    double sum = 0;
    for (std::size_t point = first.first_point_of(group); point < first.first_point_of(group + 1);
         ++point)
      sum += first.weight(point) * normals[point] *
             (tensor_at<dim>(on_sides, point) - tensor_at<dim>(on_sides, normals.size() + point));
    for (const std::uint32_t piece : {piece_of(0, group), piece_of(1, group)})
      if (bulk.is_rubber(piece))
        sums[piece] += over_k ? sum / springs.stiffness[group] : sum;
  }
  mpi::sum(sums);
  return sums;
}

template <int dim>
double Confinement<dim>::error(const Vector &change) const
{
  // A change is 2 k times a misfit of the displacement.
  const std::vector<double> misfits = overlaps(change, true);
  // An even pressure is not the only stiff motion.
  constexpr double safety = 3;
  double square = 0;
  for (std::size_t piece = 0; piece < misfits.size(); ++piece)
    if (compliances[piece] != 0)
      square += std::pow(misfits[piece] / 2, 2) / std::abs(compliances[piece]);
  return safety * std::sqrt(square);
}

template class Confinement<2>;
template class Confinement<3>;
} // namespace latincut
