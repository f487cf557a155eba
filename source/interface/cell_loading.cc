#include <latincut/input/schema.h>
#include <latincut/interface/cell_loading.h>

namespace latincut
{
namespace
{
const Declaration cell_loading_keys(
    "Unit cell",
    {{"Strain", "0", "Voigt list",
      "The mean strain, openings and voids included. It may depend on `t`, and a component may be "
      "`free`."},
     {"Stress", "0", "Voigt list",
      "The mean stress over the whole box, in the components whose strain is free. It may depend on "
      "`t`."},
     {"Effective stiffness", "false", "true, false",
      "Also compute the stiffness matrix and the thermal expansion, as the tangent at the last "
      "state."}});

template <int dim>
void check_component(const Section &cell, const CellLoading<dim> &loading,
                     const unsigned int component)
{
  const std::optional<Field> &strain = loading.strain[component];
  const Field &stress = loading.stress[component];
  const std::string name = voigt_name<dim>(component);
  for (const auto &[key, field] :
       {std::pair("Strain", strain.value_or(Field())), std::pair("Stress", stress)})
  {
    if (field.depends_on_position())
      cell.fail(key, "is a mean over the cell, so it cannot depend on the position");
    if (!loading.is_periodic[component] && !field.is_zero())
      cell.fail(key, "the component " + name +
                         " has an axis that is not periodic, so the faces across that axis decide "
                         "it. Write 0 here, and load those faces under Boundary conditions");
  }
  if (strain && !stress.is_zero())
    cell.fail("Stress", "the component " + name +
                            " has its strain prescribed, so its stress is a result. Write 'free' "
                            "for it in Strain, or 0 here");
}
} // namespace

template <int dim>
CellLoading<dim>::CellLoading(const Section &top, const Periodicity<dim> &periodicity)
{
  const Section cell = top.subsection("Unit cell");
  if (!periodicity.any())
  {
    for (const char *key : {"Strain", "Stress", "Effective stiffness"})
      if (cell.has(key))
        cell.fail(key, "has no effect unless Periodic names an axis");
    return;
  }
  if (top.is("Plane assumption", "axisymmetric") && periodicity.along(0))
    cell.fail("Periodic", "x is the radius of a body of revolution, which repeats only along y");
  strain = cell.fields_or_free("Strain", voigt_size<dim>, Variables::position_and_time);
  stress = cell.fields("Stress", voigt_size<dim>, Variables::position_and_time);
  for (unsigned int component = 0; component < voigt_size<dim>; ++component)
  {
    const auto [first, second] = voigt_axes<dim>(component);
    is_periodic[component] = periodicity.along(first) && periodicity.along(second);
    check_component(cell, *this, component);
  }
  wants_stiffness = cell.flag("Effective stiffness");
  if (wants_stiffness && !periodicity.all())
    cell.fail("Effective stiffness",
              "needs all axes to be Periodic, since only then can each strain be prescribed. For a "
              "plate or a rod, prescribe one Strain and read the stress");
}

template struct CellLoading<2>;
template struct CellLoading<3>;
} // namespace latincut
