#include <latincut/body/material.h>
#include <latincut/input/schema.h>

namespace
{
using namespace latincut;

const Declaration cubic_keys("Bodies/*", {{"Cubic constants", "", "three numbers",
                                           "The material `cubic`: C11, C12 and C44."}});

Material read_cubic(const Section &body, const unsigned int dimension)
{
  const std::vector<double> constants = body.numbers("Cubic constants", 3);
  Voigt stiffness{};
  for (unsigned int i = 0; i < 3; ++i)
  {
    stiffness[i] = {constants[1], constants[1], constants[1]};
    stiffness[i][i] = constants[0];
    stiffness[i + 3][i + 3] = constants[2];
  }
  if (!is_stable(stiffness))
    body.fail("Cubic constants", "must have C11 > |C12|, C11 + 2 C12 > 0 and C44 > 0");
  return in_material_frame(stiffness, body, dimension);
}

const Materials::Add cubic("cubic", read_cubic);
} // namespace
