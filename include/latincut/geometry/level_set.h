#pragma once

#include <latincut/base/tensor.h>

#include <optional>
#include <vector>

namespace latincut
{
/// A region of space, given by a function that is negative inside. All members are thread-safe.
///
/// A region may be the union of parts, such as particles, of which a later one covers the earlier
/// ones. A part is where all of its sides are negative. Cutting by each side on its own keeps the
/// edges between sides sharp.
template <int dim>
class LevelSet
{
public:
  virtual ~LevelSet() = default;

  /// The whole region's function: the least over the parts of the greatest over the sides. It is
  /// finite and continuous; far from the surface only its sign matters.
  virtual double value(const Point<dim> &point) const = 0;

  virtual unsigned int n_parts() const { return 1; }
  virtual unsigned int n_sides() const { return 1; }

  /// Whether the parts are particles, each of which `Split` makes a body. Otherwise `Split` goes by
  /// connected pieces.
  virtual bool has_particles() const { return false; }

  virtual double side_value(const unsigned int /*part*/, const unsigned int /*side*/,
                            const Point<dim> &point) const
  {
    return value(point);
  }

  /// Appends, in ascending order, at least those parts that reach into `box`.
  virtual void parts_near(const BoundingBox<dim> & /*box*/, std::vector<unsigned int> &parts) const
  {
    parts.push_back(0);
  }

  /// A box around the region, where the source knows one.
  virtual std::optional<BoundingBox<dim>> bounds() const { return std::nullopt; }

  /// The relative rounding error of the source's coordinates. A node that is nearer to the surface
  /// than this, times the size of the box's coordinates, lies on it.
  virtual double precision() const { return 1e-13; }

  /// Whether the gradient of a side is the normal of the surface that it stands for. It is not for
  /// facets and pixels.
  virtual bool is_smooth() const { return true; }
};
} // namespace latincut
