#include <latincut/driver/run.h>
#include <latincut/driver/solve_problem.h>
#include <latincut/driver/study.h>
#include <latincut/output/files.h>

namespace latincut
{
namespace
{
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
  return file.dimension() == 2 ? solve_in_dimension<2>(file, folder, resume, log)
                               : solve_in_dimension<3>(file, folder, resume, log);
}
} // namespace latincut
