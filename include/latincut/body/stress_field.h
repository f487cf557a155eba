#pragma once

#include <latincut/body/inelastic_strains.h>

namespace latincut
{
/// The stress of a solution at any point, as the results give it.
///
/// It is that of MaterialPoint, with two exceptions. A piece's own pressure is smoothed into a
/// continuous field, since it is rough in slivers and at degree 1. And a part that has flowed knows
/// its stress only at its material points, so a polynomial is fitted to them.
template <int dim>
class StressField
{
  /// The six stresses, the strain across the plane and the equivalent plastic strain.
  using Fitted = Tensor<1, 8>;
  /// Its values at the nodes of Lagrange<dim>, and the largest von Mises stress of the points.
  struct Fit
  {
    std::array<Fitted, max_nodes<dim>> nodal;
    double largest_von_mises;
  };

public:
  using State = typename MaterialPoint<dim>::State;

  /// Collective. It refers to `unknowns`.
  StressField(const Bulk<dim> &bulk, const Vector &unknowns, double time,
              const InelasticStrains<dim> *inelastic = nullptr,
              const ReferenceStates<dim> &references = {});

  /// The solution on one part, which need not be this rank's own.
  class OnPart
  {
  public:
    OnPart(const StressField &field, std::size_t part);

    /// `jet` is the displacement's at that point.
    State state(const Point<dim> &unit, const Jet<dim> &jet) const;
    Tensor<2, dim> stress(const Point<dim> &unit, const Jet<dim> &jet) const;
    double pressure(const Point<dim> &unit) const;
    double plastic_strain(const Point<dim> &unit) const;
    bool has_flowed() const { return fit != nullptr; }

    const typename Space<dim>::Polynomial displacement;

  private:
    MaterialPoint<dim> material(const Point<dim> &unit) const;
    /// In an inelastic part, for a stress without the pressure.
    double largest_von_mises(const Point<dim> &unit, State state) const;
    Fitted fitted(const Point<dim> &unit) const;

    const StressField &field;
    std::size_t part;
    const Fit *fit = nullptr;
    bool has_pressure;
  };
  OnPart on(const std::size_t part) const { return {*this, part}; }

  /// Collective. For each body.
  std::vector<typename Bulk<dim>::Integrals> integrate() const;

  /// What a body's material points have gone through.
  struct Flow
  {
    double volume = 0;
    double dissipated = 0;
  };
  const std::vector<Flow> &flows() const { return body_flows; }
  const std::vector<double> &largest_plastic_strains() const { return body_strains; }

  const Bulk<dim> &bulk;
  const Vector &unknowns;
  const double time;

private:
  void fit_flowed_parts(const InelasticStrains<dim> &inelastic,
                        const ReferenceStates<dim> &references);
  void share_fits();

  /// One entry a node; empty if no piece has a pressure.
  Vector nodal_pressures;
  std::map<std::uint32_t, Fit> fits;
  /// For each body: what the inelastic strains add to Bulk::integrate(), and their measures.
  std::vector<typename Bulk<dim>::Integrals> corrections;
  std::vector<Flow> body_flows;
  std::vector<double> body_strains;
};

/// Collective. The continuous field, with one entry a node, that is nearest to the pressures.
template <int dim>
Vector smooth_pressures(const Bulk<dim> &bulk, const Vector &unknowns);
} // namespace latincut
