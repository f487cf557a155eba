#pragma once

#include <latincut/driver/problem.h>
#include <latincut/output/results/probes.h>

namespace latincut
{
/// A problem on one mesh: its geometry, spaces and terms, without any solver. All members are
/// collective.
template <int dim>
class Discretization
{
public:
  Discretization(const Problem<dim> &problem, const Mesh<dim> &mesh, Log &log);

  double estimated_bytes() const;

  const Problem<dim> &problem;
  CutMesh<dim> cut_mesh;

private:
  std::vector<Contact<dim>> contacts;

public:
  const Space<dim> space;
  const Bulk<dim> bulk;
  const BoundaryTerms<dim> boundary;
  const Interfaces<dim> interfaces;
  const Probes<dim> probes;
};

/// The mesh that the parameter file asks for, before any adaptive cycle.
template <int dim>
std::unique_ptr<Mesh<dim>> make_mesh(const Problem<dim> &problem);
} // namespace latincut
