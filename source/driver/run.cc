#include <latincut/base/error.h>
#include <latincut/base/interrupt.h>
#include <latincut/base/threads.h>
#include <latincut/driver/run.h>
#include <latincut/output/results/blocks.h>
#include <latincut/output/results/draw.h>
#include <latincut/output/results/files.h>
#include <latincut/output/results/interface_curves.h>
#include <latincut/output/results/units.h>

#include <iomanip>

namespace latincut
{
namespace
{
const Declaration blocks_key("Output", {{"Blocks", "false", "true, false",
                                         "Write each body and each interface as a block of its "
                                         "own, which ParaView lists by its name."}});
} // namespace

template <int dim>
Run<dim>::Run(const ParameterFile &file, const std::filesystem::path &folder, const bool resume,
              Log &log)
    : progress(std::make_shared<Progress>(log)), problem(file, log), log(log),
      fingerprint(problem.file.fingerprint()), results(folder, log),
      restart(restart_point(folder, resume)),
      in_blocks(problem.file.top().subsection("Output").flag("Blocks")),
      simulation(problem, log, restart ? &*restart : nullptr)
{
  log.say(size_text(simulation.discretization()));
  simulation.observer =
      [this](const double time, const unsigned int iteration, const double residual)
  {
    start_writing();
    results.add_iteration(time, iteration, residual);
    show_iteration(iteration, residual);
    if (observer)
      observer(iteration);
  };
}

template <int dim>
void Run<dim>::show_iteration(const unsigned int iteration, const double residual)
{
  const bool is_adaptive = problem.mesh.adaptive_cycles > 0;
  if (problem.loading.steps == 1 && !is_adaptive
          ? iteration < 3 || iteration % (iteration < 100 ? 5 : 50) == 0
          : iteration % 50 == 0)
    log.say(text("  iteration ", std::setw(4), iteration, ": residual ", std::scientific,
                 std::setprecision(2), residual));

  // The residual falls by about the same factor in each iteration. It does not tell how many
  // adaptive cycles will follow, nor how long the last checks of convergence will take.
  constexpr double nearly_done = 0.9;
  if (current_step.first_residual == 0)
    current_step.first_residual = residual;
  const double first = current_step.first_residual;
  if (const double tolerance = problem.method.iteration.tolerance;
      !is_adaptive && first > tolerance && residual > 0)
    current_step.done = std::clamp(std::log(first / residual) / std::log(first / tolerance),
                                   current_step.done, nearly_done);
  progress->update(
      text("step ", current_step.number, " of ", problem.loading.steps, ", iteration ", iteration),
      (current_step.number - 1 + current_step.done) / problem.loading.steps);
}

template <int dim>
std::optional<Checkpoint> Run<dim>::restart_point(const std::filesystem::path &folder,
                                                  const bool resume)
{
  results.units = read_units(problem.file.top(), log);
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
void Run<dim>::write_step(const unsigned int steps_left)
{
  const Solution<dim> solution = simulation.solution();
  if constexpr (dim == 2)
  {
    curves = interface_curves(solution);
    write_file_on_root(results.folder / "interfaces.csv", curves.csv());
  }
  if (!problem.output.fields)
    return;
  const auto write = [this](const char *series, const char *label, const Drawing &drawing)
  {
    results.add_field_file(
        series, in_blocks ? write_blocks(drawing, label, results.folder, series, results.n_steps())
                          : write_vtu(drawing, results.folder, series, results.n_steps()));
  };
  const Drawing bodies =
      draw_bodies(*solution.stresses, Extent::volume, &simulation.error_estimate().cell_squares);
  write("solution", "body", bodies);
  const Drawing interfaces = draw_interfaces(solution.local.interfaces, &solution);
  write("interfaces", "interface", interfaces);
  if (pictures.wants(steps_left))
    take_picture(steps_left, bodies, interfaces);
}

template <int dim>
void Run<dim>::take_picture(const unsigned int steps_left, const Drawing &bodies,
                            const Drawing &interfaces)
{
  const Json &step = results.progress()["steps"].back();
  const Solution<dim> solution = simulation.solution();
  if (dim == 2)
    pictures.add(results.n_steps(), steps_left, step, bodies);
  else
    pictures.add(results.n_steps(), steps_left, step, draw_bodies(*solution.stresses, Extent::skin),
                 &bodies, &interfaces);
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
    current_step = {step, 0, 0};
    const Json outcome = simulation.advance(loading.time(step));
    results.add_step(outcome);
    if (loading.steps > 1)
      log.say(text("Step ", step, " of ", loading.steps, ", t = ", outcome["time"].get<double>(),
                   ": ", counted(outcome["iterations"], "iteration", "iterations")));
    log.timed("output", [&] { write_step(outcome["converged"] ? loading.steps - step : 0); });
    if (!outcome["converged"])
      throw NoSolution((loading.steps > 1 || outcome["time"].get<double>() < loading.end_time
                            ? text("at t = ", outcome["time"].get<double>(), ", ")
                            : "") +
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
  const Solution<dim> solution = simulation.solution();
  if constexpr (dim == 2)
    curves = interface_curves(solution);
  if (problem.output.fields)
    take_picture(0, draw_bodies(*solution.stresses, Extent::volume),
                 draw_interfaces(solution.local.interfaces, &solution));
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
  const auto break_off_with = [&](const std::string &failure)
  {
    if (!writing)
      return;
    end_with(failure);
    report(summary());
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
    break_off_with("the run was interrupted; --resume goes on after the last finished step");
    throw;
  }
  catch (const InputError &error)
  {
    break_off_with(error.what());
    throw;
  }
  return results.summary();
}

template <int dim>
void Run<dim>::report(const Json &summary)
{
  Json grid = {{"origin", to_json(problem.lattice.lower)}};
  for (unsigned int axis = 0; axis < dim; ++axis)
    grid["widths"].push_back(problem.lattice.width({{}, problem.lattice.base_size}, axis));
  log.timed("output",
            [&]
            {
              write_report(results.folder / "report.html",
                           {problem.file.file().filename().string(), dim, summary,
                            results.iterations(), curves, Drawing(), pictures.pictures(),
                            problem.file.used_values(), fingerprint, grid});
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
