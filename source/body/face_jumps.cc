#include <latincut/body/face_jumps.h>

namespace latincut
{
template <int dim>
typename FaceJumps<dim>::Kind &FaceJumps<dim>::kind_of(const typename CutMesh<dim>::Joint &joint)
{
  const CellBox &own = space.cut_mesh.parts()[joint.part].box;
  const CellBox &other = space.cut_mesh.parts()[joint.other].box;
  const auto [entry, is_new] =
      known.try_emplace({own.size, other.size, space.pattern(joint.part),
                         space.pattern(joint.other), other.corner[0] - own.corner[0],
                         other.corner[1] - own.corner[1], other.corner[2] - own.corner[2]});
  Kind &result = entry->second;
  if (!is_new)
    return result;

  const std::size_t n_shapes = space.n_shapes();
  const unsigned int axis = joint.face / 2;
  const double h = space.lattice.width(other, axis);
  const double area = space.lattice.volume(own) / space.lattice.width(own, axis);
  result.matrix.resize(4 * n_shapes * n_shapes);
  for (unsigned int order = 1; order <= space.basis.degree; ++order)
    for (const QuadraturePoint<dim - 1> &point : gauss_rule<dim - 1>(space.basis.degree + 1))
    {
      const Point<dim> unit = point_on_face<dim>(joint.face, point.unit);
      Point<dim> other_unit;
      for (unsigned int along = 0; along < dim; ++along)
        other_unit[along] = (static_cast<double>(own.corner[along]) - other.corner[along] +
                             unit[along] * own.size) /
                            other.size;
      std::array<unsigned int, dim> orders{};
      orders[axis] = order;
      // c_2 / c_1 is the ratio of the mean squares of x^2 / 2 and x on [0, 1].
      const double weight = point.weight * area * (order == 1 ? h : 0.15 * h * h * h);
      const double length = std::pow(h, order - 1);
      Sample sample{unit, weight / (length * length), {}};
      double *jumps = sample.jumps.data();
      space.derivatives(joint.part, unit, orders, jumps);
      space.derivatives(joint.other, other_unit, orders, jumps + n_shapes);
      std::transform(jumps + n_shapes, jumps + 2 * n_shapes, jumps + n_shapes, std::negate<>());
      for (std::size_t i = 0; i < 2 * n_shapes; ++i)
        for (std::size_t j = 0; j < 2 * n_shapes; ++j)
          result.matrix[2 * n_shapes * i + j] += weight * jumps[i] * jumps[j];
      for (double &jump : sample.jumps)
        jump *= length;
      result.samples.push_back(sample);
    }
  return result;
}

template <int dim>
const std::vector<typename FaceJumps<dim>::Sample> &
FaceJumps<dim>::samples(const typename CutMesh<dim>::Joint &joint)
{
  return kind_of(joint).samples;
}

template <int dim>
const std::vector<double> &FaceJumps<dim>::matrix(const typename CutMesh<dim>::Joint &joint)
{
  return kind_of(joint).matrix;
}

template class FaceJumps<2>;
template class FaceJumps<3>;
} // namespace latincut
