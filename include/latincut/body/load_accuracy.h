#pragma once

#include <latincut/body/boundary_terms.h>

namespace latincut
{
/// How exactly the mesh gives the resultant of each piece's loads.
///
/// Loads that balance on the true body do so on the discrete one only as well as it has the true
/// areas and volumes. With the angle theta between the two normals, these are off by the order of
/// theta^2. So a load that nothing resists is told from that error by its size. All members are
/// collective.
template <int dim>
class LoadAccuracy
{
public:
  /// The geometry is measured only for the pieces that are `wanted`.
  LoadAccuracy(const Bulk<dim> &bulk, const BoundaryTerms<dim> &boundary,
               const std::vector<bool> &wanted);

  /// For each piece, the force by which the resultant may be off.
  std::vector<double> uncertainties(double time) const;

private:
  void add_tractions(std::vector<double> &result, double time) const;
  void add_body_forces(std::vector<double> &result, double time) const;

  const Bulk<dim> &bulk;
  const BoundaryTerms<dim> &boundary;
  /// The relative error of the geometry: on each own surface, that of the worst surface of each
  /// part, and the mean of each piece.
  std::vector<double> surface_errors;
  std::vector<double> part_errors;
  std::vector<double> piece_errors;
};
} // namespace latincut
