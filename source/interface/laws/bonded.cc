#include <latincut/interface/law.h>

namespace latincut
{
namespace
{
/// No jump at all.
class Bonded : public Law
{
public:
  Response respond(const Trial &trial, const History &history) const override
  {
    return {trial.normal, trial.tangential, Status::stick, history};
  }

  Tractions tractions() const override { return Tractions::any_vector; }
  bool uses_gap() const override { return false; }
  bool has_history() const override { return false; }
};

const Laws::Add bonded("bonded", [](const Section &) { return std::make_unique<Bonded>(); });
} // namespace
} // namespace latincut
