#pragma once

#include <latincut/body/bulk.h>
#include <latincut/body/trace.h>

namespace latincut
{
/// How stiffly each rubber piece resists an even pressure on its interfaces.
///
/// Rubber that cannot bulge is thousands of times stiffer than the search direction. A misfit in
/// its volume that the residual hardly sees then stands for a large error in its pressure. All
/// members are collective.
template <int dim>
class Confinement
{
public:
  /// Maps tractions on both sides of the interfaces to the displacements there.
  using Respond = std::function<Vector(const Vector &tractions)>;

  /// `normals` has one for each point of the springs, from side 0 to side 1.
  Confinement(const Bulk<dim> &bulk, const Springs &springs, std::vector<Tensor<1, dim>> normals,
              const Respond &respond);

  /// The energy norm of the error that the volumes' misfit in a change of z stands for.
  double error(const Vector &change) const;

private:
  /// For each rubber piece, the integral over its interfaces of (side 0 - side 1) . normal, which
  /// is divided by k if asked.
  std::vector<double> overlaps(const Vector &on_sides, bool over_k) const;
  std::uint32_t piece_of(unsigned int side, std::size_t group) const;

  const Bulk<dim> &bulk;
  const Springs &springs;
  std::vector<Tensor<1, dim>> normals;
  /// The volume that a unit pressure frees.
  std::vector<double> compliances;
};
} // namespace latincut
