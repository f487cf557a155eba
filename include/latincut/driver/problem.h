#pragma once

#include <latincut/body/boundary_condition.h>
#include <latincut/body/linear_stage.h>
#include <latincut/driver/mesh_keys.h>
#include <latincut/input/parameter_file.h>
#include <latincut/interface/cell_loading.h>
#include <latincut/interface/filter.h>
#include <latincut/latin/loop.h>

namespace latincut
{
struct MethodSettings
{
  CutSettings cut;
  InterfaceScheme scheme;
  double ghost_penalty;
  double projection_penalty;
  std::optional<double> nitsche_penalty;
  std::optional<double> search_direction;
  LinearSolverChoice linear_solver;
  bool coarse_problem;
  IterationSettings iteration;
};

struct Loading
{
  unsigned int steps;
  double end_time;
  /// The ends of the steps; empty if these are equal.
  std::vector<double> times = {};

  double time(const unsigned int step) const
  {
    if (!times.empty())
      return step == 0 ? 0 : times[step - 1];
    return step == steps ? end_time : end_time * step / steps;
  }
};

struct OutputSettings
{
  bool fields;
  bool condition_number;
  bool checkpoints;
};

/// Everything that a parameter file says of one run, read and checked.
template <int dim>
class Problem
{
public:
  Problem(ParameterFile parameter_file, Log &log);

  const ParameterFile file;
  const MethodSettings method;

private:
  const Grid<dim> grid;

public:
  const Lattice<dim> lattice;
  const MeshSettings mesh;
  const Loading loading;
  const OutputSettings output;
  const std::vector<InterfaceRule> rules;
  const Regions<dim> regions;
  const std::vector<BodyModel<dim>> models;
  const std::vector<BoundaryCondition<dim>> conditions;
  const CellLoading<dim> cell_loading;
};

MethodSettings read_method_settings(const Section &top);

/// "Output/Directory", or its default.
std::filesystem::path output_folder(const ParameterFile &file);
} // namespace latincut
