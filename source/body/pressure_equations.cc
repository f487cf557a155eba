#include <latincut/base/threads.h>
#include <latincut/body/pressure_equations.h>
#include <latincut/linear_algebra/krylov.h>

namespace latincut
{
namespace
{
/// A stiffer M leaves GMRES less to do and multigrid more, which then needs a longer smoother.
constexpr double iterated_stiffness = 20;
constexpr unsigned int rubber_smoothing_steps = 8;
} // namespace

template <int dim>
PressureEquations<dim>::PressureEquations(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary,
                                          const std::vector<SolverKind> &kinds)
    : space(bulk.space), pressures(bulk.pressures())
{
  for (std::size_t piece = 0; piece < kinds.size(); ++piece)
    by_gmres.push_back(bulk.is_rubber(piece) &&
                       (kinds[piece] == SolverKind::multigrid || kinds[piece] == SolverKind::amg));

  const std::size_t length = std::size_t{space.n_shapes()} * dim;
  for (std::uint32_t part = 0; part < space.cut_mesh.n_owned_parts(); ++part)
    if (const auto *element = pressures.element(part))
    {
      const double *values = element->divergences.data();
      if (Vector held = rows_at_supports(part, boundary); !held.empty())
        values = held_rows.emplace_back(std::move(held)).data();
      all_rows.push_back({part, space.cut_mesh.parts()[part].piece, element->basis.size(), values});
      for (unsigned int row = 0; row < element->basis.size(); ++row, values += length)
        responses.push_back(element->compliances[row] * local_dot(values, values, length));
    }
  std::stable_sort(all_rows.begin(), all_rows.end(),
                   [](const Rows &first, const Rows &second)
                   { return first.piece < second.piece; });
}

template <int dim>
double PressureEquations<dim>::iterated_share(const std::size_t entry) const
{
  return share_for(iterated_stiffness, entry);
}

template <int dim>
double PressureEquations<dim>::schur_diagonal(const std::size_t entry) const
{
  const double response = responses[entry - space.size()];
  return (1 + response) / (1 + iterated_share(entry) * response);
}

template <int dim>
std::vector<unsigned int> PressureEquations<dim>::smoothing_steps() const
{
  std::vector<unsigned int> steps;
  steps.reserve(by_gmres.size());
  for (const bool is_rubber : by_gmres)
    steps.push_back(is_rubber ? rubber_smoothing_steps : usual_smoothing_steps);
  return steps;
}

/// Takes int phi_a v . n over the held directions from the divergences. Empty if none is held.
template <int dim>
Vector PressureEquations<dim>::rows_at_supports(const std::size_t part,
                                                const BoundaryTerms<dim> &boundary) const
{
  const auto &element = *pressures.element(part);
  Vector rows;
  for (const auto &held : boundary.held_points(part))
  {
    if (rows.empty())
      rows = element.divergences;
    double shapes[max_nodes<dim>];
    space.values(part, held.unit, shapes);
    const Tensor<1, dim> flux =
        held.point.weight * (held.direction * held.point.normal) * held.direction;
    for (unsigned int row = 0; row < element.basis.size(); ++row)
      for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
        add_at<dim>(rows, row * space.n_shapes() + shape,
                    -element.basis[row](held.unit) * shapes[shape] * flux);
  }
  return rows;
}

template <int dim>
template <typename Share>
void PressureEquations<dim>::add_products(const std::size_t piece, BlockMatrix &matrix,
                                          const Share &share) const
{
  const std::size_t n_shapes = space.n_shapes();
  std::vector<double> blocks;
  const double *known = nullptr;
  std::vector<std::uint32_t> nodes;
  for (auto rows = std::partition_point(all_rows.begin(), all_rows.end(),
                                        [piece](const Rows &other) { return other.piece < piece; });
       rows != all_rows.end() && rows->piece == piece; ++rows)
  {
    // Most parts have the rows of the one before.
    if (std::exchange(known, rows->values) != rows->values)
    {
      blocks.assign(n_shapes * n_shapes * dim * dim, 0);
      for (unsigned int row = 0; row < rows->count; ++row)
      {
        const double *values = rows->values + row * n_shapes * dim;
        const double factor = share(pressures.first_entry(rows->part) + row);
        double *next = blocks.data();
        for (std::size_t i = 0; i < n_shapes; ++i)
          for (std::size_t j = 0; j < n_shapes; ++j)
            for (unsigned int entry = 0; entry < dim * dim; ++entry)
              *next++ += factor * values[i * dim + entry / dim] * values[j * dim + entry % dim];
      }
    }
    nodes.clear();
    append_piece_nodes(space, rows->part, nodes);
    matrix.add(nodes.data(), nodes.size(), blocks.data());
  }
}

template <int dim>
void PressureEquations<dim>::add_moderate_part(const std::size_t piece, BlockMatrix &matrix) const
{
  add_products(piece, matrix, [this](const std::size_t entry) { return share_for(1, entry); });
}

template <int dim>
void PressureEquations<dim>::add_rest(const std::size_t piece, BlockMatrix &matrix) const
{
  add_products(piece, matrix,
               [&](const std::size_t entry)
               { return (by_gmres[piece] ? iterated_share(entry) : 1) - share_for(1, entry); });
}

template <int dim>
template <typename Use>
void PressureEquations<dim>::multiply(const bool of_gmres, const Vector &unknowns,
                                      const Use &use) const
{
  constexpr std::size_t parts_per_task = 2048;
  const auto multiply_part = [&](const std::size_t index)
  {
    const Rows &rows = all_rows[index];
    const double *value = rows.values;
    for (unsigned int row = 0; by_gmres[rows.piece] == of_gmres && row < rows.count; ++row)
    {
      double sum = 0;
      for (unsigned int shape = 0; shape < space.n_shapes(); ++shape)
        for (unsigned int axis = 0; axis < dim; ++axis)
          sum += *value++ * unknowns[std::size_t{space.nodes(rows.part)[shape]} * dim + axis];
      use(pressures.first_entry(rows.part) + row, sum);
    }
  };
  parallel_for(all_rows.size(), parts_per_task, multiply_part);
}

template <int dim>
template <typename Pressure>
void PressureEquations<dim>::add_transposed(const bool of_gmres, Vector &load,
                                            const Pressure &pressure) const
{
  for (const Rows &rows : all_rows)
    for (unsigned int row = 0; by_gmres[rows.piece] == of_gmres && row < rows.count; ++row)
    {
      const double amount = pressure(pressures.first_entry(rows.part) + row);
      const double *value = rows.values + std::size_t{row} * space.n_shapes() * dim;
      for (unsigned int shape = 0; amount != 0 && shape < space.n_shapes(); ++shape)
        for (unsigned int axis = 0; axis < dim; ++axis)
          load[std::size_t{space.nodes(rows.part)[shape]} * dim + axis] += amount * *value++;
    }
}

template <int dim>
double PressureEquations<dim>::solve(SolverSet &solvers, Vector &unknowns, Vector &right_side,
                                     const Accuracy &accuracy)
{
  add_transposed(false, right_side, [&](const std::size_t entry) { return right_side[entry]; });
  const double error = solvers.solve(unknowns, right_side, accuracy, by_gmres);
  multiply(false, unknowns,
           [&](const std::size_t entry, const double change)
           { unknowns[entry] = change - right_side[entry]; });
  if (std::count(by_gmres.begin(), by_gmres.end(), true) == 0)
    return error;
  add_transposed(true, right_side,
                 [&](const std::size_t entry)
                 { return iterated_share(entry) * right_side[entry]; });
  return std::hypot(error, solve_by_gmres(solvers, unknowns, right_side, accuracy));
}

/// The preconditioner is block triangular: the diagonal of the Schur complement for the pressures,
/// and then one multigrid cycle. The two also weigh the error.
template <int dim>
double PressureEquations<dim>::solve_by_gmres(SolverSet &solvers, Vector &unknowns,
                                              const Vector &right_side, const Accuracy &accuracy)
{
  PreconditionedSystem system;
  system.metric = [&](Vector &result, const Vector &source)
  {
    solvers.apply(&SolverOperators::matrix, result, source, by_gmres);
    for (std::size_t entry = space.size(); entry < pressures.end(); ++entry)
      result[entry] = schur_diagonal(entry) * source[entry];
  };
  // For the matrix times `source`, less the right side if that is wanted.
  const auto precondition =
      [&](Vector &result, const Vector &source, Vector forces, const bool with_right_side)
  {
    if (with_right_side)
      scale_and_add(forces, 1, -1, right_side);
    multiply(true, source,
             [&](const std::size_t entry, const double change)
             {
               result[entry] =
                   (source[entry] + (with_right_side ? right_side[entry] : 0) - change) /
                   schur_diagonal(entry);
             });
    add_transposed(true, forces,
                   [&](const std::size_t entry)
                   { return (1 - iterated_share(entry)) * (source[entry] - result[entry]); });
    solvers.apply(&SolverOperators::preconditioner, result, forces, by_gmres);
    ++n_cycles;
  };
  system.apply = [&](Vector &result, const Vector &source, const Vector &metric_source)
  { precondition(result, source, metric_source, false); };

  Vector forces(unknowns.size());
  solvers.apply(&SolverOperators::matrix, forces, unknowns, by_gmres);
  constexpr double relative_rounding = 1e-13;
  const double rounding =
      relative_rounding * std::sqrt(std::abs(mpi::sum(local_dot(forces, unknowns))));
  Vector error(unknowns.size());
  precondition(error, unknowns, std::move(forces), true);
  scale_and_add(error, -1, 0, error);

  // The preconditioner understates an error.
  constexpr double safety = 2;
  const double left =
      system.improve(unknowns, std::move(error),
                     {std::max(accuracy.absolute / safety, rounding), accuracy.relative});
  return left <= rounding ? 0 : safety * left;
}

template class PressureEquations<2>;
template class PressureEquations<3>;
} // namespace latincut
