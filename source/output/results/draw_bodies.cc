#include <latincut/geometry/clipping.h>
#include <latincut/output/results/draw.h>

#include <deal.II/base/symmetric_tensor.h>

#include <cassert>

namespace latincut
{
namespace
{
/// Of stresses in ParaView's order.
Drawing::Array principal_stresses(const std::vector<double> &stresses)
{
  Drawing::Array result{3, {}, false, {"Max", "Mid", "Min"}};
  for (std::size_t start = 0; start < stresses.size(); start += 6)
  {
    const double *own = &stresses[start];
    const dealii::SymmetricTensor<2, 3> stress({own[0], own[1], own[2], own[3], own[5], own[4]});
    // The cubic's invariants stay in range whatever the units are.
    const double size = stress.norm();
    for (const double value :
         std::isnormal(size) ? dealii::eigenvalues(stress / size) : std::array<double, 3>{})
      result.values.push_back(size * value);
  }
  return result;
}

void name_components(Drawing &drawing)
{
  drawing.point_data.at("displacement").names = {"X", "Y", "Z"};
  for (const char *tensor : {"stress", "strain"})
    drawing.point_data.at(tensor).names = {"XX", "YY", "ZZ", "XY", "YZ", "XZ"};
}

template <int dim>
class BodyDrawer
{
public:
  BodyDrawer(const Bulk<dim> &bulk, const Extent extent, const StressField<dim> *field,
             const std::vector<double> *error_squares)
      : bulk(bulk), cut_mesh(bulk.space.cut_mesh), skin(dim == 3 && extent == Extent::skin),
        field(field), error_squares(error_squares),
        divisions(drawing_divisions<dim>(cut_mesh.settings.degree))
  {
  }

  Drawing run()
  {
    // A whole cell is bounded only on the faces where a surface lies.
    constexpr double least_cosine = 0.9;
    std::vector<unsigned int> bounded(skin ? cut_mesh.parts().size() : 0);
    for (const auto &surface : cut_mesh.surfaces())
      if (skin && (surface.outer.kind == Phase::box_face || surface.outer_cell != no_index))
      {
        const Tensor<1, dim> &normal = surface.points[0].normal;
        for (unsigned int face = 0; face < 2 * dim; ++face)
          if (normal * face_normal<dim>(face) > least_cosine)
          {
            bounded[surface.inner_part] |= 1U << face;
            if (surface.outer_part != no_index)
              bounded[surface.outer_part] |= 1U << (face ^ 1);
          }
      }

    std::optional<Clipping<dim>> clipping;
    for (part = 0; part < cut_mesh.n_owned_parts(); ++part)
    {
      const Part &own = cut_mesh.parts()[part];
      const unsigned int faces = skin ? bounded[part] : 0;
      if (skin && !own.is_cut() && faces == 0)
        continue;
      if (field != nullptr)
        on_part.emplace(*field, part);
      if (own.is_cut() && part == cut_mesh.first_part(own.cell))
        clipping.emplace(cut_mesh.regions, own.box, cut_mesh.content(own.cell), divisions, false,
                         drawing_flatness);
      if (own.is_cut())
        draw_cut(*clipping, faces);
      else
        draw_whole(faces);
    }
    return finish();
  }

private:
  void draw_cut(const Clipping<dim> &clipping, const unsigned int faces)
  {
    const Phase &phase = cut_mesh.parts()[part].phase;
    const std::vector<std::uint32_t> parts =
        parts_of_components(cut_mesh, cut_mesh.parts()[part].cell, clipping, phase);
    const auto is_own = [&](const Phase &other, const std::uint32_t component)
    { return other == phase && component < parts.size() && parts[component] == part; };
    start_part(clipping.vertices.size());
    const auto add = [&](const Drawing::CellType type, auto vertices)
    {
      for (std::uint32_t &vertex : vertices)
        vertex = point_for(vertex, clipping.vertices[vertex].unit);
      add_cell(type, vertices);
    };
    for (const auto &simplex : clipping.simplices)
      if (!skin && is_own(simplex.phase, simplex.component))
        add(dim == 2 ? Drawing::triangle : Drawing::tetrahedron, simplex.vertices);
    for (auto facet : clipping.facets)
      if (skin &&
          (is_own(facet.inner, facet.components[0]) || is_own(facet.outer, facet.components[1])) &&
          (facet.face == no_index || (faces >> facet.face & 1) != 0))
      {
        if (facet.inner != phase)
          std::swap(facet.vertices[0], facet.vertices[1]);
        add(Drawing::triangle, facet.vertices);
      }
  }

  void draw_whole(const unsigned int faces)
  {
    const unsigned int count = cut_mesh.settings.degree;
    start_part(power(count + 1, dim));
    for (unsigned int subcell = 0; subcell < power(count, dim); ++subcell)
    {
      const auto position = grid_position<dim>(subcell, count);
      // Bit a of a corner is its place along axis a.
      const auto at = [&](const unsigned int corner)
      {
        unsigned int node = 0;
        for (unsigned int axis = 0; axis < dim; ++axis)
          node += (position[axis] + (corner >> axis & 1)) * power(count + 1, axis);
        return point_for(node, grid_node<dim>(node, count));
      };
      if (dim == 2)
        add_cell(Drawing::quadrilateral, std::array{at(0), at(1), at(3), at(2)});
      else if (!skin)
        add_cell(Drawing::hexahedron,
                 std::array{at(0), at(1), at(3), at(2), at(4), at(5), at(7), at(6)});
      for (unsigned int face = 0; face < 2 * dim; ++face)
        if (const unsigned int axis = face / 2;
            (faces >> face & 1) != 0 && position[axis] == face % 2 * (count - 1))
        {
          const unsigned int origin = face % 2 << axis;
          const unsigned int first = 1U << (axis + 2 - face % 2) % 3;
          const unsigned int second = 1U << (axis + 1 + face % 2) % 3;
          add_cell(Drawing::quadrilateral,
                   std::array{at(origin), at(origin + first), at(origin + first + second),
                              at(origin + second)});
        }
    }
  }

  void start_part(const std::size_t n_vertices) { part_points.assign(n_vertices, no_index); }

  /// The drawing's point for a vertex of the current part. The cells of a piece share their points.
  std::uint32_t point_for(const std::size_t vertex, const Point<dim> &unit)
  {
    if (part_points[vertex] != no_index)
      return part_points[vertex];
    const Part &own = cut_mesh.parts()[part];
    // Points are the same if they round to the same place on a subdivision of the lattice.
    constexpr int subdivisions = dim == 2 ? 8 : 4096;
    std::uint64_t key = 0;
    for (unsigned int axis = 0; axis < dim; ++axis)
      key = scrambled(
          key + 1 +
          std::llround((own.box.corner[axis] + unit[axis] * own.box.size) * subdivisions));
    const std::uint32_t point = part_points[vertex] = collector.add({key, own.piece, {}});
    const Point<dim> position = bulk.space.lattice.point(own.box, unit);
    if (point == counts.size())
    {
      counts.push_back(0);
      drawing.points.insert(drawing.points.end(),
                            {position[0], position[1], dim == 3 ? position[dim - 1] : 0});
      sums.resize(field != nullptr ? counts.size() : 0);
    }
    ++counts[point];
    if (field == nullptr)
      return point;
    const Jet<dim> jet = on_part.value().displacement.at(unit);
    const auto state = on_part->state(unit, jet);
    sums[point].plastic_strain += on_part->plastic_strain(unit);
    sums[point].displacement += jet.value;
    for (unsigned int component = 0; component < 6; ++component)
    {
      sums[point].state.stress[component] += state.stress[component];
      sums[point].state.strain[component] += state.strain[component];
    }
    return point;
  }

  template <std::size_t count>
  void add_cell(const Drawing::CellType type, const std::array<std::uint32_t, count> &points)
  {
    drawing.add_cell(type, points.data(), count);
    bodies.push_back(cut_mesh.body_of(part));
    levels.push_back(std::ilogb(bulk.space.lattice.base_size / cut_mesh.parts()[part].box.size));
    if (error_squares != nullptr)
      errors.push_back(std::sqrt((*error_squares)[cut_mesh.parts()[part].cell]));
  }

  Drawing finish()
  {
    drawing.cell_data["body"] = {1, std::move(bodies), true};
    drawing.cell_data["refinement_level"] = {1, std::move(levels), true};
    std::vector<std::string> &names = drawing.name_lists["body_names"];
    for (const auto &body : cut_mesh.bodies())
      names.push_back(body.name);
    if (error_squares != nullptr)
      drawing.cell_data["estimated_error"] = {1, std::move(errors)};
    if (field == nullptr)
      return std::move(drawing);
    if (bulk.has_inelastic_pieces())
    {
      auto &plastic_strains = (drawing.point_data["plastic_strain"] = {1, {}}).values;
      for (std::size_t point = 0; point < counts.size(); ++point)
        plastic_strains.push_back(sums[point].plastic_strain / counts[point]);
    }
    auto &displacements = (drawing.point_data["displacement"] = {3, {}}).values;
    auto &stresses = (drawing.point_data["stress"] = {6, {}}).values;
    auto &strains = (drawing.point_data["strain"] = {6, {}}).values;
    auto &von_mises = (drawing.point_data["von_mises"] = {1, {}}).values;
    for (std::size_t point = 0; point < counts.size(); ++point)
    {
      for (unsigned int axis = 0; axis < 3; ++axis)
        displacements.push_back(axis < dim ? sums[point].displacement[axis] / counts[point] : 0);
      // ParaView's order: xx, yy, zz, xy, yz, xz.
      for (const unsigned int component : {0, 1, 2, 5, 3, 4})
      {
        stresses.push_back(sums[point].state.stress[component] / counts[point]);
        strains.push_back(sums[point].state.strain[component] / counts[point]);
      }
      von_mises.push_back(sums[point].state.von_mises() / counts[point]);
    }
    return std::move(drawing);
  }

  struct Sums
  {
    Tensor<1, dim> displacement;
    typename Elasticity<dim>::State state{};
    double plastic_strain = 0;
  };

  const Bulk<dim> &bulk;
  const CutMesh<dim> &cut_mesh;
  bool skin;
  const StressField<dim> *field;
  const std::vector<double> *error_squares;
  unsigned int divisions;

  std::size_t part = 0;
  std::optional<typename StressField<dim>::OnPart> on_part;
  std::vector<std::uint32_t> part_points;

  Drawing drawing;
  NodeCollector collector;
  std::vector<unsigned int> counts;
  std::vector<Sums> sums;
  std::vector<double> bodies;
  std::vector<double> levels;
  std::vector<double> errors;
};
} // namespace

template <int dim>
std::vector<std::uint32_t> parts_of_components(const CutMesh<dim> &cut_mesh,
                                               const std::uint32_t cell,
                                               const Clipping<dim> &clipping, const Phase &phase)
{
  // The middle of a component's largest simplex tells.
  std::vector<std::pair<double, Point<dim>>> largest;
  for (const auto &simplex : clipping.simplices)
    if (simplex.phase == phase)
    {
      largest.resize(std::max<std::size_t>(largest.size(), simplex.component + 1));
      Point<dim> middle;
      for (const std::uint32_t vertex : simplex.vertices)
        middle += clipping.vertices[vertex].unit / (dim + 1);
      if (const double volume = clipping.volume_of(simplex);
          volume >= largest[simplex.component].first)
        largest[simplex.component] = {volume, middle};
    }
  std::vector<std::uint32_t> parts;
  parts.reserve(largest.size());
  for (const auto &entry : largest)
    parts.push_back(cut_mesh.part_at(cell, phase, entry.second));
  return parts;
}

template <int dim>
Drawing draw_bodies(const Bulk<dim> &bulk, const Extent extent, const Vector *displacement,
                    const std::vector<double> *error_squares, const double time)
{
  assert((displacement == nullptr || displacement->size() >= bulk.space.size()) &&
         "each node needs a displacement");
  if (displacement != nullptr)
    return draw_bodies(StressField<dim>(bulk, *displacement, time), extent, error_squares);
  Drawing drawing;
  mpi::together([&] { drawing = BodyDrawer<dim>(bulk, extent, nullptr, error_squares).run(); });
  return drawing;
}

template <int dim>
Drawing draw_bodies(const StressField<dim> &stresses, const Extent extent,
                    const std::vector<double> *error_squares)
{
  Drawing drawing;
  mpi::together(
      [&] { drawing = BodyDrawer<dim>(stresses.bulk, extent, &stresses, error_squares).run(); });
  name_components(drawing);
  drawing.point_data["principal_stress"] =
      principal_stresses(drawing.point_data.at("stress").values);
  return drawing;
}

template Drawing draw_bodies(const StressField<2> &, Extent, const std::vector<double> *);
template Drawing draw_bodies(const StressField<3> &, Extent, const std::vector<double> *);

template std::vector<std::uint32_t> parts_of_components(const CutMesh<2> &, std::uint32_t,
                                                        const Clipping<2> &, const Phase &);
template std::vector<std::uint32_t> parts_of_components(const CutMesh<3> &, std::uint32_t,
                                                        const Clipping<3> &, const Phase &);
template Drawing draw_bodies(const Bulk<2> &, Extent, const Vector *, const std::vector<double> *,
                             double);
template Drawing draw_bodies(const Bulk<3> &, Extent, const Vector *, const std::vector<double> *,
                             double);
} // namespace latincut
