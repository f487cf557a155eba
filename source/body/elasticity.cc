#include <latincut/body/elasticity.h>
#include <latincut/input/schema.h>

namespace latincut
{
namespace
{
const Declaration plane_keys(
    "", {{"Plane assumption", "plane strain", "plane strain, plane stress",
          "What holds across the plane in 2D. Forces and energies are per unit thickness."}});

const Declaration mechanical_keys(
    "Bodies/*",
    {{"Material", "isotropic", "isotropic, orthotropic, anisotropic", "The kind of elastic law."},
     {"Body force", "0", "vector field", "Force per volume; it may depend on `t`."},
     {"Exact displacement", "", "vector field",
      "A known solution. If every body has one, the results include `errors`."}});
} // namespace

template <int dim>
Elasticity<dim>::Elasticity(const Voigt &stiffness, const bool plane_stress) : full(stiffness)
{
  // Under plane stress, each strain across the plane in turn takes the value that frees its stress.
  Voigt reduced = stiffness;
  for (unsigned int index = 0; index < 6; ++index)
    completion[index][index] = 1;
  for (unsigned int free = 2; plane_stress && free < 5; ++free)
  {
    std::array<double, 6> ratios = reduced[free];
    for (double &ratio : ratios)
      ratio /= reduced[free][free];
    for (Voigt *matrix : {&reduced, &completion})
      for (std::array<double, 6> &row : *matrix)
      {
        const double factor = row[free];
        for (unsigned int column = 0; column < 6; ++column)
          row[column] -= factor * ratios[column];
      }
  }
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int j = 0; j < dim; ++j)
      for (unsigned int k = 0; k < dim; ++k)
        for (unsigned int l = 0; l < dim; ++l)
          tensor[i][j][k][l] = reduced[voigt_index(i, j)][voigt_index(k, l)];

  const double normal = full[0][0] + full[1][1] + full[2][2];
  const double coupling = full[0][1] + full[0][2] + full[1][2];
  const double bulk = (normal + 2 * coupling) / 9;
  const double shear = (normal - coupling + 3 * (full[3][3] + full[4][4] + full[5][5])) / 15;
  modulus = 9 * bulk * shear / (3 * bulk + shear);
}

template <int dim>
typename Elasticity<dim>::State Elasticity<dim>::state(const Tensor<2, dim> &gradient) const
{
  State result{};
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int j = 0; j < dim; ++j)
      for (unsigned int row = 0; row < 6; ++row)
        result.strain[row] += completion[row][voigt_index(i, j)] * gradient[i][j];
  for (unsigned int row = 0; row < 6; ++row)
    for (unsigned int column = 0; column < 6; ++column)
      result.stress[row] += full[row][column] * result.strain[column];
  for (unsigned int row = 3; row < 6; ++row)
    result.strain[row] /= 2;
  return result;
}

template <int dim>
double Elasticity<dim>::State::von_mises() const
{
  double square = 0;
  for (unsigned int i = 0; i < 3; ++i)
  {
    const double difference = stress[i] - stress[(i + 1) % 3];
    square += difference * difference / 2 + 3 * stress[i + 3] * stress[i + 3];
  }
  return std::sqrt(square);
}

template <int dim>
BodyModel<dim>::BodyModel(const Section &body, const bool plane_stress)
    : force(body.fields("Body force", dim, Variables::position_and_time)),
      plane_stress(plane_stress)
{
  if (body.has("Exact displacement"))
    exact_displacement = body.fields("Exact displacement", dim, Variables::position_and_time);
  const std::string kind = body.choice("Material", Materials::names());
  material = Materials::entries().at(kind)(body, dim);
  body.reject_unread("with Material = " + kind);
  if (material.is_uniform)
    uniform_law.emplace(material.stiffness({}), plane_stress);
}

template <int dim>
std::vector<BodyModel<dim>> read_body_models(const Section &top)
{
  const bool plane_stress =
      top.choice("Plane assumption", {"plane strain", "plane stress"}) == "plane stress";
  if (dim == 3 && plane_stress)
    top.fail("Plane assumption", "has no effect in 3D; remove it, or set Dimension = 2");
  std::vector<BodyModel<dim>> models;
  const std::vector<Section> bodies = top.subsection("Bodies").named_subsections();
  for (const Section &body : bodies)
  {
    models.emplace_back(body, plane_stress);
    if (models.back().exact_displacement.empty() != models.front().exact_displacement.empty())
      (models.back().exact_displacement.empty() ? body : bodies.front())
          .fail("", "has no 'Exact displacement', but another body has one; errors need it for all "
                    "bodies");
  }
  return models;
}

template class Elasticity<2>;
template class Elasticity<3>;
template class BodyModel<2>;
template class BodyModel<3>;
template std::vector<BodyModel<2>> read_body_models<2>(const Section &);
template std::vector<BodyModel<3>> read_body_models<3>(const Section &);
} // namespace latincut
