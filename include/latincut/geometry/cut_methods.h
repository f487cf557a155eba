#pragma once

#include <latincut/base/log.h>
#include <latincut/geometry/cut_cell.h>

namespace latincut
{
/// Which surfaces deal.II's quadrature generators integrate, and why the others are clipped. The
/// two methods place a surface slightly differently, so each part of a level set is left to one of
/// them.
template <int dim>
class CutMethods
{
public:
  /// Of several reasons, the last is given.
  enum Method
  {
    cuts_nothing,
    generators,
    clipped_as_asked,
    clipped_as_too_rough,
    clipped_as_too_thin,
    clipped_at_condition,
    clipped_beside_others,
    cut_by_facets
  };

  CutMethods(const Mesh<dim> &mesh, const Regions<dim> &regions, const CutSettings &settings);

  /// Takes note of an own cell that is to be cut.
  void add_cell(std::size_t cell, const CellContent &content, bool has_border_of_condition);
  /// Collective. Must follow the last add_cell(), and the last give_up().
  void agree();
  /// Takes note of a cell in which the generators have failed.
  void give_up(const CellContent &content) { raise(content.sides[0], clipped_as_too_rough); }

  bool uses_generators(const CellContent &content) const
  {
    return content.sides.size() == 1 &&
           methods[content.sides[0].region][content.sides[0].part] == generators;
  }

  /// Says which surfaces got which method, and warns of those that did not get the one asked for.
  void report(Log &log) const;

private:
  void raise(const Side &side, Method method);

  const Mesh<dim> &mesh;
  const Regions<dim> &regions;
  const CutSettings &settings;
  /// For each region and part of its level set, a Method, as a number that MPI can compare.
  std::vector<std::vector<double>> methods;
};
} // namespace latincut
