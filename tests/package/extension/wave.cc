#include <latincut/geometry/sources/source.h>
#include <latincut/input/schema.h>

namespace
{
using namespace latincut;

const Declaration wave_keys("Level sets/*", {{"Amplitude", "", "number",
                                              "The shape `wave`: y > Amplitude sin(x)."}});

template <int dim>
class Wave : public LevelSet<dim>
{
public:
  explicit Wave(const Section &section) : amplitude(section.number("Amplitude")) {}

  double value(const Point<dim> &point) const override
  {
    return amplitude * std::sin(point[0]) - point[1];
  }

private:
  double amplitude;
};

template <int dim>
LevelSetPointer<dim> read_wave(const SourceInput<dim> &input)
{
  return input.placement.apply(std::make_shared<Wave<dim>>(input.section));
}

const AddSource<ShapeSource> wave({"wave"}, [](const auto &input) { return read_wave(input); });
} // namespace
