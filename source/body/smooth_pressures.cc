#include <latincut/base/threads.h>
#include <latincut/body/stress_field.h>
#include <latincut/linear_algebra/solver_set.h>

namespace latincut
{
namespace
{
/// The mass matrix of a piece, with a penalty on the kinks across faces. It makes a sliver follow
/// its neighbours. At degree 1 it acts on all faces, and takes out the chequered pattern that
/// constant pressures may have.
template <int dim>
BlockMatrix smoothing_matrix(const Bulk<dim> &bulk, const std::size_t piece)
{
  constexpr double penalty = 0.05;
  const Space<dim> &space = bulk.space;
  const std::vector<Part> &parts = space.cut_mesh.parts();
  const std::size_t n_shapes = space.n_shapes();
  NodeLists couplings;
  std::vector<std::uint32_t> own_parts;
  std::vector<typename CutMesh<dim>::Joint> joints;
  for (const std::uint32_t part : bulk.parts_of(piece))
    if (part < space.cut_mesh.n_owned_parts())
    {
      own_parts.push_back(part);
      append_piece_nodes(space, part, couplings.nodes);
      couplings.close();
    }
  for (const std::uint32_t part : own_parts)
    space.cut_mesh.for_each_joint(part,
                                  [&](const auto &joint)
                                  {
                                    if (space.basis.degree > 1 && !parts[part].is_cut() &&
                                        !parts[joint.other].is_cut())
                                      return;
                                    joints.push_back(joint);
                                    append_piece_nodes(space, part, couplings.nodes);
                                    append_piece_nodes(space, joint.other, couplings.nodes);
                                    couplings.close();
                                  });
  BlockMatrix matrix(1, space.node_set().count(piece), couplings);

  Rule<dim> rule;
  std::vector<double> local;
  for (std::size_t index = 0; index < own_parts.size(); ++index)
  {
    space.cut_mesh.polynomial_rule(own_parts[index], rule);
    local.assign(n_shapes * n_shapes, 0);
    for (const QuadraturePoint<dim> &point : rule)
    {
      double shapes[max_nodes<dim>];
      space.values(own_parts[index], point.unit, shapes);
      for (std::size_t i = 0; i < n_shapes; ++i)
        for (std::size_t j = 0; j < n_shapes; ++j)
          local[i * n_shapes + j] += point.weight * shapes[i] * shapes[j];
    }
    // A sliver that stands alone has no face to hold it.
    constexpr double least_mass = 1e-12;
    for (std::size_t i = 0; i < n_shapes; ++i)
      local[i * n_shapes + i] += least_mass * space.lattice.volume(parts[own_parts[index]].box);
    matrix.add(&couplings.nodes[couplings.start[index]], n_shapes, local.data());
  }

  FaceJumps<dim> jumps(space);
  for (std::size_t index = 0; index < joints.size(); ++index)
  {
    const double width = space.lattice.width(parts[joints[index].part].box, joints[index].face / 2);
    local = blocks_of<1>(
        jumps.matrix(joints[index]),
        identity_times<1>(penalty * std::pow(width / power(space.basis.degree, 2), 2)));
    matrix.add(&couplings.nodes[couplings.start[own_parts.size() + index]], 2 * n_shapes,
               local.data());
  }
  return matrix;
}
} // namespace

template <int dim>
Vector smooth_pressures(const Bulk<dim> &bulk, const Vector &unknowns)
{
  const Space<dim> &space = bulk.space;
  std::shared_ptr<SolverSet> &solvers = bulk.pressure_smoother;
  if (!solvers)
  {
    constexpr double most_direct = dim == 2 ? 1e6 : 2e4;
    std::vector<SolverKind> kinds(space.unknowns().size(), SolverKind::none);
    for (std::size_t piece = 0; piece < kinds.size(); ++piece)
      if (const double n_nodes = space.unknowns()[piece] / dim; bulk.has_pressure(piece))
        kinds[piece] = n_nodes < most_direct ? direct_solver_for(n_nodes) : SolverKind::multigrid;
    solvers = std::make_shared<SolverSet>(
        space.node_set(), kinds, 1,
        [&bulk](const std::size_t piece) { return smoothing_matrix(bulk, piece); },
        LatticeShape{dim, space.lattice.step}, fastest_cholesky_library());
  }

  Vector moments(space.node_set().nodes.size());
  Rule<dim> rule;
  for (std::size_t part = 0; part < space.cut_mesh.n_owned_parts(); ++part)
  {
    if (bulk.pressures().element(part) == nullptr)
      continue;
    space.cut_mesh.polynomial_rule(part, rule);
    const auto pressure = bulk.pressures().on(part, unknowns);
    for (const QuadraturePoint<dim> &point : rule)
    {
      double shapes[max_nodes<dim>];
      space.values(part, point.unit, shapes);
      const double weighted = point.weight * pressure(point.unit);
      for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
        moments[space.nodes(part)[shape]] += weighted * shapes[shape];
    }
  }
  constexpr double relative_error = 1e-9;
  Vector nodal(moments.size());
  solvers->solve(nodal, moments, {0, relative_error});
  return nodal;
}

template Vector smooth_pressures(const Bulk<2> &, const Vector &);
template Vector smooth_pressures(const Bulk<3> &, const Vector &);
} // namespace latincut
