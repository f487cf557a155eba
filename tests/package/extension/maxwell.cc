#include <latincut/body/inelastic_law.h>
#include <latincut/input/schema.h>

namespace
{
using namespace latincut;

const Declaration maxwell_keys("Bodies/*", {{"Relaxation time", "", "number",
                                             "The material `maxwell`: viscosity over G."}});

/// The deviator s of the stress makes the strain creep at the rate s / (2 G tau).
class Maxwell : public InelasticLaw
{
public:
  explicit Maxwell(const Section &body) : tau(body.positive_number("Relaxation time")) {}

  bool update(const StressTrial &trial, InelasticState &state) const override
  {
    // A backward Euler step relaxes this share of the trial's deviator.
    const double share = trial.duration / (tau + trial.duration);
    const double shear_modulus = trial.stiffness[3][3];
    const double mean = (trial.stress[0] + trial.stress[1] + trial.stress[2]) / 3;
    for (unsigned int index = 0; index < 6; ++index)
    {
      const double deviator = trial.stress[index] - (index < 3 ? mean : 0);
      const double creep = share * deviator / (index < 3 ? 2 * shear_modulus : shear_modulus);
      state.strain[index] += creep;
      state.dissipated += (1 - share) * deviator * creep;
    }
    return share > 0;
  }

private:
  double tau;
};

Material read_maxwell(const Section &body, const unsigned int dimension)
{
  Material material = Materials::entries().at("isotropic")(body, dimension);
  material.inelastic = std::make_shared<Maxwell>(body);
  return material;
}

const Materials::Add maxwell("maxwell", read_maxwell);
} // namespace
