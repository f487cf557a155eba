#include <latincut/geometry/sources/box_tree.h>
#include <latincut/geometry/sources/extent.h>
#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/shapes/round_shapes.h>
#include <latincut/geometry/sources/tables/particle_table.h>

namespace latincut
{
namespace
{
constexpr std::uintmax_t largest_table_mebibytes = 256;

/// The union of balls, one part each.
template <int dim>
class ParticleLevelSet : public LevelSet<dim>
{
public:
  explicit ParticleLevelSet(std::vector<Particle> table)
      : particles(std::move(table)), tree(boxes_around(particles))
  {
  }

  double value(const Point<dim> &point) const override
  {
    return tree.minimum([&](const unsigned int node)
                        { return signed_distance(tree.nodes()[node].box, point); },
                        [&](const unsigned int part) { return side_value(part, 0, point); });
  }

  double side_value(const unsigned int part, const unsigned int /*side*/,
                    const Point<dim> &point) const final
  {
    return point.distance(centre_of(particles[part])) - particles[part].radius;
  }

  std::optional<PlacedPolyhedron<dim>> polyhedron(const unsigned int part,
                                                  const BoundingBox<dim> & /*box*/) const override
  {
    return ball_polyhedron(centre_of(particles[part]), particles[part].radius);
  }

  void parts_near(const BoundingBox<dim> &box, std::vector<unsigned int> &parts) const override
  {
    const auto first_new = static_cast<std::ptrdiff_t>(parts.size());
    // A particle that touches the box stays in whatever the rounding.
    constexpr double relative_margin = 1e-6;
    BoundingBox<dim> wider = box;
    wider.extend(relative_margin * diagonal(box));
    tree.visit([&](const unsigned int node) { return boxes_meet(tree.nodes()[node].box, wider); },
               [&](const unsigned int part)
               {
                 if (signed_distance(wider, centre_of(particles[part])) <= particles[part].radius)
                   parts.push_back(part);
               });
    std::sort(parts.begin() + first_new, parts.end());
  }

  unsigned int n_parts() const override { return static_cast<unsigned int>(particles.size()); }
  bool has_particles() const override { return true; }
  std::optional<BoundingBox<dim>> bounds() const override { return tree.bounds(); }

private:
  static Point<dim> centre_of(const Particle &particle)
  {
    Point<dim> centre;
    for (unsigned int axis = 0; axis < dim; ++axis)
      centre[axis] = particle.centre[axis];
    return centre;
  }

  static std::vector<BoundingBox<dim>> boxes_around(const std::vector<Particle> &particles)
  {
    std::vector<BoundingBox<dim>> boxes;
    boxes.reserve(particles.size());
    for (const Particle &particle : particles)
      boxes.emplace_back(std::make_pair(centre_of(particle), centre_of(particle)))
          .extend(particle.radius);
    return boxes;
  }

  /// No ball within `box` has a smaller signed distance than the box.
  static double signed_distance(const BoundingBox<dim> &box, const Point<dim> &point)
  {
    const auto &[lower, upper] = box.get_boundary_points();
    double greatest = std::numeric_limits<double>::lowest();
    double square = 0;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const double beyond = std::max(lower[axis] - point[axis], point[axis] - upper[axis]);
      greatest = std::max(greatest, beyond);
      square += beyond > 0 ? beyond * beyond : 0;
    }
    return greatest > 0 ? std::sqrt(square) : greatest;
  }

  std::vector<Particle> particles;
  BoxTree<dim> tree;
};

template <int dim>
LevelSetPointer<dim> read_particles(const SourceInput<dim> &input)
{
  const std::filesystem::path file = input.section.path("File");
  if (std::filesystem::file_size(file) > largest_table_mebibytes << 20U)
    throw FileError(
        "it is larger than the limit of " + std::to_string(largest_table_mebibytes) +
        " MiB for a table. Keep only the particles in the mesh's box, and one frame of a dump");
  Packing packing = parse_packing(read_geometry_text(file), dim);
  LevelSetPointer<dim> level_set =
      input.placement.apply(std::make_shared<ParticleLevelSet<dim>>(std::move(packing.particles)));
  check_surface_in_box(input, *level_set);
  for (const std::string &warning : packing.warnings)
    warn_about_file(input, warning);
  return level_set;
}

const AddSource<FileSource> particle_source({".csv", ".tsv", ".txt", ".dump", ".lammpstrj",
                                             ".lammpsdump", ".liggghts", ".lmp"},
                                            [](const auto &input)
                                            { return read_particles(input); });
} // namespace
} // namespace latincut
