#include <latincut/base/mpi.h>
#include <latincut/base/threads.h>
#include <latincut/driver/local_refinement.h>
#include <latincut/driver/memory.h>
#include <latincut/geometry/condition_cuts.h>
#include <latincut/geometry/lagrange.h>

namespace latincut
{
namespace
{
enum class Meeting : std::uint8_t
{
  nowhere,
  in_part,
  throughout
};

/// How each own cell of the given size meets the condition.
template <int dim>
std::vector<Meeting> meetings_with(const Field &condition, const Mesh<dim> &mesh,
                                   const std::uint32_t size)
{
  constexpr std::size_t grain = 64;
  const Point<dim> far_corner = grid_node<dim>(power(2, dim) - 1, 1);
  std::vector<Meeting> meetings(mesh.n_owned(), Meeting::nowhere);
  const auto examine = [&](const std::size_t index)
  {
    const CellBox &cell = mesh.cells()[index].box;
    const BoundingBox<dim> box(
        {mesh.lattice.point(cell.corner), mesh.lattice.point(cell, far_corner)});
    if (cell.size == size && holds_somewhere_in(condition, box))
      meetings[index] = may_change_in(condition, box) ? Meeting::in_part : Meeting::throughout;
  };
  mpi::together([&] { parallel_for(meetings.size(), grain, examine); });
  return meetings;
}
} // namespace

template <int dim>
void refine_locally(Mesh<dim> &mesh, const MeshSettings &settings, const Section &section)
{
  for (unsigned int pass = 0; pass < settings.local_refinements; ++pass)
  {
    const std::vector<Meeting> meetings =
        meetings_with(settings.refine_where.value(), mesh,
                      mesh.lattice.base_size >> (settings.refinements + pass));
    const auto count = [&](const Meeting meeting) {
      return mpi::sum(static_cast<double>(std::count(meetings.begin(), meetings.end(), meeting)));
    };
    const double n_partial = count(Meeting::in_part);
    const double n_whole = count(Meeting::throughout);
    if (pass == 0 && n_partial + n_whole == 0)
      section.fail("Refine where",
                   text("the condition holds in no cell of the box from ",
                        coordinates(mesh.lattice.lower), " to ", coordinates(mesh.lattice.upper),
                        ". Its region needs a volume: write 'abs(y) < 0.01', not 'y == 0'"));
    // A cell inside the region is halved in all passes that are left, and any other at least once.
    const double descendants = std::pow(2., dim * (settings.local_refinements - pass));
    require_memory_for_mesh(section, "Local refinements", dim,
                            mesh.n_global() + n_whole * (descendants - 1) +
                                n_partial * (power(2, dim) - 1),
                            ", or narrow Refine where");

    std::vector<bool> marked(meetings.size());
    for (std::size_t cell = 0; cell < marked.size(); ++cell)
      marked[cell] = meetings[cell] != Meeting::nowhere;
    mesh.refine(marked);
  }
}

template void refine_locally(Mesh<2> &, const MeshSettings &, const Section &);
template void refine_locally(Mesh<3> &, const MeshSettings &, const Section &);
} // namespace latincut
