#pragma once

#include <latincut/geometry/polyhedron.h>

#include <optional>
#include <string>
#include <vector>

namespace latincut
{
/// What a CAD file says of one of its solids.
struct PartLabel
{
  std::string name;
  /// Its place in the file, from 1.
  unsigned int number;
  double volume;
};

/// A region of space, given by a function that is negative inside. All members are thread-safe.
///
/// A region may be the union of parts, such as particles, of which a later one covers the earlier
/// ones. A part is where all of its sides are negative. Cutting by each side on its own keeps the
/// edges between sides sharp. A part of a CAD file or of a segmented image is a polyhedron instead,
/// whose faces are its sides.
template <int dim>
class LevelSet
{
public:
  virtual ~LevelSet() = default;

  /// The whole region's function: the least over the parts of the greatest over the sides. It is
  /// finite and continuous; far from the surface only its sign matters.
  virtual double value(const Point<dim> &point) const = 0;

  /// Whether value() is negative, which a source may know sooner.
  virtual bool contains(const Point<dim> &point) const { return value(point) < 0; }

  virtual unsigned int n_parts() const { return 1; }
  virtual unsigned int n_sides() const { return 1; }

  /// Whether the parts are particles, each of which `Split` makes a body. Otherwise `Split` goes by
  /// connected pieces.
  virtual bool has_particles() const { return false; }

  /// In a periodic box the parts may be copies of fewer originals, in the order of those.
  virtual unsigned int n_originals() const { return n_parts(); }
  virtual unsigned int original_of(const unsigned int part) const { return part; }
  /// The first part that copies an original, and the one after the last.
  virtual std::pair<unsigned int, unsigned int> copies_of(const unsigned int original) const
  {
    return {original, original + 1};
  }

  /// The number that `Split` gives a particle's body. It rises with the original.
  virtual std::uint32_t particle_number(const unsigned int original) const { return original + 1; }

  virtual double side_value(const unsigned int /*part*/, const unsigned int /*side*/,
                            const Point<dim> &point) const
  {
    return value(point);
  }

  /// The side that bounds a part near a point.
  virtual unsigned int side_at(const unsigned int part, const Point<dim> &point) const
  {
    unsigned int outermost = 0;
    for (unsigned int side = 1; side < n_sides(); ++side)
      if (side_value(part, side, point) >= side_value(part, outermost, point))
        outermost = side;
    return outermost;
  }

  /// A function that is negative in one part.
  virtual double part_value(const unsigned int part, const Point<dim> &point) const
  {
    return side_value(part, side_at(part, point), point);
  }

  /// The outward normal of a side near its surface, if the source knows it better than differences
  /// of side_value() tell.
  virtual std::optional<Tensor<1, dim>> side_normal(const unsigned int /*part*/,
                                                    const unsigned int /*side*/,
                                                    const Point<dim> & /*point*/) const
  {
    return std::nullopt;
  }

  /// The part as facets, whose faces are numbered like its sides; it need be right only within
  /// `box`. Cells are always cut by a solid's own facets, and by those of a ball or a cylinder if
  /// they are too large to see it by their nodes.
  virtual std::optional<PlacedPolyhedron<dim>> polyhedron(const unsigned int /*part*/,
                                                          const BoundingBox<dim> & /*box*/) const
  {
    return std::nullopt;
  }

  /// Null unless the part is a solid of a CAD file, or an outline.
  virtual const PartLabel *label(const unsigned int /*part*/) const { return nullptr; }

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

  /// Of the smoothed labels of an image, the edge of a cube as large as a pixel; else 0. What is
  /// far smaller than that is a crumb that smoothing has left where surfaces fold.
  virtual double pixel_size() const { return 0; }

  /// Whether the gradient of a side is the normal of the surface that it stands for. It is not for
  /// interpolated pixels.
  virtual bool is_smooth() const { return true; }
};
} // namespace latincut
