#pragma once

#include <latincut/output/results/quantities.h>

namespace latincut
{
/// The points under "Output/Probes", found on one mesh. All members are collective.
template <int dim>
class Probes
{
public:
  /// Throws an InputError for a point that lies in no body, or in two.
  Probes(const Section &sections, const Bulk<dim> &bulk);

  Json measure(const StressField<dim> &stresses) const;
  /// The same for elastic bodies.
  Json measure(const Vector &displacement, const double time = 0) const
  {
    return measure(StressField<dim>(bulk, displacement, time));
  }

private:
  struct Probe
  {
    std::string name;
    Point<dim> point;
    std::uint32_t body;
    /// The own parts of that body whose cells hold the point; on a face there are several.
    std::vector<std::uint32_t> parts;
  };

  const Bulk<dim> &bulk;
  std::vector<Probe> probes;
};
} // namespace latincut
