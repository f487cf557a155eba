#include <latincut/base/log.h>
#include <latincut/body/material.h>
#include <latincut/input/schema.h>

namespace latincut
{
namespace
{
const Declaration anisotropic_keys(
    "Bodies/*",
    {{"Stiffness matrix", "", "36 numbers, or 9 in 2D",
      "Anisotropic: the Voigt matrix in the material frame, rows separated by `;`, in the order "
      "11, 22, 33, 23, 13, 12 and for engineering shear strains. In 2D it may be the in-plane law "
      "itself, in the order 11, 22, 12; the plane assumption then has no effect on it."}});

Material read_anisotropic(const Section &body, const unsigned int dimension)
{
  const char *key = "Stiffness matrix";
  const std::string typed = body.text(key);
  const bool in_plane = dimension == 2 && std::count(typed.begin(), typed.end(), ',') +
                                                  std::count(typed.begin(), typed.end(), ';') <
                                              20;
  const std::vector<unsigned int> places =
      in_plane ? std::vector<unsigned int>{0, 1, 5} : std::vector<unsigned int>{0, 1, 2, 3, 4, 5};
  const std::size_t size = places.size();
  const std::vector<double> entries = body.numbers(key, size * size);

  Voigt stiffness{};
  for (unsigned int index = 0; index < 6; ++index)
    stiffness[index][index] = entries[0];
  for (std::size_t row = 0; row < size; ++row)
    for (std::size_t column = 0; column < size; ++column)
    {
      const double entry = entries[row * size + column];
      const double mirrored = entries[column * size + row];
      if (std::abs(entry - mirrored) > 1e-6 * std::abs(entries[0]))
        body.fail(key,
                  text("is not symmetric: row ", row + 1, ", column ", column + 1, " is ", entry,
                       " but row ", column + 1, ", column ", row + 1, " is ", mirrored));
      stiffness[places[row]][places[column]] = (entry + mirrored) / 2;
    }
  if (!is_stable(stiffness))
    body.fail(key, "is not positive definite, so the material is not stable");
  if (in_plane && body.has("Euler angles") &&
      std::fmod(body.numbers("Euler angles", 3)[1], 180) != 0)
    body.fail("Euler angles", "the second angle tilts the frame out of the plane, which needs a "
                              "Stiffness matrix of 36 numbers");
  Material material = in_material_frame(stiffness, body, dimension);
  material.is_plane = in_plane;
  return material;
}

const Materials::Add anisotropic("anisotropic", read_anisotropic);
} // namespace
} // namespace latincut
