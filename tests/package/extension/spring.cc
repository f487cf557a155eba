#include <latincut/interface/law.h>

namespace
{
using namespace latincut;

const LawKeys spring_keys({{"Spring stiffness", "", "number",
                            "The law `spring`: the traction for a unit jump."}});

/// A thin elastic layer: T = K [u].
class Spring : public Law
{
public:
  explicit Spring(const Section &section) : stiffness(section.positive_number("Spring stiffness"))
  {
  }

  Response respond(const Trial &trial, const History &history) const override
  {
    // Solves T + trial.stiffness * T / K = trial for T.
    const double share = stiffness / (stiffness + trial.stiffness);
    return {share * trial.normal, share * trial.tangential, Status::stick, history};
  }

  bool uses_gap() const override { return false; }
  bool has_history() const override { return false; }

private:
  double stiffness;
};

const Laws::Add spring("spring",
                       [](const Section &section) { return std::make_unique<Spring>(section); });
} // namespace
