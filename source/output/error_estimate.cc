#include <latincut/base/threads.h>
#include <latincut/output/error_estimate.h>

#include <numeric>

namespace latincut
{
namespace
{
/// The weights make the estimate exact for a smooth solution on a uniform grid. At degree 1 the
/// error along an axis is a parabola in each cell, whose energy is h / 12 times the square of the
/// traction's jump. At degree 2 it is a cubic, whose energy is h^2 / 60 times that of the residual
/// in the cell; there the jumps matter only near singularities.
template <int dim>
class Estimator
{
public:
  explicit Estimator(const Solution<dim> &solution)
      : solution(solution), bulk(solution.bulk), space(bulk.space), cut_mesh(space.cut_mesh),
        parts(cut_mesh.parts()), jump_weight(space.basis.degree == 1 ? 1. / 12 : 1. / 30),
        squares(parts.size())
  {
  }

  ErrorEstimate run()
  {
    find_facing_parts();
    ErrorEstimate estimate;
    const auto norm_of = [this](const auto &add)
    {
      const double before = std::accumulate(squares.begin(), squares.end(), 0.);
      mpi::together([&] { (this->*add)(); });
      return std::sqrt(
          std::max(0., mpi::sum(std::accumulate(squares.begin(), squares.end(), 0.) - before)));
    };
    estimate.bulk = norm_of(&Estimator::add_bulk);
    estimate.boundary = norm_of(&Estimator::add_boundaries);
    estimate.contact = norm_of(&Estimator::add_contacts);

    // The shares of other ranks' cells go to their owners.
    std::vector<Directory<double>::Entry> foreign;
    for (std::size_t part = cut_mesh.n_owned_parts(); part < parts.size(); ++part)
      foreign.push_back({space.lattice.key(parts[part].box), squares[part]});
    std::map<std::uint64_t, std::uint32_t> shared_cells;
    estimate.cell_squares.resize(cut_mesh.mesh.n_owned());
    for (std::size_t part = 0; part < cut_mesh.n_owned_parts(); ++part)
    {
      estimate.cell_squares[parts[part].cell] += squares[part];
      if (parts[part].shared)
        shared_cells[space.lattice.key(parts[part].box)] = parts[part].cell;
    }
    std::vector<std::uint64_t> keys;
    std::transform(shared_cells.begin(), shared_cells.end(), std::back_inserter(keys),
                   [](const auto &entry) { return entry.first; });
    const auto found = Directory<double>(foreign).look_up(keys);
    for (const auto &[key, cell] : shared_cells)
      for (const auto &entry : found[key])
        estimate.cell_squares[cell] += entry.record;
    return estimate;
  }

private:
  double filled(const std::size_t part) const
  {
    return std::clamp(parts[part].volume / space.lattice.volume(parts[part].box), 0., 1.);
  }

  void add_bulk()
  {
    std::vector<std::array<double, 2 * std::size_t{dim}>> on_faces(cut_mesh.n_owned_parts());
    parallel_for(
        cut_mesh.n_owned_parts(), 1024,
        [&](const std::size_t part)
        {
          std::optional<Elasticity<dim>> storage;
          const Elasticity<dim> *uniform = bulk.model(part).uniform();
          const Elasticity<dim> &law =
              uniform != nullptr
                  ? *uniform
                  : bulk.model(part).at(
                        space.lattice.point(parts[part].box, cut_mesh.centroid(part)), storage);
          const auto own = space.polynomial(part, solution.displacement);
          if (space.basis.degree > 1)
            squares[part] = cell_residual(part, own);
          cut_mesh.for_each_joint(part, [&](const auto &joint)
                                  { on_faces[part][joint.face] = face_residual(joint, own, law); });
        });
    for (std::size_t part = 0; part < on_faces.size(); ++part)
      cut_mesh.for_each_joint(part,
                              [&](const auto &joint)
                              {
                                squares[joint.part] +=
                                    on_faces[part][joint.face] * filled(joint.part) / 2;
                                squares[joint.other] +=
                                    on_faces[part][joint.face] * filled(joint.other) / 2;
                              });
  }

  double cell_residual(const std::size_t part, const typename Space<dim>::Polynomial &own) const
  {
    const BodyModel<dim> &model = bulk.model(part);
    Rule<dim> rule;
    if (model.uniform() == nullptr || std::any_of(model.force.begin(), model.force.end(),
                                                  std::mem_fn(&Field::depends_on_position)))
      cut_mesh.interior_rule(part, space.basis.degree + 1, rule);
    else
      cut_mesh.polynomial_rule(part, rule);
    std::optional<Elasticity<dim>> storage;
    const auto stress = [&](const Point<dim> &unit)
    {
      return model.at(space.lattice.clamped(space.lattice.point(parts[part].box, unit)), storage)
          .stress(own.at(unit).gradient);
    };
    double sum = 0;
    for (const QuadraturePoint<dim> &point : rule)
    {
      const Point<dim> position = space.lattice.point(parts[part].box, point.unit);
      Tensor<1, dim> residual = evaluate(model.force, position, solution.time);
      for (unsigned int axis = 0; axis < dim; ++axis)
      {
        const Tensor<1, dim> step = 1e-4 * Point<dim>::unit_vector(axis);
        residual += (stress(point.unit + step)[axis] - stress(point.unit - step)[axis]) /
                    (2e-4 * own.widths[axis]);
      }
      // The direction of the error's waves is not known, so all axes count alike.
      Tensor<2, dim> compliance;
      for (unsigned int axis = 0; axis < dim; ++axis)
        compliance +=
            own.widths[axis] * own.widths[axis] / dim *
            invert(model.at(position, storage)
                       .traction_map(Point<dim>::unit_vector(axis), Point<dim>::unit_vector(axis)));
      sum += point.weight * (residual * (compliance * residual));
    }
    return std::abs(sum) / 60;
  }

  double face_residual(const typename CutMesh<dim>::Joint &joint,
                       const typename Space<dim>::Polynomial &own, const Elasticity<dim> &law) const
  {
    const CellBox &box = parts[joint.part].box;
    const auto other = space.polynomial(joint.other, solution.displacement);
    const Tensor<1, dim> normal = face_normal<dim>(joint.face);
    const Tensor<2, dim> acoustic = law.traction_map(normal, normal);
    double sum = 0;
    for (const QuadraturePoint<dim - 1> &point : gauss_rule<dim - 1>(space.basis.degree + 1))
    {
      const Point<dim> unit = point_on_face<dim>(joint.face, point.unit);
      const Tensor<1, dim> jump =
          (own.at(unit).gradient -
           other.at(space.lattice.unit(parts[joint.other].box, space.lattice.point(box, unit)))
               .gradient) *
          normal;
      sum += point.weight * (jump * (acoustic * jump));
    }
    return jump_weight * sum * space.lattice.volume(box);
  }

  /// The share of a surface point at which the traction should be `traction(jet)`, and the
  /// displacement is off by `mismatch(jet)`.
  template <typename Traction, typename Mismatch>
  void add_surface_point(const std::size_t part, const typename Space<dim>::Polynomial &polynomial,
                         const SurfacePoint<dim> &point, const Traction &traction,
                         const Mismatch &mismatch)
  {
    std::optional<Elasticity<dim>> storage;
    const Elasticity<dim> &law = bulk.model(part).at(point.position, storage);
    const Jet<dim> jet = polynomial.at(space.lattice.unit(parts[part].box, point.position));
    const Tensor<1, dim> residual = traction(jet) - law.stress(jet.gradient) * point.normal;
    const Tensor<1, dim> offset = mismatch(jet);
    const Tensor<2, dim> acoustic = law.traction_map(point.normal, point.normal);
    const double h = space.lattice.width_along(parts[part].box, point.normal);
    // A surface sees half the jump that a face sees.
    squares[part] +=
        point.weight * (2 * jump_weight * h * (residual * (invert(acoustic) * residual)) +
                        (offset * (acoustic * offset)) / h);
  }

  void add_boundaries()
  {
    const auto &patches = solution.boundary.patches();
    auto next = patches.begin();
    for (std::size_t index = 0; index < cut_mesh.surfaces().size(); ++index)
    {
      const auto &surface = cut_mesh.surfaces()[index];
      const auto first = next;
      next = std::find_if(first, patches.end(),
                          [index](const auto &patch) { return patch.surface != index; });
      const Part &part = parts[surface.inner_part];
      if (surface.outer.is_body() ||
          (surface.outer.kind == Phase::void_region &&
           std::binary_search(facing.begin(), facing.end(),
                              std::pair(space.lattice.key(part.box), part.piece))))
        continue;
      const auto polynomial = space.polynomial(surface.inner_part, solution.displacement);
      for (std::size_t point = 0; point < surface.points.size(); ++point)
      {
        const auto traction = [&](const Jet<dim> &jet)
        {
          Tensor<1, dim> sum;
          for (auto patch = first; patch != next; ++patch)
            sum += solution.boundary.traction(*patch, point, jet, solution.time);
          return sum;
        };
        // Nitsche's traction holds the displacement's mismatch already.

        add_surface_point(surface.inner_part, polynomial, surface.points[point], traction,
                          [](const Jet<dim> &) { return Tensor<1, dim>(); });
      }
    }
  }

  /// A free surface that faces another body across a void counts as contact. That of the second
  /// body is known only by its cells.
  void find_facing_parts()
  {
    for (const auto &patch : solution.local.interfaces.patches())
      for (const std::uint32_t part : patch.parts)
        if (!cut_mesh.surfaces()[patch.surface].outer.is_body())
          facing.emplace_back(space.lattice.key(parts[part].box), parts[part].piece);
    facing = mpi::all_gather_unique(facing);
  }

  void add_contacts()
  {
    const LocalStage<dim> &local = solution.local;
    const Vector jumps = solution.jumps();
    for (const auto &patch : local.interfaces.patches())
    {
      const std::array<double, 2> moduli = {bulk.moduli()[parts[patch.parts[0]].piece],
                                            bulk.moduli()[parts[patch.parts[1]].piece]};
      for (unsigned int side = 0; side < 2; ++side)
      {
        const auto polynomial = space.polynomial(patch.parts[side], solution.displacement);
        const double sign = side == 0 ? 1 : -1;
        for (std::size_t index = patch.begin; index < patch.end; ++index)
        {
          const ContactPoint<dim> &point = local.interfaces.points()[index];
          // Where the contact is closed the law is off by the penetration, which the softer body
          // takes up; where it is open, by the traction that the filter spreads there.
          const Response response = local.respond(patch, index);
          const bool closed = response.status == Status::stick || response.status == Status::slip;
          const bool touches = closed && local.interfaces.rule(patch).law->uses_gap();
          const double opening = closed ? tensor_at<dim>(jumps, index) * point.normal +
                                              (touches ? local.gap(index) : 0)
                                        : 0;
          const Tensor<1, dim> mismatch = (touches ? opening : std::min(0., opening)) *
                                          moduli[1 - side] / (moduli[0] + moduli[1]) * point.normal;
          const Tensor<1, dim> traction =
              sign * (closed ? local.traction(index) : local.traction_of(response, index));
          add_surface_point(
              patch.parts[side], polynomial,
              {point.position + side * point.distance * point.normal, sign * point.normal,
               point.weight},
              [&](const Jet<dim> &) { return traction; },
              [&](const Jet<dim> &) { return mismatch; });
        }
      }
    }
  }

  const Solution<dim> &solution;
  const Bulk<dim> &bulk;
  const Space<dim> &space;
  const CutMesh<dim> &cut_mesh;
  const std::vector<Part> &parts;
  double jump_weight;
  std::vector<double> squares;
  std::vector<std::pair<std::uint64_t, std::uint32_t>> facing;
};
} // namespace

template <int dim>
ErrorEstimate estimate_error(const Solution<dim> &solution)
{
  return Estimator<dim>(solution).run();
}

template ErrorEstimate estimate_error(const Solution<2> &);
template ErrorEstimate estimate_error(const Solution<3> &);
} // namespace latincut
