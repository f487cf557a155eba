#pragma once

#include <latincut/body/stress_field.h>
#include <latincut/interface/local_stage.h>

namespace latincut
{
/// What is known at one point of an interface.
template <int dim>
struct InterfaceValues
{
  Tensor<1, dim> traction;
  double pressure;
  double opening;
  double slip;
  Status status;
  double dissipated;
  double stored = 0;
  double damage = 0;
};

/// A view of a displacement and of the local stage that was last evaluated for it.
template <int dim>
struct Solution
{
  const Bulk<dim> &bulk;
  const BoundaryTerms<dim> &boundary;
  const LocalStage<dim> &local;
  const Vector &displacement;
  double time;
  /// Those of the conditions' reference points.
  ReferenceStates<dim> references = {};
  /// Making it is collective.
  std::shared_ptr<const StressField<dim>> stresses =
      std::make_shared<const StressField<dim>>(bulk, displacement, time);

  /// The second body's displacement less the first's at each of this rank's interface points.
  Vector jumps() const
  {
    const Springs &springs = local.interfaces.springs();
    Vector first(springs.sides[0].n_points() * dim);
    Vector second(first.size());
    springs.sides[0].evaluate(first.data(), displacement.data(), dim);
    springs.sides[1].evaluate(second.data(), displacement.data(), dim);
    scale_and_add(second, 1, -1, first);
    local.mean_strain.add_to_jumps(second);
    return second;
  }

  std::vector<InterfaceValues<dim>> interface_values() const
  {
    const Vector all_jumps = jumps();
    std::vector<InterfaceValues<dim>> result;
    result.reserve(local.interfaces.points().size());
    for (const auto &patch : local.interfaces.patches())
      for (std::size_t point = patch.begin; point < patch.end; ++point)
      {
        const Tensor<1, dim> &normal = local.interfaces.points()[point].normal;
        const Tensor<1, dim> jump = tensor_at<dim>(all_jumps, point);
        const Response response = local.respond(patch, point);
        result.push_back({local.traction(point), -(local.traction(point) * normal),
                          jump * normal + local.gap(point),
                          (jump - (jump * normal) * normal).norm(), response.status,
                          response.history.dissipated, response.stored, response.damage});
      }
    return result;
  }
};
} // namespace latincut
