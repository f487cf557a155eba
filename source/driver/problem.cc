#include <latincut/driver/memory.h>
#include <latincut/driver/problem.h>

namespace latincut
{
namespace
{
const Declaration
    mesh_keys("Mesh",
              {{"Lower corner", "", "one number an axis", "The box that holds the bodies."},
               {"Upper corner", "", "one number an axis", "Its opposite corner."},
               {"Cells", "", "one whole number an axis", "The cells of the background grid."},
               {"Refinements", "0", "whole number", "How often every cell is halved."},
               {"Interface refinements", "0", "whole number",
                "How often the cells near interfaces and cut boundaries are halved after that."},
               {"Adaptive cycles", "0", "whole number",
                "How often, at most, a load step refines the cells with the largest estimated "
                "error and solves again."},
               {"Target error", "", "number",
                "The estimated relative error in the energy norm at which the cycles stop."}},
              "The background grid.");

const Declaration
    loading_keys("Loading",
                 {{"Steps", "1", "whole number",
                   "The number of equal steps in which `t` goes from 0 to the end time."},
                  {"End time", "1", "number", "The last value of `t`."}},
                 "Load steps. Loads, prescribed displacements and gaps may depend on `t`.");

const Declaration output_keys("Output",
                              {{"Directory", "", "folder",
                                "Where the results go, from the working directory. The default is "
                                "`output/` and the parameter file's name."},
                               {"Fields", "true", "true, false",
                                "Write the VTU files for ParaView, and the picture in the report."},
                               {"Condition number", "false", "true, false",
                                "Estimate the condition number of the worst body's matrix."},
                               {"Checkpoints", "true", "true, false",
                                "Write after each load step what `--resume` needs."}},
                              "What is written.");

template <int dim>
Lattice<dim> read_lattice(const Section &mesh)
{
  const Point<dim> lower(tensor_at<dim>(mesh.numbers("Lower corner", dim), 0));
  const Point<dim> upper(tensor_at<dim>(mesh.numbers("Upper corner", dim), 0));
  const std::vector<double> counts = mesh.numbers("Cells", dim);
  std::array<unsigned int, dim> cells;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    if (upper[axis] <= lower[axis])
      mesh.fail("Upper corner", text(coordinates(upper), " must lie above the Lower corner ",
                                     coordinates(lower), " along every axis"));
    if (upper[axis] - lower[axis] < 1e-8 * std::abs(upper[axis]))
      mesh.fail("Upper corner", "the box is too small beside its distance from the origin to "
                                "compute in; move the origin");
    const double most = 1U << (lattice_bits(dim) - 1);
    if (counts[axis] < 1 || counts[axis] > most ||
        std::abs(counts[axis] - std::round(counts[axis])) > 1e-6)
      mesh.fail("Cells", text("the cells along an axis must be a whole number from 1 to ",
                              std::lround(most), ", not ", counts[axis]));
    cells[axis] = std::lround(counts[axis]);
  }
  return {BoundingBox<dim>({lower, upper}), cells};
}

template <int dim>
MeshSettings read_mesh_settings(const Section &mesh, const Lattice<dim> &lattice)
{
  const MeshSettings settings{
      mesh.integer("Refinements", 0, 1000), mesh.integer("Interface refinements", 0, 1000),
      mesh.integer("Adaptive cycles", 0, 100),
      mesh.has("Target error") ? std::optional(mesh.positive_number("Target error"))
                               : std::nullopt};
  double cells = std::pow(2., dim * settings.refinements);
  for (unsigned int axis = 0; axis < dim; ++axis)
    cells *= static_cast<double>(lattice.end[axis]) / lattice.base_size;
  require_memory_for_mesh(mesh, settings.refinements > 0 ? "Refinements" : "Cells", dim, cells);
  if (std::ldexp(lattice.base_size,
                 -static_cast<int>(settings.refinements + settings.interface_refinements)) <
      lattice.smallest_size)
    mesh.fail(settings.interface_refinements > 0 ? "Interface refinements" : "Refinements",
              text("the finest cells would be too small: at most ", 1U << (lattice_bits(dim) - 1),
                   " of them may span the box"));
  if (settings.target_error >= 1)
    mesh.fail("Target error", "is relative, so it must be below 1; 0.01 means 1%");
  return settings;
}

template <int dim>
Regions<dim> read_regions(const Section &top, const Lattice<dim> &lattice, Log &log)
{
  std::vector<std::string> warnings;
  Regions<dim> regions(top, lattice, warnings);
  for (const std::string &warning : warnings)
    log.warn(warning);
  return regions;
}

template <int dim>
std::vector<BoundaryCondition<dim>> read_conditions(const Section &top, const Regions<dim> &regions)
{
  std::vector<BoundaryCondition<dim>> conditions;
  for (const Section &section : top.subsection("Boundary conditions").named_subsections())
    conditions.emplace_back(section, regions);
  return conditions;
}

Loading read_loading(const Section &loading)
{
  return {loading.integer("Steps", 1, 100000), loading.positive_number("End time")};
}

OutputSettings read_output(const Section &output)
{
  return {output.flag("Fields"), output.flag("Condition number"), output.flag("Checkpoints")};
}
} // namespace

template <int dim>
Problem<dim>::Problem(ParameterFile parameter_file, Log &log)
    : file(std::move(parameter_file)), method(read_method_settings(file.top())),
      lattice(read_lattice<dim>(file.top().subsection("Mesh"))),
      mesh(read_mesh_settings(file.top().subsection("Mesh"), lattice)),
      loading(read_loading(file.top().subsection("Loading"))),
      output(read_output(file.top().subsection("Output"))),
      rules(read_interface_rules(file.top().subsection("Interfaces"))),
      regions(log.timed("input", [&] { return read_regions(file.top(), lattice, log); })),
      models(read_body_models<dim>(file.top())), conditions(read_conditions(file.top(), regions))
{
  for (const std::string &warning : file.warnings())
    log.warn(warning);
}

std::filesystem::path output_folder(const ParameterFile &file)
{
  const Section output = file.top().subsection("Output");
  return output.has("Directory") ? std::filesystem::path(output.text("Directory"))
                                 : "output" / file.file().stem();
}

template class Problem<2>;
template class Problem<3>;
} // namespace latincut
