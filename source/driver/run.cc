#include <latincut/base/error.h>
#include <latincut/base/interrupt.h>
#include <latincut/base/threads.h>
#include <latincut/driver/run.h>
#include <latincut/output/results/draw.h>
#include <latincut/output/results/files.h>
#include <latincut/output/results/interface_curves.h>

#include <iomanip>

namespace latincut
{

template <int dim>
Run<dim>::Run(const ParameterFile &file, const std::filesystem::path &folder, const bool resume,
              Log &log)
    : problem(file, log), log(log), fingerprint(problem.file.fingerprint()), results(folder, log),
      restart(restart_point(folder, resume)),
      simulation(problem, log, restart ? &*restart : nullptr)
{
  log.say(size_text(simulation.discretization()));
  simulation.observer =
      [this](const double time, const unsigned int iteration, const double residual)
  {
    start_writing();
    results.add_iteration(time, iteration, residual);
    if (problem.loading.steps == 1 && problem.mesh.adaptive_cycles == 0
            ? iteration < 3 || iteration % (iteration < 100 ? 5 : 50) == 0
            : iteration % 50 == 0)
      this->log.say(text("  iteration ", std::setw(4), iteration, ": residual ", std::scientific,
                         std::setprecision(2), residual));
    if (observer)
      observer(iteration);
  };
}

template <int dim>
std::optional<Checkpoint> Run<dim>::restart_point(const std::filesystem::path &folder,
                                                  const bool resume)
{
  prepare_folder(folder);
  std::optional<Checkpoint> checkpoint =
      resume ? read_checkpoint(folder / checkpoint_name, fingerprint) : std::nullopt;
  if (resume && !checkpoint)
    log.warn("there is no checkpoint in " + folder.string() +
             ", so the run starts from the beginning");
  if (!checkpoint)
    return checkpoint;
  const double time = checkpoint->progress["steps"].back()["time"];
  if (time > problem.loading.end_time * (1 + 1e-12))
    problem.file.top().subsection("Loading").fail(
        problem.loading.times.empty() ? "End time" : "Times",
        text("the checkpoint is at t = ", time,
             " already; raise the end time, or run without --resume"));
  log.say(text("Resuming after step ", checkpoint->progress["steps"].size(), ", at t = ", time));
  results.restore(checkpoint->progress);
  return checkpoint;
}

template <int dim>
void Run<dim>::start_writing()
{
  if (std::exchange(writing, true))
    return;
  if (before_writing)
    before_writing();
  remove_old_results(results.folder, results.n_steps());
  write_file_on_root(results.folder / "parameters.prm", problem.file.used_values());
  results.write();
}

template <int dim>
void Run<dim>::write_step()
{
  const Solution<dim> solution = simulation.solution();
  if constexpr (dim == 2)
  {
    curves = interface_curves(solution);
    write_file_on_root(results.folder / "interfaces.csv", curves.csv());
  }
  if (!problem.output.fields)
    return;
  const auto write = [this](const char *series, const Drawing &drawing) {
    results.add_field_file(series, write_vtu(drawing, results.folder, series, results.n_steps()));
  };
  write("solution",
        draw_bodies(*solution.stresses, Extent::volume, &simulation.error_estimate().cell_squares));
  write("interfaces", draw_interfaces(solution.local.interfaces, &solution));
}

template <int dim>
void Run<dim>::solve_steps()
{
  const Loading &loading = problem.loading;
  const double start = restart ? restart->progress["steps"].back()["time"].get<double>() : 0;
  restart.reset();
  for (unsigned int step = 1; step <= loading.steps; ++step)
  {
    if (loading.time(step) <= start * (1 + 1e-12))
      continue;
    stop_if_interrupted();
    const Json outcome = simulation.advance(loading.time(step));
    results.add_step(outcome);
    if (loading.steps > 1)
      log.say(text("Step ", step, " of ", loading.steps, ", t = ", outcome["time"].get<double>(),
                   ": ", counted(outcome["iterations"], "iteration", "iterations")));
    log.timed("output", [&] { write_step(); });
    if (!outcome["converged"])
      throw NoSolution(
          (loading.steps > 1 ? text("at t = ", outcome["time"].get<double>(), ", ") : "") +
          outcome["failure"].get<std::string>());
    simulation.accept_step();
    log.timed("output",
              [&]
              {
                if (problem.output.checkpoints)
                  write_checkpoint(results.folder / checkpoint_name,
                                   simulation.checkpoint(results.progress()), fingerprint);
                if (step < loading.steps)
                  results.write();
              });
  }
  if (simulation.has_solution())
    return;
  // The checkpoint was that of the last step.
  start_writing();
  simulation.recover_displacement();
  if constexpr (dim == 2)
    curves = interface_curves(simulation.solution());
}

template <int dim>
Json Run<dim>::solve()
{
  const auto end_with = [this](const std::string &failure)
  {
    results.set_failure(failure);
    log.note("Stopped: " + failure);
    results.write();
  };
  try
  {
    solve_steps();
    results.set_finished();
    results.write();
  }
  catch (const NoSolution &failure)
  {
    start_writing();
    end_with(failure.what());
  }
  catch (const Interrupted &)
  {
    if (writing)
      end_with("the run was interrupted; --resume goes on after the last finished step");
    throw;
  }
  catch (const InputError &error)
  {
    if (writing)
      end_with(error.what());
    throw;
  }
  return results.summary();
}

template <int dim>
void Run<dim>::report(const Json &summary)
{
  log.timed("output",
            [&]
            {
              ReportContent content{problem.file.file().filename().string(),
                                    dim,
                                    summary,
                                    results.iterations(),
                                    curves,
                                    {}};
              if (problem.output.fields && simulation.has_solution())
                content.bodies = draw_bodies(*simulation.solution().stresses, Extent::skin);
              write_report(results.folder / "report.html", content);
            });
}

template <int dim>
std::string size_text(const Discretization<dim> &discretization)
{

  double unknowns = 0;
  for (std::size_t piece = 0; piece < discretization.cut_mesh.pieces().size(); ++piece)
    unknowns += discretization.bulk.n_unknowns(piece);
  return text(
      counted(discretization.cut_mesh.mesh.n_global(), "cell", "cells"), ", ",
      counted(static_cast<double>(discretization.cut_mesh.bodies().size()), "body", "bodies"), ", ",
      counted(static_cast<double>(discretization.interfaces.pairs().size()), "interface",
              "interfaces"),
      ", ", counted(unknowns, "unknown", "unknowns"), "; ", counted(mpi::size(), "rank", "ranks"),
      " with ", counted(thread_count(), "thread", "threads"));
}

template class Run<2>;
template class Run<3>;
template std::string size_text(const Discretization<2> &);
template std::string size_text(const Discretization<3> &);
} // namespace latincut
