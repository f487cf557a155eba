#include <latincut/base/log.h>
#include <latincut/body/inelastic_law.h>
#include <latincut/input/schema.h>

namespace latincut
{
namespace
{
const Declaration isotropic_keys(
    "Bodies/*",
    {{"Young modulus", "", "field", "Isotropic: Young's modulus, which is positive."},
     {"Poisson ratio", "", "field", "Isotropic: Poisson's ratio, above -1 and below 0.5."}});

Material read_isotropic(const Section &body, const unsigned int /*dimension*/)
{
  const Field young = body.field("Young modulus", Variables::position);
  const Field poisson = body.field("Poisson ratio", Variables::position);
  const auto stiffness = [=](const std::array<double, 3> &position)
  {
    const auto shown = [&](const Field &field)
    {
      return text("is ", field.value(position),
                  field.depends_on_position()
                      ? " at " + coordinates(Point<3>(position[0], position[1], position[2]))
                      : "");
    };
    const double modulus = young.value(position);
    const double ratio = poisson.value(position);
    if (modulus <= 0)
      body.fail("Young modulus", shown(young) + ", but must be positive");
    if (ratio <= -1 || ratio >= 0.5)
      body.fail("Poisson ratio", shown(poisson) + ", but must lie above -1 and below 0.5; for a "
                                                  "nearly incompressible material take 0.4999");
    const double mu = modulus / (2 * (1 + ratio));
    const double lambda = 2 * mu * ratio / (1 - 2 * ratio);
    Voigt result{};
    for (unsigned int i = 0; i < 3; ++i)
    {
      result[i] = {lambda, lambda, lambda};
      result[i][i] += 2 * mu;
      result[i + 3][i + 3] = mu;
    }
    return result;
  };
  Material material{stiffness, !young.depends_on_position() && !poisson.depends_on_position()};
  material.inelastic = read_von_mises(body);
  return material;
}

const Materials::Add isotropic("isotropic", read_isotropic);
} // namespace
} // namespace latincut
