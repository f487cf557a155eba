#include <latincut/base/threads.h>
#include <latincut/body/bulk.h>
#include <latincut/body/face_jumps.h>

namespace latincut
{
template <int dim>
Bulk<dim>::Bulk(const Space<dim> &space, const std::vector<BodyModel<dim>> &models,
                const double ghost_penalty)
    : space(space), models(models),
      ghost_penalty(ghost_penalty / (space.basis.degree * space.basis.degree)),
      piece_parts(space.cut_mesh.pieces().size()), piece_moduli(piece_parts.size())
{
  const CutMesh<dim> &cut_mesh = space.cut_mesh;
  for (const Piece &piece : cut_mesh.pieces())
  {
    const Body &body = cut_mesh.bodies()[piece.body];
    piece_models.push_back(&models[body.claim].of_body(body.number));
  }
  for (std::uint32_t part = 0; part < cut_mesh.parts().size(); ++part)
  {
    const Part &own = cut_mesh.parts()[part];
    piece_parts[own.piece].push_back(part);
    plain.push_back(part < cut_mesh.n_owned_parts() && !own.is_cut() && space.pattern(part) == 0 &&
                    model(part).uniform() != nullptr &&
                    own.box.corner != cut_mesh.pieces()[own.piece].anchor.corner);
  }
  for (const auto &surface : cut_mesh.surfaces())
    plain[surface.inner_part] =
        plain[surface.outer_part != no_index ? surface.outer_part : surface.inner_part] = false;

  std::vector<double> volumes(piece_moduli.size());
  mpi::together(
      [&]
      {
        std::optional<Elasticity<dim>> storage;
        for (std::size_t index = 0; index < cut_mesh.n_owned_parts(); ++index)
        {
          const Part &part = cut_mesh.parts()[index];
          const Elasticity<dim> *law = model(index).uniform();
          const double volume = std::max(part.volume, 1e-12 * space.lattice.volume(part.box));
          piece_moduli[part.piece] +=
              volume * (law != nullptr
                            ? *law
                            : model(index).at(
                                  space.lattice.point(part.box, cut_mesh.centroid(index)), storage))
                           .modulus;
          volumes[part.piece] += volume;
        }
      });
  mpi::sum(piece_moduli);
  mpi::sum(volumes);
  for (std::size_t piece = 0; piece < volumes.size(); ++piece)
    piece_moduli[piece] /= volumes[piece];
}

template <int dim>
double Bulk<dim>::mean_stress(const double energy) const
{
  double compliance = 0;
  for (std::size_t piece = 0; piece < piece_moduli.size(); ++piece)
    compliance += std::abs(space.cut_mesh.pieces()[piece].volume) / piece_moduli[piece];
  return std::sqrt(2 * std::max(0., energy) / compliance);
}

template <int dim>
void Bulk<dim>::material_rule(const std::size_t part, Rule<dim> &rule) const
{
  if (model(part).uniform() != nullptr)
    space.cut_mesh.polynomial_rule(part, rule);
  else
    space.cut_mesh.interior_rule(part, space.basis.degree + 1, rule);
}

template <int dim>
std::vector<double> Bulk<dim>::cell_matrix(const std::size_t part) const
{
  const std::size_t n_shapes = space.n_shapes();
  const Elasticity<dim> *uniform = model(part).uniform();
  Rule<dim> rule;
  material_rule(part, rule);

  // A uniform law is applied once, to the integrals of the products of the gradients.
  std::vector<Tensor<2, dim>> sums(n_shapes * n_shapes);
  std::optional<Elasticity<dim>> storage;
  for (const QuadraturePoint<dim> &point : rule)
  {
    Tensor<1, dim> gradients[max_nodes<dim>];
    space.gradients(part, point.unit, gradients);
    const Elasticity<dim> &law =
        model(part).at(space.lattice.point(space.cut_mesh.parts()[part].box, point.unit), storage);
    for (std::size_t i = 0; i < n_shapes; ++i)
    {
      const Tensor<1, dim> weighted = point.weight * gradients[i];
      if (uniform != nullptr)
      {
        for (std::size_t j = 0; j <= i; ++j)
#pragma GCC unroll 3
          for (unsigned int a = 0; a < dim; ++a)
            sums[i * n_shapes + j][a] += weighted[a] * gradients[j];
        continue;
      }
      Tensor<3, dim> half;
      for (unsigned int c = 0; c < dim; ++c)
        for (unsigned int a = 0; a < dim; ++a)
          half[c] += weighted[a] * law.tensor[c][a];
      for (std::size_t j = 0; j <= i; ++j)
        sums[i * n_shapes + j] += half * gradients[j];
    }
  }

  std::vector<double> blocks(sums.size() * dim * dim);
  for (std::size_t i = 0; i < n_shapes; ++i)
    for (std::size_t j = 0; j <= i; ++j)
      for (unsigned int c = 0; c < dim; ++c)
        for (unsigned int d = 0; d < dim; ++d)
        {
          const Tensor<2, dim> &sum = sums[i * n_shapes + j];
          double entry = uniform != nullptr ? 0 : sum[c][d];
          for (unsigned int a = 0; uniform != nullptr && a < dim; ++a)
            entry += uniform->tensor[c][a][d] * sum[a];
          blocks[((i * n_shapes + j) * dim + c) * dim + d] =
              blocks[((j * n_shapes + i) * dim + d) * dim + c] = entry;
        }
  return blocks;
}

template <int dim>
std::vector<std::uint64_t> Bulk<dim>::stencils(const std::size_t piece,
                                               const NodeLists &cliques) const
{
  // The size of the cells, then one bit for each place that the node has in one of them.
  constexpr std::uint64_t irregular = UINT64_MAX;
  std::vector<std::uint64_t> result(space.node_set().count(piece), 0);
  const std::vector<std::uint32_t> &listed = piece_parts[piece];
  for (std::size_t clique = 0; clique < cliques.size(); ++clique)
  {
    const std::uint64_t size = clique < listed.size() && plain[listed[clique]]
                                   ? space.cut_mesh.parts()[listed[clique]].box.size
                                   : 0;
    for (std::size_t place = 0; place < cliques.start[clique + 1] - cliques.start[clique]; ++place)
    {
      std::uint64_t &stencil = result[cliques.nodes[cliques.start[clique] + place]];
      stencil = size != 0 && (stencil == 0 || stencil >> 32 == size)
                    ? stencil | size << 32 | 1U << place
                    : irregular;
    }
  }
  std::replace(result.begin(), result.end(), irregular, std::uint64_t{0});
  return result;
}

template <int dim>
BlockMatrix Bulk<dim>::assemble(const std::size_t piece) const
{
  const CutMesh<dim> &cut_mesh = space.cut_mesh;
  const std::vector<Part> &parts = cut_mesh.parts();
  const std::vector<std::uint32_t> &listed = piece_parts[piece];
  const std::size_t n_owned =
      std::lower_bound(listed.begin(), listed.end(), cut_mesh.n_owned_parts()) - listed.begin();

  NodeLists cliques;
  for (const std::uint32_t part : listed)
  {
    append_piece_nodes(space, part, cliques.nodes);
    cliques.close();
  }
  std::vector<typename CutMesh<dim>::Joint> ghost_faces;
  for (std::size_t index = 0; ghost_penalty > 0 && index < n_owned; ++index)
    cut_mesh.for_each_joint(listed[index],
                            [&](const auto &joint)
                            {
                              if (!parts[joint.part].is_cut() && !parts[joint.other].is_cut())
                                return;
                              ghost_faces.push_back(joint);
                              append_piece_nodes(space, joint.part, cliques.nodes);
                              append_piece_nodes(space, joint.other, cliques.nodes);
                              cliques.close();
                            });
  BlockMatrix matrix(dim, space.node_set().count(piece), cliques, stencils(piece, cliques));
  const auto add = [&](const std::size_t clique, const std::vector<double> &blocks)
  {
    matrix.add(&cliques.nodes[cliques.start[clique]],
               cliques.start[clique + 1] - cliques.start[clique], blocks.data());
  };

  // Whole cells of one size, material and pattern share their matrix.
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<double>> shared;
  std::vector<std::size_t> individual;
  for (std::size_t index = 0; index < n_owned; ++index)
    if (const std::uint32_t part = listed[index];
        parts[part].is_cut() || model(part).uniform() == nullptr)
      individual.push_back(index);
    else
    {
      std::vector<double> &blocks = shared[{parts[part].box.size, space.pattern(part)}];
      if (blocks.empty())
        blocks = cell_matrix(part);
      add(index, blocks);
    }
  make_in_parallel(
      individual.size(),
      [&](const std::size_t index) { return cell_matrix(listed[individual[index]]); },
      [&](const std::size_t index, const std::vector<double> &blocks)
      { add(individual[index], blocks); });

  // The jump of the traction across a face is the acoustic tensor times that of du/dn.
  FaceJumps<dim> jumps(space);
  std::map<const std::vector<double> *, std::vector<double>> face_blocks;
  std::optional<Elasticity<dim>> storage;
  for (std::size_t index = 0; index < ghost_faces.size(); ++index)
  {
    const auto &joint = ghost_faces[index];
    const std::vector<double> &scalar = jumps.matrix(joint);
    std::vector<double> &blocks = face_blocks[&scalar];
    if (blocks.empty() || model(joint.part).uniform() == nullptr)
    {
      const Tensor<1, dim> normal = face_normal<dim>(joint.face);
      const Elasticity<dim> &law =
          model(joint.part)
              .at(space.lattice.point(parts[joint.part].box, cut_mesh.centroid(joint.part)),
                  storage);
      blocks = blocks_of<dim>(scalar, ghost_penalty * law.traction_map(normal, normal));
    }
    add(listed.size() + index, blocks);
  }
  return matrix;
}

template <int dim>
void Bulk<dim>::add_body_forces(Vector &load, const double time) const
{
  Rule<dim> rule;
  for (std::size_t part = 0; part < space.cut_mesh.n_owned_parts(); ++part)
  {
    const std::vector<Field> &force = model(part).force;
    if (std::all_of(force.begin(), force.end(), std::mem_fn(&Field::is_zero)))
      continue;
    if (std::any_of(force.begin(), force.end(), std::mem_fn(&Field::depends_on_position)))
      space.cut_mesh.interior_rule(part, space.basis.degree + 1, rule);
    else
      space.cut_mesh.polynomial_rule(part, rule);
    for (const QuadraturePoint<dim> &point : rule)
    {
      const Tensor<1, dim> weighted =
          point.weight *
          evaluate(force, space.lattice.point(space.cut_mesh.parts()[part].box, point.unit), time);
      double shapes[max_nodes<dim>];
      space.values(part, point.unit, shapes);
      for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
        add_at(load, space.nodes(part)[shape], shapes[shape] * weighted);
    }
  }
}

template <int dim>
std::vector<typename Bulk<dim>::Integrals> Bulk<dim>::integrate(const Vector &displacement) const
{
  const CutMesh<dim> &cut_mesh = space.cut_mesh;
  constexpr std::size_t grain = 2048;
  std::vector<std::map<std::uint32_t, Integrals>> ranges((cut_mesh.n_owned_parts() + grain - 1) /
                                                         grain);
  parallel_ranges(
      cut_mesh.n_owned_parts(), grain,
      [&](const std::size_t begin, const std::size_t end)
      {
        Rule<dim> rule;
        std::optional<Elasticity<dim>> storage;
        for (std::size_t part = begin; part < end; ++part)
        {
          Integrals &sum = ranges[begin / grain][cut_mesh.body_of(part)];
          const auto polynomial = space.polynomial(part, displacement);
          material_rule(part, rule);
          for (const QuadraturePoint<dim> &point : rule)
          {
            const Jet<dim> jet = polynomial.at(point.unit);
            const Tensor<2, dim> stress =
                model(part)
                    .at(space.lattice.point(cut_mesh.parts()[part].box, point.unit), storage)
                    .stress(jet.gradient);
            sum.strain_energy += point.weight * scalar_product(stress, jet.gradient) / 2;
            sum.displacement += point.weight * jet.value;
            sum.stress += point.weight * stress;
          }
        }
      });
  std::vector<Integrals> sums(cut_mesh.bodies().size());
  for (const auto &range : ranges)
    for (const auto &[body, sum] : range)
      sums[body] = {sums[body].strain_energy + sum.strain_energy,
                    sums[body].displacement + sum.displacement, sums[body].stress + sum.stress};
  mpi::sum_doubles(sums);
  return sums;
}

template class Bulk<2>;
template class Bulk<3>;
} // namespace latincut
