#include <latincut/base/tensor.h>
#include <latincut/body/material.h>
#include <latincut/input/schema.h>

#include <algorithm>

namespace latincut
{
namespace
{
const Declaration
    orthotropic_keys("Bodies/*", {{"Young moduli", "", "3 numbers", "Orthotropic: E1, E2, E3."},
                                  {"Shear moduli", "", "3 numbers", "Orthotropic: G12, G13, G23."},
                                  {"Poisson ratios", "", "3 numbers",
                                   "Orthotropic: nu12, nu13, nu23, where nu12 is the contraction "
                                   "along axis 2 under a stress along axis 1."}});

Material read_orthotropic(const Section &body, const unsigned int dimension)
{
  const auto moduli = [&body](const char *key)
  {
    std::vector<double> values = body.numbers(key, 3);
    if (*std::min_element(values.begin(), values.end()) <= 0)
      body.fail(key, "all three must be positive");
    return values;
  };
  const std::vector<double> young = moduli("Young moduli");
  const std::vector<double> shear = moduli("Shear moduli");
  const std::vector<double> poisson = body.numbers("Poisson ratios", 3);

  // The compliance for normal stresses, times E1.
  Tensor<2, 3> compliance;
  Voigt stiffness{};
  for (unsigned int i = 0; i < 3; ++i)
  {
    compliance[i][i] = young[0] / young[i];
    for (unsigned int j = i + 1; j < 3; ++j)
    {
      compliance[i][j] = compliance[j][i] = -poisson[i + j - 1] * young[0] / young[i];
      stiffness[voigt_index(i, j)][voigt_index(i, j)] = shear[i + j - 1];
    }
  }
  const Tensor<2, 3> normal =
      determinant(compliance) > 0 ? young[0] * invert(compliance) : Tensor<2, 3>();
  for (unsigned int i = 0; i < 3; ++i)
    for (unsigned int j = 0; j < 3; ++j)
      stiffness[i][j] = normal[i][j];
  if (!is_stable(stiffness))
    body.fail("Poisson ratios", "with these Young moduli they give a material that is not stable; "
                                "the order is nu12, nu13, nu23, and nu12^2 must be below E1/E2");
  return in_material_frame(stiffness, body, dimension);
}

const Materials::Add orthotropic("orthotropic", read_orthotropic);
} // namespace
} // namespace latincut
