#include <latincut/interface/law.h>

namespace latincut
{
namespace
{
/// Unilateral contact: no tension, no penetration and no shear.
class Frictionless : public Law
{
public:
  Response respond(const Trial &trial, const History &history) const override
  {
    const double closed = trial.normal + trial.stiffness * trial.gap;
    return {std::min(0., closed), {}, closed <= 0 ? Status::slip : Status::open, history};
  }

  Tractions tractions() const override { return Tractions::normal_only; }
  bool has_history() const override { return false; }
};

const Laws::Add frictionless("frictionless",
                             [](const Section &) { return std::make_unique<Frictionless>(); });
} // namespace
} // namespace latincut
