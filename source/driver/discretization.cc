#include <latincut/driver/discretization.h>
#include <latincut/driver/memory.h>

namespace latincut
{
template <int dim>
Discretization<dim>::Discretization(const Problem<dim> &problem, const Mesh<dim> &mesh, Log &log)
    : problem(problem), cut_mesh(mesh, problem.regions, problem.method.cut, log),
      contacts(log.timed("cutting", [&] { return find_contacts(cut_mesh); })),
      space(log.timed("spaces", [&] { return Space<dim>(cut_mesh); })),
      bulk(space, problem.models, problem.method.ghost_penalty),
      boundary(bulk, problem.conditions, problem.method.nitsche_penalty),
      interfaces(log.timed("spaces",
                           [&]
                           {
                             return Interfaces<dim>(bulk, std::exchange(contacts, {}),
                                                    problem.rules, problem.method.search_direction,
                                                    log);
                           })),
      probes(problem.file.top().subsection("Output").subsection("Probes"), bulk)
{
}

template <int dim>
double Discretization<dim>::estimated_bytes() const
{
  ProblemSize size{dim,
                   space.basis.degree,
                   cut_mesh.mesh.n_global(),
                   mpi::sum(static_cast<double>(interfaces.points().size())),
                   {}};
  const std::vector<SolverKind> kinds = choose_solvers(space, problem.method.linear_solver);
  for (std::size_t piece = 0; piece < kinds.size(); ++piece)
    size.pieces.emplace_back(space.unknowns()[piece], kinds[piece] == SolverKind::cholesky ||
                                                          kinds[piece] == SolverKind::mumps);
  return latincut::estimated_bytes(size);
}

template <int dim>
void balance_mesh(Mesh<dim> &mesh, const Regions<dim> &regions)
{
  mesh.balance([&](const CellBox &cell)
               { return regions.phase_at(mesh.lattice.centre(cell)).is_body() ? 10U : 1U; });
}

template <int dim>
std::unique_ptr<Mesh<dim>> make_mesh(const Problem<dim> &problem, Log &log)
{
  return log.timed("mesh",
                   [&]
                   {
                     auto mesh =
                         std::make_unique<Mesh<dim>>(problem.lattice, problem.mesh.refinements);
                     for (unsigned int pass = 0; pass < problem.mesh.interface_refinements; ++pass)
                     {
                       const std::vector<CellContent> contents =
                           classify(*mesh, problem.regions, problem.method.cut.degree);
                       std::vector<bool> marked;
                       for (std::size_t cell = 0; cell < mesh->n_owned(); ++cell)
                         marked.push_back(may_hold_surface(contents[cell], problem.regions));
                       // Each further pass multiplies the cells at the surfaces, and as many grade
                       // the mesh.
                       const double growth =
                           std::pow(2., (dim - 1) * (problem.mesh.interface_refinements - pass));
                       require_memory_for_mesh(
                           problem.file.top().subsection("Mesh"), "Interface refinements", dim,
                           mesh->n_global() + 4 * growth *
                                                  mpi::sum(static_cast<double>(std::count(
                                                      marked.begin(), marked.end(), true))));
                       mesh->refine(marked);
                     }
                     balance_mesh(*mesh, problem.regions);
                     return mesh;
                   });
}

template class Discretization<2>;
template class Discretization<3>;
template void balance_mesh(Mesh<2> &, const Regions<2> &);
template void balance_mesh(Mesh<3> &, const Regions<3> &);
template std::unique_ptr<Mesh<2>> make_mesh(const Problem<2> &, Log &);
template std::unique_ptr<Mesh<3>> make_mesh(const Problem<3> &, Log &);
} // namespace latincut
