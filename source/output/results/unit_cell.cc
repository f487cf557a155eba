#include <latincut/base/threads.h>
#include <latincut/output/results/quantities.h>
#include <latincut/output/results/unit_cell.h>

#include <deal.II/lac/lapack_full_matrix.h>

namespace latincut
{
namespace
{
/// Collective. Adds `integrate(part)` of each own part to the sum that `place(part)` names.
template <typename Sum, int dim, typename Place, typename Integrate>
std::vector<Sum> sum_over_parts(const CutMesh<dim> &cut_mesh, const std::size_t n_sums,
                                const Place &place, const Integrate &integrate)
{
  std::vector<Sum> sums(n_sums);
  mpi::together(
      [&]
      {
        make_in_parallel(cut_mesh.n_owned_parts(), integrate,
                         [&](const std::size_t part, const Sum &own) { sums[place(part)] += own; });
      });
  mpi::sum_doubles(sums);
  return sums;
}

/// Collective. The integral of the strain over each subsection of "Bodies".
template <int dim>
std::vector<VoigtList<dim>> strains_of_phases(const Solution<dim> &solution)
{
  const Space<dim> &space = solution.bulk.space;
  const auto integrate = [&](const std::size_t part)
  {
    Rule<dim> rule;
    space.cut_mesh.polynomial_rule(part, rule);
    solution.bulk.revolve(part, rule);
    const auto polynomial = space.polynomial(part, solution.displacement);
    Tensor<2, dim> gradient;
    for (const QuadraturePoint<dim> &point : rule)
      gradient += point.weight * polynomial.at(point.unit).gradient;
    VoigtList<dim> strain;
    for (unsigned int component = 0; component < voigt_size<dim>; ++component)
    {
      const auto [i, j] = voigt_axes<dim>(component);
      strain[component] = gradient[i][j] + (i == j ? 0 : gradient[j][i]);
    }
    return strain;
  };
  return sum_over_parts<VoigtList<dim>>(
      space.cut_mesh, space.cut_mesh.regions.claims().size(),
      [&](const std::size_t part) { return space.cut_mesh.parts()[part].phase.index; }, integrate);
}

/// Collective. For each axis that is not periodic, the mean slope of the displacement from one face
/// of the box to the other. It has none unless bodies fill both faces.
template <int dim>
std::array<std::optional<Tensor<1, dim>>, dim> slopes_between_faces(const Solution<dim> &solution)
{
  const Space<dim> &space = solution.bulk.space;
  struct Face
  {
    Tensor<1, dim> displacement;
    double area = 0;
  };
  std::vector<Face> faces(2 * std::size_t{dim});
  for (const auto &surface : space.cut_mesh.surfaces())
    if (surface.outer.kind == Phase::box_face &&
        !space.cut_mesh.regions.is_periodic_face(surface.outer))
    {
      const auto polynomial = space.polynomial(surface.inner_part, solution.displacement);
      const CellBox &cell = space.cut_mesh.parts()[surface.inner_part].box;
      for (const SurfacePoint<dim> &point : surface.points)
      {
        faces[surface.outer.index].displacement +=
            point.weight * polynomial.at(space.lattice.unit(cell, point.position)).value;
        faces[surface.outer.index].area += point.weight;
      }
    }
  mpi::sum_doubles(faces);
  constexpr double all_but_rounding = 1 - 1e-6;
  const BoundingBox<dim> &box = space.lattice.box;
  std::array<std::optional<Tensor<1, dim>>, dim> slopes;
  for (std::size_t axis = 0; axis < dim; ++axis)
    if (const Face &lower = faces[2 * axis], &upper = faces[2 * axis + 1];
        std::min(lower.area, upper.area) * box.side_length(axis) > all_but_rounding * box.volume())
      slopes[axis] = (upper.displacement - lower.displacement) / box.volume();
  return slopes;
}

/// Nothing if the matrix is singular, as that of a cell which slides or has come apart.
template <int size>
std::optional<Tensor<2, size>> inverse_if_regular(const Tensor<2, size> &matrix,
                                                  const double least_singular_value)
{
  dealii::LAPACKFullMatrix<double> copy(size);
  for (unsigned int entry = 0; entry < size * size; ++entry)
    copy(entry / size, entry % size) = matrix[entry / size][entry % size];
  dealii::LAPACKFullMatrix<double> decomposed = copy;
  decomposed.compute_svd();
  if (!(decomposed.singular_value(size - 1) > least_singular_value))
    return std::nullopt;
  copy.invert();
  Tensor<2, size> inverse;
  for (unsigned int entry = 0; entry < size * size; ++entry)
    inverse[entry / size][entry % size] = copy(entry / size, entry % size);
  return inverse;
}

/// Integrals over the elastic bodies.
template <int dim>
struct MaterialSums
{
  VoigtMatrix<dim> stiffness;
  VoigtMatrix<dim> compliance;
  double volume = 0;

  MaterialSums &operator+=(const MaterialSums &other)
  {
    stiffness += other.stiffness;
    compliance += other.compliance;
    volume += other.volume;
    return *this;
  }
};

/// Collective.
template <int dim>
MaterialSums<dim> integrate_materials(const Bulk<dim> &bulk)
{
  const CutMesh<dim> &cut_mesh = bulk.space.cut_mesh;
  const auto integrate = [&](const std::size_t part)
  {
    const Part &own = cut_mesh.parts()[part];
    MaterialSums<dim> sums;
    if (bulk.is_rigid(own.piece))
      return sums;
    Rule<dim> rule = {{{}, own.volume}};
    if (bulk.model(part).uniform() == nullptr)
      bulk.material_rule(part, rule);
    for (const QuadraturePoint<dim> &point : rule)
    {
      // The whole law, also where the pressure is an unknown of its own.
      const MaterialPoint<dim> material(bulk.model(part),
                                        bulk.space.lattice.point(own.box, point.unit));
      VoigtMatrix<dim> matrix;
      for (unsigned int row = 0; row < voigt_size<dim>; ++row)
        for (unsigned int column = 0; column < voigt_size<dim>; ++column)
        {
          const auto [i, j] = voigt_axes<dim>(row);
          const auto [k, l] = voigt_axes<dim>(column);
          matrix[row][column] = material.tangent()[i][j][k][l];
        }
      sums +=
          {point.weight * matrix,
           point.weight * inverse_if_regular(matrix, 0).value_or(VoigtMatrix<dim>()), point.weight};
    }
    return sums;
  };
  return sum_over_parts<MaterialSums<dim>>(
      cut_mesh, 1, [](std::size_t /*part*/) { return 0; }, integrate)[0];
}

template <int dim>
Json engineering_constants(const VoigtMatrix<dim> &compliance)
{
  Json constants = Json::object();
  for (unsigned int axis = 0; axis < dim; ++axis)
    constants[text("E_", "xyz"[axis])] = 1 / compliance[axis][axis];
  for (unsigned int shear = dim; shear < voigt_size<dim>; ++shear)
    constants["G_" + voigt_name<dim>(shear)] = 1 / compliance[shear][shear];
  for (unsigned int shear = dim; shear < voigt_size<dim>; ++shear)
  {
    const auto [pulled, across] = voigt_axes<dim>(shear);
    constants["nu_" + voigt_name<dim>(shear)] =
        -compliance[across][pulled] / compliance[pulled][pulled];
  }
  return constants;
}

Json by_component(const Json &list)
{
  Json named = Json::object();
  for (unsigned int component = 0; component < list.size(); ++component)
    named[list.size() == voigt_size<2> ? voigt_name<2>(component) : voigt_name<3>(component)] =
        list[component];
  return named;
}

/// What is far below the largest entry is only the iteration's noise, and would hide the pattern.
Json without_noise(Json list, const double largest)
{
  constexpr double least_share = 1e-7;
  for (Json &entry : list)
    if (entry.is_number() && std::abs(entry.get<double>()) < least_share * largest)
      entry = 0;
  return list;
}

double largest_entry(const Json &list)
{
  double largest = 0;
  for (const Json &entry : list.flatten())
    largest = std::max(largest, entry.is_number() ? std::abs(entry.get<double>()) : 0);
  return largest;
}
} // namespace

template <int dim>
Json measure_unit_cell(const Solution<dim> &solution, const CellLoading<dim> &loading,
                       const Json &bodies)
{
  const CutMesh<dim> &cut_mesh = solution.bulk.space.cut_mesh;
  const MeanStrain<dim> &mean_strain = solution.local.mean_strain;
  const std::vector<VoigtList<dim>> strains = strains_of_phases(solution);
  std::vector<VoigtList<dim>> stresses(strains.size());
  std::vector<double> volumes(strains.size());
  VoigtList<dim> in_bodies;
  for (const Body &body : cut_mesh.bodies())
  {
    const Json &results = bodies[body.name];
    volumes[body.claim] += results["volume"].get<double>();
    for (unsigned int component = 0; component < voigt_size<dim>; ++component)
    {
      const auto [i, j] = voigt_axes<dim>(component);
      const double integral =
          results["volume"].get<double>() * results["mean_stress"][i][j].template get<double>();
      stresses[body.claim][component] += integral;
      in_bodies[component] += integral / mean_strain.volume;
    }
  }

  Json cell = {{"strain", to_json(mean_strain.value())},
               {"stress", to_json(mean_strain.stress(solution.local.all_tractions()))}};
  const auto slopes = slopes_between_faces(solution);
  for (unsigned int component = 0; component < voigt_size<dim>; ++component)
  {
    if (loading.is_periodic[component])
      continue;
    cell["stress"][component] = in_bodies[component];
    // Along a periodic axis, the components across the others have no mean slope.
    const auto [i, j] = voigt_axes<dim>(component);
    const auto slope = [&](const unsigned int of, const unsigned int along) -> double
    {
      if (cut_mesh.regions.periodicity.along(along))
        return 0;
      return slopes[along] ? (*slopes[along])[of] : NAN;
    };
    const double strain = slope(i, j) + (i == j ? 0 : slope(j, i));
    cell["strain"][component] = std::isnan(strain) ? Json() : Json(strain);
  }
  for (std::size_t claim = 0; claim < volumes.size(); ++claim)
    cell["phases"][cut_mesh.regions.claims()[claim].section.name()] = {
        {"volume_fraction", volumes[claim] / mean_strain.volume},
        {"strain", to_json(strains[claim] / volumes[claim])},
        {"stress", to_json(stresses[claim] / volumes[claim])}};
  return cell;
}

template <int dim>
Json describe_stiffness(const Bulk<dim> &bulk, const double volume,
                        const VoigtMatrix<dim> &stiffness,
                        const std::optional<VoigtList<dim>> &thermal_stress)
{
  const MaterialSums<dim> sums = integrate_materials(bulk);
  double filled = 0;
  bool has_rigid_piece = false;
  for (std::size_t piece = 0; piece < bulk.volumes().size(); ++piece)
  {
    filled += bulk.volumes()[piece];
    has_rigid_piece = has_rigid_piece || bulk.is_rigid(piece);
  }
  const VoigtMatrix<dim> of_solid =
      inverse_if_regular(sums.compliance / filled, 0).value_or(VoigtMatrix<dim>());

  Json result = {{"stiffness", to_json(stiffness)}};
  // A stiffness below this share of the largest cannot be told from none. The materials' own bounds
  // that scale, for a cell that has come apart or that holds far stiffer bodies.
  constexpr double least_share = 1e-6;
  const double scale = std::clamp(stiffness.norm(), least_share * of_solid.norm(), of_solid.norm());
  if (const auto compliance = inverse_if_regular(stiffness, least_share * scale))
  {
    result["engineering_constants"] = engineering_constants<dim>(*compliance);
    result["thermal_expansion"] =
        to_json(thermal_stress ? -(*compliance * *thermal_stress) : VoigtList<dim>());
  }
  if (!has_rigid_piece)
    result["voigt_bound"] = to_json(sums.stiffness / volume);
  constexpr double all_but_rounding = 1 - 1e-6;
  result["reuss_bound"] =
      to_json(filled > all_but_rounding * volume ? of_solid : VoigtMatrix<dim>());
  return result;
}

Json unit_cell_columns(const Json &unit_cell)
{
  return {{"strain", by_component(unit_cell["strain"])},
          {"stress", by_component(unit_cell["stress"])}};
}

std::string unit_cell_text(const Json &unit_cell)
{
  const auto add_row = [](Table &table, const char *title, const std::string &name,
                          const Json &list, const Json &scale)
  {
    Json row = {{title, name}};
    row.update(by_component(without_noise(list, largest_entry(scale))));
    table.add_row(row);
  };
  Table means;
  for (const char *key : {"strain", "stress"})
  {
    add_row(means, "mean", key, unit_cell[key], unit_cell[key]);
    for (const auto &phase : unit_cell["phases"].items())
      add_row(means, "mean", text(key, " in ", phase.key()), phase.value()[key],
              phase.value()[key]);
  }
  std::string result = '\n' + means.aligned();
  if (!unit_cell.contains("stiffness"))
    return result;

  for (const auto &[key, title] :
       {std::pair("stiffness", "effective stiffness"), std::pair("voigt_bound", "Voigt bound"),
        std::pair("reuss_bound", "Reuss bound")})
  {
    if (!unit_cell.contains(key))
      continue;
    Table matrix;
    const Json rows = by_component(unit_cell[key]);
    for (const auto &row : rows.items())
      add_row(matrix, title, row.key(), row.value(), unit_cell[key]);
    result += '\n' + matrix.aligned();
  }
  if (!unit_cell.contains("engineering_constants"))
    return result + "\n  The matrix is singular, so it has no engineering constants.\n";
  Table constants;
  constants.add_row(unit_cell["engineering_constants"]);
  result += '\n' + constants.aligned();
  const Json &expansion = unit_cell["thermal_expansion"];
  if (largest_entry(expansion) == 0)
    return result;
  Table thermal;
  add_row(thermal, "effective", "thermal expansion", expansion, expansion);
  return result + '\n' + thermal.aligned();
}

template Json measure_unit_cell(const Solution<2> &, const CellLoading<2> &, const Json &);
template Json measure_unit_cell(const Solution<3> &, const CellLoading<3> &, const Json &);
template Json describe_stiffness<2>(const Bulk<2> &, double, const VoigtMatrix<2> &,
                                    const std::optional<VoigtList<2>> &);
template Json describe_stiffness<3>(const Bulk<3> &, double, const VoigtMatrix<3> &,
                                    const std::optional<VoigtList<3>> &);
} // namespace latincut
