#include <latincut/driver/memory.h>
#include <latincut/driver/run.h>
#include <latincut/geometry/resolution.h>
#include <latincut/output/results/draw.h>
#include <latincut/output/results/files.h>
#include <latincut/output/results/part_list.h>

namespace latincut
{
template <int dim>
void check_problem(const ParameterFile &file, const std::filesystem::path &folder, Log &log)
{
  const Problem<dim> problem(file, log);
  prepare_folder(folder);
  const std::unique_ptr<Mesh<dim>> mesh = make_mesh(problem);
  const Discretization<dim> discretization(problem, *mesh, log);
  warn_of_thin_features(discretization.cut_mesh, log);
  Json report = {{"format", 1}};
  report.update(measure_geometry(discretization.interfaces));
  report["parts"] = list_parts(discretization.interfaces);
  const double bytes = discretization.estimated_bytes();
  report["estimated_memory_mb"] = std::round(bytes / (1 << 20));

  // The loads and gaps of the first step are tried too, since a formula may fail at some points.
  Vector load(discretization.space.size());
  const double time = problem.loading.time(1);
  mpi::together(
      [&]
      {
        discretization.bulk.add_body_forces(load, time);
        discretization.bulk.add_thermal_loads(load, time);
        discretization.boundary.add_tractions(load, time);
        discretization.boundary.add_displacements(load, time);
        for (const auto &patch : discretization.interfaces.patches())
          for (std::size_t point = patch.begin; point < patch.end; ++point)
            discretization.interfaces.rule(patch).gap(
                discretization.interfaces.points()[point].position, time);
      });
  discretization.interfaces.fluid_tractions(time);
  const RigidMotions<dim> motions(discretization.boundary, discretization.bulk,
                                  discretization.interfaces.springs());
  motions.warn_of_pins(log);
  // These two refuse conditions that contradict each other.
  const RigidBodies<dim> rigid_bodies(discretization.bulk, discretization.boundary);
  const Preloads<dim> preloads(discretization.interfaces);
  if (bytes > available_bytes())
    log.warn(text("the solve needs about ", std::lround(bytes / 1e9), " GB, and there are ",
                  std::lround(available_bytes() / 1e9)));
  report["warnings"] = log.warnings();

  remove_old_check(folder);
  write_file_on_root(folder / "geometry.pvd",
                     pvd_text({{0, write_vtu(draw_bodies(discretization.bulk, Extent::volume),
                                             folder, "geometry", 0)}}));
  write_file_on_root(folder / "contacts.pvd",
                     pvd_text({{0, write_vtu(draw_interfaces(discretization.interfaces), folder,
                                             "contacts", 0)}}));
  write_file_on_root(folder / "check.json", json_text(report));
  log.say(size_text(discretization));
  log.say(parts_text(report["parts"]) + results_text(report));
  log.say(text("The input is valid. The solve needs about ", std::lround(bytes / (1 << 20)),
               " MB of memory."));
  log.say("Open " + (folder / "geometry.pvd").string() + " in ParaView to see the bodies.");
}

template void check_problem<2>(const ParameterFile &, const std::filesystem::path &, Log &);
template void check_problem<3>(const ParameterFile &, const std::filesystem::path &, Log &);
} // namespace latincut
