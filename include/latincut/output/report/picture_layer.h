#pragma once

#include <latincut/output/report/skin.h>
#include <latincut/output/results/drawing.h>
#include <latincut/output/results/table.h>

namespace latincut
{
/// The box around the bodies of all ranks. A picture's coordinates start at its lower corner, and
/// count in its longest edge.
struct PictureBox
{
  /// Collective.
  explicit PictureBox(const Drawing &bodies);

  double longest() const;
  float scaled(double coordinate, unsigned int axis) const;

  std::array<double, 3> lower{};
  std::array<double, 3> extent{};
};

/// The arrays of a drawing's points or cells that a picture takes. Each is rounded to multiples of
/// a step of its own.
class PictureArrays
{
public:
  using Arrays = std::map<std::string, Drawing::Array>;

  /// Collective. Takes those of `names` that any rank has.
  PictureArrays(const Arrays &arrays, const std::vector<std::string> &names,
                unsigned int dimension);

  /// The components in steps, of one point or cell after the other.
  std::vector<float> rows(const Arrays &arrays) const;

  /// The number of those components.
  std::size_t width() const;
  /// The place of an array's first component among them, or width() if it is not taken.
  std::size_t place_of(const std::string &name) const;
  Json layout() const;

private:
  struct Entry
  {
    std::string name;
    unsigned int components;
    double step;
    double largest;
  };
  std::vector<Entry> entries;
};

/// Triangles with values: the bodies' skins, a section through them, or the interfaces.
struct PictureLayer
{
  /// A flat layer has two coordinates.
  unsigned int dimension;
  const PictureArrays *point_arrays;
  const PictureArrays *cell_arrays;
  Skin skin = {};
  /// The components of one vertex or triangle after the other.
  std::vector<float> vertex_values = {};
  std::vector<float> triangle_values = {};
};

/// Appends one of the rows, of `width` values each, that `from` holds.
inline void copy_row(std::vector<float> &to, const std::vector<float> &from, const std::size_t row,
                     const std::size_t width)
{
  to.insert(to.end(), from.data() + row * width, from.data() + (row + 1) * width);
}

/// Fills an empty layer with a drawing of triangles and quadrilaterals. The cell array `owner`
/// tells the parts that must stay apart.
void fill_layer(PictureLayer &layer, const Drawing &drawing, const char *owner,
                const PictureBox &box);

/// Makes the vertex with the highest von Mises stress outlast any coarsening.
void keep_peak(PictureLayer &layer);

/// The layer on a grid as in clustered().
PictureLayer coarsened(const PictureLayer &layer, double cells);

/// Collective. All ranks' parts, on rank 0.
PictureLayer gathered(PictureLayer layer);

/// The number of steps in a coordinate of 1.
constexpr double picture_position_steps = 1 << 18;

/// Columns of whole numbers, as model.js reads them: the vertices' coordinates, owners and values,
/// then the triangles' corners and values.
std::string packed(const PictureLayer &layer);
} // namespace latincut
