#include <latincut/body/material.h>

namespace latincut
{
namespace
{
/// No strain, so no stress is known.
Material read_rigid(const Section & /*body*/, const unsigned int /*dimension*/)
{
  Material material{[](const std::array<double, 3> & /*position*/) { return Voigt{}; }, true};
  material.is_rigid = true;
  return material;
}

const Materials::Add rigid("rigid", read_rigid);
} // namespace
} // namespace latincut
