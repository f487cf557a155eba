#include <latincut/driver/run.h>
#include <latincut/driver/solve_problem.h>
#include <latincut/driver/study.h>
#include <latincut/output/results/files.h>

namespace latincut
{
namespace
{
void protect_input(const ParameterFile &file, const std::filesystem::path &folder)
{
  const std::string advice = " would be overwritten by a result of the same name; rename it, or "
                             "choose another folder with --output";
  // The record of an earlier run may be run again where it lies.
  const bool is_record = file.file().filename() == "parameters.prm" &&
                         (std::filesystem::exists(folder / "summary.json") ||
                          std::filesystem::exists(folder / "summary.previous.json"));
  if (is_result_file(file.file(), folder) && !is_record)
    throw InputError(file.file().string() + advice);
  for (const Section &level_set : file.top().subsection("Level sets").named_subsections())
    if (level_set.has("File") && is_result_file(level_set.path("File"), folder))
      level_set.fail("File", level_set.path("File").string() + advice);
  if (const Section study = file.top().subsection("Study");
      study.has("Table") && is_result_file(study.path("Table"), folder))
    study.fail("Table", study.path("Table").string() + advice);
}

/// In a folder that no run has used, files with these everyday names are someone else's.
void protect_strangers(const std::filesystem::path &folder)
{
  const auto has = [&folder](const char *name)
  {
    std::error_code ignored;
    return std::filesystem::exists(folder / name, ignored);
  };
  const std::array traces = {"summary.json", "summary.previous.json", "parameters.prm",
                             "check.json",   "check.previous.json",   checkpoint_name,
                             "study-run-1"};
  if (std::any_of(traces.begin(), traces.end(), has))
    return;
  for (const char *name :
       {"study.csv", "steps.csv", "iterations.csv", "interfaces.csv", "log.txt", "report.html"})
    if (has(name))
      throw InputError((folder / name).string() +
                       " is not from an earlier run, and would be lost; move it, or choose another "
                       "folder with --output");
}

template <int dim>
Json solve_in_dimension(const ParameterFile &file, const std::filesystem::path &folder,
                        const bool resume, Log &log)
{
  if (const Study study(file); study.type != Study::none)
    return run_study<dim>(study, file, folder, resume, log);
  Run<dim> run(file, folder, resume, log);
  run.before_writing = [&folder] { remove_old_study(folder); };
  Json summary = run.solve();
  run.report(summary);
  log.say(results_text(summary));
  return summary;
}
} // namespace

Json solve_problem(const ParameterFile &file, const std::filesystem::path &folder,
                   const bool resume, Log &log)
{
  set_aside_summary(folder);
  mpi::together(
      [&]
      {
        protect_input(file, folder);
        protect_strangers(folder);
      });
  return file.dimension() == 2 ? solve_in_dimension<2>(file, folder, resume, log)
                               : solve_in_dimension<3>(file, folder, resume, log);
}
} // namespace latincut
