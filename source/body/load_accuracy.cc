#include <latincut/base/threads.h>
#include <latincut/body/load_accuracy.h>
#include <latincut/geometry/normals.h>

namespace latincut
{
namespace
{
/// The relative error of a moment over theta^2. On a polygon in a circle, the length, the arm and
/// a load that grows with the arm are each short by up to theta^2.
constexpr double error_per_squared_angle = 5;

/// The relative error of the quadrature for a load that varies, and perhaps jumps, within a cell.
constexpr double varying_load_error = 1e-3;

/// A surface is closed if its normals add up to less than this share of its area.
constexpr double largest_opening = 1e-4;

template <int dim>
bool varies(const BoundaryCondition<dim> &condition)
{
  return condition.where || any_varies(condition.traction) ||
         (condition.pressure && condition.pressure->depends_on_position());
}
} // namespace

template <int dim>
LoadAccuracy<dim>::LoadAccuracy(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary,
                                const std::vector<bool> &wanted)
    : bulk(bulk), boundary(boundary), surface_errors(bulk.space.cut_mesh.surfaces().size()),
      part_errors(bulk.space.cut_mesh.parts().size()),
      piece_errors(bulk.space.cut_mesh.pieces().size())
{
  const CutMesh<dim> &cut_mesh = bulk.space.cut_mesh;
  std::vector<double> surface_areas(surface_errors.size());
  const auto measure = [&](const std::size_t index)
  {
    const auto &surface = cut_mesh.surfaces()[index];
    for (const SurfacePoint<dim> &point : surface.points)
      surface_areas[index] += std::abs(point.weight);
    const auto is_wanted = [&](const std::uint32_t part)
    { return part != no_index && wanted[cut_mesh.parts()[part].piece]; };
    if (surface.side.region == 0 ||
        !(is_wanted(surface.inner_part) || is_wanted(surface.outer_part)))
      return;
    // Level sets may be costly, and a few points tell enough.
    constexpr std::size_t n_samples = 5;
    double squares = 0;
    double area = 0;
    for (std::size_t place = 0; place < surface.points.size();
         place += 1 + surface.points.size() / n_samples)
    {
      const SurfacePoint<dim> &point = surface.points[place];
      const Tensor<1, dim> normal =
          level_set_normal(cut_mesh.regions, surface.side, cut_mesh.parts()[surface.inner_part].box,
                           point.position, point.normal);
      squares += std::abs(point.weight) * (normal - point.normal).norm_square();
      area += std::abs(point.weight);
    }
    if (squares > 0)
      surface_errors[index] = error_per_squared_angle * squares / area;
  };
  mpi::together([&] { parallel_for(surface_errors.size(), 64, measure); });

  std::vector<double> areas(piece_errors.size());
  for (std::size_t index = 0; index < surface_errors.size(); ++index)
    for (const std::uint32_t part :
         {cut_mesh.surfaces()[index].inner_part, cut_mesh.surfaces()[index].outer_part})
      if (part != no_index)
      {
        part_errors[part] = std::max(part_errors[part], surface_errors[index]);
        areas[cut_mesh.parts()[part].piece] += surface_areas[index];
        piece_errors[cut_mesh.parts()[part].piece] += surface_areas[index] * surface_errors[index];
      }
  mpi::sum(areas);
  mpi::sum(piece_errors);
  for (std::size_t piece = 0; piece < areas.size(); ++piece)
    piece_errors[piece] = areas[piece] > 0 ? piece_errors[piece] / areas[piece] : 0;
}

template <int dim>
std::vector<double> LoadAccuracy<dim>::uncertainties(const double time) const
{
  std::vector<double> result(piece_errors.size());
  mpi::together([&] { add_body_forces(result, time); });
  mpi::sum(result);
  add_tractions(result, time);
  return result;
}

template <int dim>
void LoadAccuracy<dim>::add_body_forces(std::vector<double> &result, const double time) const
{
  const CutMesh<dim> &cut_mesh = bulk.space.cut_mesh;
  for (std::size_t index = 0; index < cut_mesh.n_owned_parts(); ++index)
  {
    const BodyModel<dim> &model = bulk.model(index);
    if (!model.has_body_force())
      continue;
    const Part &part = cut_mesh.parts()[index];
    const Point<dim> centre = bulk.space.lattice.point(part.box, cut_mesh.centroid(index));
    result[part.piece] +=
        std::abs(part.volume) * bulk.measure(centre) * model.body_force(centre, time).norm() *
        (piece_errors[part.piece] + (model.body_force_varies() ? varying_load_error : 0));
  }
}

template <int dim>
void LoadAccuracy<dim>::add_tractions(std::vector<double> &result, const double time) const
{
  /// Integrals of one condition's traction and pressure over one piece. Its totals are exact.
  struct Sums
  {
    Tensor<1, dim> resultant;
    double size = 0;
    double error = 0;
  };
  const CutMesh<dim> &cut_mesh = bulk.space.cut_mesh;
  const std::size_t n_conditions = boundary.conditions.size();
  std::vector<Sums> sums(result.size() * n_conditions);
  const auto add_patch = [&](const typename BoundaryTerms<dim>::Patch &patch)
  {
    const BoundaryCondition<dim> &condition = boundary.conditions[patch.condition];
    const auto &surface = cut_mesh.surfaces()[patch.surface];
    const std::size_t piece = cut_mesh.parts()[surface.inner_part].piece;
    // A plane has the error of its edges: a curved one lies about theta cells off.
    const double edge_error = std::sqrt(part_errors[surface.inner_part] / error_per_squared_angle);
    const bool is_plane = surface_errors[patch.surface] == 0;
    const double error = (is_plane ? edge_error : surface_errors[patch.surface]) +
                         (varies(condition) ? varying_load_error : 0);
    Sums &sum = sums[piece * n_conditions + patch.condition];
    for (std::size_t point = 0; point < surface.points.size(); ++point)
      if (patch.loaded[point] != 0)
      {
        const Tensor<1, dim> force = surface.points[point].weight *
                                     bulk.measure(surface.points[point].position) *
                                     condition.load(surface.points[point], time);
        sum = {sum.resultant + force, sum.size + force.norm(), sum.error + error * force.norm()};
      }
  };
  mpi::together(
      [&] { std::for_each(boundary.patches().begin(), boundary.patches().end(), add_patch); });
  mpi::sum_doubles(sums);

  for (std::size_t index = 0; index < sums.size(); ++index)
  {
    // An even pressure balances on any closed surface, so what is left of it is the error itself.
    const BoundaryCondition<dim> &condition = boundary.conditions[index % n_conditions];
    const double left = sums[index].resultant.norm();
    const bool is_exact = condition.traction.empty() && !varies(condition) &&
                          left < largest_opening * sums[index].size;
    result[index / n_conditions] += is_exact ? 2 * left : sums[index].error;
  }
}

template class LoadAccuracy<2>;
template class LoadAccuracy<3>;
} // namespace latincut
