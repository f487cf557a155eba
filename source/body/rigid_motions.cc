#include <latincut/base/error.h>
#include <latincut/body/rigid_motions.h>

namespace latincut
{
namespace
{
/// An orthonormal basis of the null space of a positive semidefinite matrix.
template <int size>
std::vector<Tensor<1, size>> null_space(const Tensor<2, size> &matrix)
{
  std::vector<Tensor<1, size>> rest(size);
  for (unsigned int index = 0; index < size; ++index)
    rest[index][index] = 1;
  const auto energy = [&matrix](const Tensor<1, size> &vector)
  { return vector * (matrix * vector); };
  while (!rest.empty())
  {
    const auto stiffest = std::max_element(rest.begin(), rest.end(),
                                           [&](const auto &first, const auto &second)
                                           { return energy(first) < energy(second); });
    const Tensor<1, size> pivot = *stiffest;
    if (energy(pivot) <= 1e-12 * trace(matrix))
      break;
    rest.erase(stiffest);
    for (Tensor<1, size> &vector : rest)
      vector -= (vector * (matrix * pivot)) / energy(pivot) * pivot;
  }
  for (std::size_t index = 0; index < rest.size(); ++index)
  {
    for (std::size_t earlier = 0; earlier < index; ++earlier)
      rest[index] -= (rest[index] * rest[earlier]) * rest[earlier];
    rest[index] /= rest[index].norm();
  }
  return rest;
}

template <int size>
double norm_within(const std::vector<Tensor<1, size>> &basis, const Tensor<1, size> &vector)
{
  double square = 0;
  for (const Tensor<1, size> &direction : basis)
    square += (direction * vector) * (direction * vector);
  return std::sqrt(square);
}
} // namespace

template <int dim>
RigidMotions<dim>::RigidMotions(const BoundaryTerms<dim> &boundary, const Bulk<dim> &bulk,
                                const Springs &springs)
    : bulk(bulk), space(bulk.space)
{
  const CutMesh<dim> &cut_mesh = space.cut_mesh;
  for (const Piece &piece : cut_mesh.pieces())
  {
    const Point<dim> lower = space.lattice.point(piece.lower);
    const Point<dim> upper = space.lattice.point(piece.upper);
    motions.push_back({(lower + upper) / 2, lower.distance(upper) / 2, {}, {}});
  }

  // The integrals of the products of the modes where they are held.
  std::vector<Tensor<2, n_modes>> held(motions.size());
  const auto hold = [&](const std::size_t piece, const Point<dim> &point,
                        const unsigned int components, const double weight)
  {
    for (unsigned int component = 0; component < dim; ++component)
      if (const Motion modes = modes_at(piece, point, component);
          (components >> component & 1) != 0)
        held[piece] += outer_product(weight * modes, modes);
  };
  for (const auto &patch : boundary.patches())
  {
    const auto &surface = cut_mesh.surfaces()[patch.surface];
    for (std::size_t point = 0; point < surface.points.size(); ++point)
      hold(cut_mesh.parts()[surface.inner_part].piece, surface.points[point].position,
           patch.held[point], surface.points[point].weight);
  }
  std::vector<Tensor<2, n_modes>> supported = held;
  mpi::sum_doubles(supported);

  // Springs act in all directions, so those at two or three points hold a piece; the points of a
  // few groups on each rank are enough to tell.
  const std::vector<Node> &nodes = space.node_set().nodes;
  std::vector<unsigned int> groups_seen(motions.size());
  for (const Trace &side : springs.sides)
    for (std::size_t group = 0; group < side.n_groups(); ++group)
      if (const std::uint32_t piece = nodes[side.nodes_of(group)[0]].system;
          groups_seen[piece]++ < 1000)
        for (std::size_t point = side.first_point_of(group); point < side.first_point_of(group + 1);
             ++point)
        {
          Point<dim> position;
          for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
            position += side.shapes_at(point)[shape] *
                        space.lattice.point(nodes[side.nodes_of(group)[shape]].position);
          hold(piece, position, UINT_MAX, side.weight(point));
        }
  mpi::sum_doubles(held);
  for (std::size_t piece = 0; piece < motions.size(); ++piece)
  {
    motions[piece].unsupported = null_space(supported[piece]);
    if (!motions[piece].unsupported.empty())
      motions[piece].loose = null_space(held[piece]);
  }
}

template <int dim>
typename RigidMotions<dim>::Motion RigidMotions<dim>::modes_at(const std::size_t piece,
                                                               const Point<dim> &point,
                                                               const unsigned int component) const
{
  const Tensor<1, dim> arm = (point - motions[piece].centre) / motions[piece].radius;
  Motion modes;
  modes[component] = 1;
  // Rotation r turns axis r towards the next one.
  for (unsigned int from = 0; from < n_modes - dim; ++from)
  {
    const unsigned int to = (from + 1) % dim;
    modes[dim + from] = component == to ? arm[from] : component == from ? -arm[to] : 0;
  }
  return modes;
}

template <int dim>
void RigidMotions<dim>::pin(const std::size_t piece, BlockMatrix &matrix) const
{
  if (!is_loose(piece))
    return;
  const CutMesh<dim> &cut_mesh = space.cut_mesh;
  const CellBox &anchor = cut_mesh.pieces()[piece].anchor;
  const auto owned_end = cut_mesh.parts().begin() + cut_mesh.n_owned_parts();
  const auto part = std::find_if(
      cut_mesh.parts().begin(), owned_end,
      [&](const Part &other) { return other.piece == piece && other.box.corner == anchor.corner; });
  if (part == owned_end)
    return;

  std::vector<std::uint32_t> nodes;
  append_piece_nodes(space, part - cut_mesh.parts().begin(), nodes);
  const std::size_t size = nodes.size() * dim;
  const double stiffness = bulk.moduli()[piece] * space.lattice.volume(anchor) /
                           std::pow(space.lattice.longest_edge(anchor), 2);
  std::vector<double> blocks(size * size);
  std::vector<Vector> shapes;
  for (const Motion &motion : motions[piece].loose)
  {
    Vector shape(size);
    for (std::size_t index = 0; index < size; ++index)
      shape[index] =
          motion * modes_at(piece,
                            space.lattice.point(
                                space.node_set()
                                    .nodes[space.node_set().start[piece] + nodes[index / dim]]
                                    .position),
                            index % dim);
    for (const Vector &earlier : shapes)
      scale_and_add(shape, 1, -local_dot(shape, earlier), earlier);
    scale_and_add(shape, 1 / std::sqrt(local_dot(shape, shape)), 0, shape);
    for (std::size_t row = 0; row < size; ++row)
      for (std::size_t column = 0; column < size; ++column)
        blocks[((row / dim * nodes.size() + column / dim) * dim + row % dim) * dim +
               column % dim] += stiffness * shape[row] * shape[column];
    shapes.push_back(std::move(shape));
  }
  matrix.add(nodes.data(), nodes.size(), blocks.data());
}

template <int dim>
std::string RigidMotions<dim>::describe(const std::size_t piece) const
{
  const std::vector<Piece> &pieces = space.cut_mesh.pieces();
  const std::string body = "body '" + space.cut_mesh.bodies()[pieces[piece].body].name + "'";
  const bool alone =
      std::count_if(pieces.begin(), pieces.end(),
                    [&](const Piece &other) { return other.body == pieces[piece].body; }) == 1;
  return alone ? body
               : "the piece of " + body + " at " +
                     coordinates(space.lattice.centre(pieces[piece].anchor));
}

template <int dim>
void RigidMotions<dim>::warn_of_loose_pieces(Log &log) const
{
  std::map<std::uint32_t, std::vector<std::size_t>> by_claim;
  for (std::size_t piece = 0; piece < motions.size(); ++piece)
    if (is_loose(piece))
      by_claim[space.cut_mesh.bodies()[space.cut_mesh.pieces()[piece].body].claim].push_back(piece);
  for (const auto &[claim, pieces] : by_claim)
    log.warn(text("nothing holds ", describe(pieces[0]), " in ", motions[pieces[0]].loose.size(),
                  " of its ", n_modes, " rigid motions",
                  pieces.size() > 1
                      ? text(", and ", pieces.size() - 1, " more pieces of '",
                             space.cut_mesh.regions.claim_names()[claim], "' are loose too")
                      : "",
                  "; no load drives these motions, so they are pinned"));
}

template <int dim>
std::vector<typename RigidMotions<dim>::Work> RigidMotions<dim>::work_of(const Vector &forces) const
{
  std::vector<Work> work(motions.size(), {{}, 0});
  const std::vector<Node> &nodes = space.node_set().nodes;
  for (std::size_t node = 0; node < nodes.size(); ++node)
  {
    const Tensor<1, dim> force = tensor_at<dim>(forces, node);
    const std::uint32_t piece = nodes[node].system;
    if (motions[piece].unsupported.empty() || force.norm_square() == 0)
      continue;
    work[piece].size += force.norm();
    for (unsigned int component = 0; component < dim; ++component)
      work[piece].in_modes +=
          force[component] * modes_at(piece, space.lattice.point(nodes[node].position), component);
  }
  mpi::sum_doubles(work);
  return work;
}

template <int dim>
void RigidMotions<dim>::set_loads(const Vector &load)
{
  load_work = work_of(load);
  hanging = false;
  for (std::size_t piece = 0; piece < motions.size(); ++piece)
  {
    // Loads that balance do so only as well as the mesh gives the surfaces.
    if (norm_within(motions[piece].loose, load_work[piece].in_modes) > 1e-3 * load_work[piece].size)
      throw NoSolution(
          "there is no equilibrium: " + describe(piece) +
          " carries a load, but no support or contact holds it against that load. Add a boundary "
          "condition, or a Contact distance if a thin void parts it from its neighbours");
    hanging = hanging || (load_work[piece].size > 0 && !is_loose(piece));
  }
}

template <int dim>
std::pair<std::size_t, double> RigidMotions<dim>::imbalance(const Vector &interface_load) const
{
  const std::vector<Work> work = work_of(interface_load);
  std::pair<std::size_t, double> worst(0, 0);
  for (std::size_t piece = 0; piece < motions.size(); ++piece)
    if (load_work[piece].size > 0 && !is_loose(piece))
      if (const double share = norm_within(motions[piece].unsupported,
                                           load_work[piece].in_modes + work[piece].in_modes) /
                               (load_work[piece].size + work[piece].size);
          share > worst.second)
        worst = {piece, share};
  return worst;
}

template class RigidMotions<2>;
template class RigidMotions<3>;
} // namespace latincut
