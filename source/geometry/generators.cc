#include <latincut/geometry/cut_cell.h>
#include <latincut/geometry/lagrange.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/hp/q_collection.h>
#include <deal.II/non_matching/quadrature_generator.h>

namespace latincut
{
namespace
{
/// A level set's interpolant on the unit cell, or on one of its faces.
template <int dim>
class UnitCellPolynomial : public dealii::Function<dim>
{
public:
  UnitCellPolynomial(std::vector<double> values, const unsigned int degree)
      : basis(degree), nodal(std::move(values))
  {
  }

  double value(const Point<dim> &unit, unsigned int /*component*/) const override
  {
    return basis.evaluate(nodal.data(), basis.factors(unit));
  }

  Tensor<1, dim> gradient(const Point<dim> &unit, unsigned int /*component*/) const override
  {
    const auto factors = basis.factors(unit);
    Tensor<1, dim> result;
    for (unsigned int axis = 0; axis < dim; ++axis)
      result[axis] = basis.evaluate(nodal.data(), factors, basis.along(axis));
    return result;
  }

  dealii::SymmetricTensor<2, dim> hessian(const Point<dim> &unit,
                                          unsigned int /*component*/) const override
  {
    const auto factors = basis.factors(unit);
    dealii::SymmetricTensor<2, dim> result;
    for (unsigned int first = 0; first < dim; ++first)
      for (unsigned int second = first; second < dim; ++second)
        result[first][second] = basis.evaluate(nodal.data(), factors, basis.along(first, second));
    return result;
  }

private:
  Lagrange<dim> basis;
  std::vector<double> nodal;
};

template <int dim>
struct Generators
{
  static dealii::hp::QCollection<1> gauss_rules()
  {
    dealii::hp::QCollection<1> rules;
    for (unsigned int count = 1; count <= most_gauss_points; ++count)
      rules.push_back(dealii::QGauss<1>(count));
    return rules;
  }

  dealii::hp::QCollection<1> rules = gauss_rules();
  dealii::NonMatching::QuadratureGenerator<dim> cell{rules};
  dealii::NonMatching::FaceQuadratureGenerator<dim> face{rules};
};

/// For each multilinear shape function N, the integral of grad N over the inside less that of N n
/// over its boundary, which should vanish.
template <int dim>
class DivergenceDefect
{
public:
  void add_volume(const Point<dim> &unit, const double weight)
  {
    const auto factors = basis.factors(unit);
    for (unsigned int axis = 0; axis < dim; ++axis)
      add(factors, basis.along(axis), axis, weight);
  }

  void add_boundary(const Point<dim> &unit, const Tensor<1, dim> &area)
  {
    const auto factors = basis.factors(unit);
    for (unsigned int axis = 0; axis < dim; ++axis)
      add(factors, {}, axis, -area[axis]);
  }

  double largest() const
  {
    double result = 0;
    for (const Tensor<1, dim> &defect : defects)
      result = std::max(result, defect.norm());
    return result;
  }

private:
  void add(const typename Lagrange<dim>::Factors &factors,
           const std::array<unsigned int, dim> &orders, const unsigned int axis,
           const double weight)
  {
    double shapes[max_nodes<dim>];
    basis.derivatives(factors, orders, shapes);
    for (unsigned int node = 0; node < defects.size(); ++node)
      defects[node][axis] += weight * shapes[node];
  }

  Lagrange<dim> basis{1};
  std::array<Tensor<1, dim>, 1U << dim> defects;
};
} // namespace

template <int dim>
std::optional<CutCell<dim>> cut_with_generators(const Mesh<dim> &mesh, const Regions<dim> &regions,
                                                const std::size_t cell, const CellContent &content,
                                                const CutSettings &settings)
{
  const Side side = content.sides.front();
  const CellBox &box = mesh.cells()[cell].box;
  std::vector<double> values = interpolate(regions, side, mesh.cells()[cell], settings.degree);
  // The generators' tolerances are absolute.
  const auto by_size = [](const double first, const double second)
  { return std::abs(first) < std::abs(second); };
  const double largest = std::abs(*std::max_element(values.begin(), values.end(), by_size));
  if (std::abs(*std::min_element(values.begin(), values.end(), by_size)) <= 1e-9 * largest)
    return std::nullopt;
  for (double &value : values)
    value /= largest;
  const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
  const bool clearly_cut = *least < -0.05 && *greatest > 0.05;
  const UnitCellPolynomial<dim> polynomial(std::move(values), settings.degree);
  const BoundingBox<dim> unit_box = dealii::create_unit_bounding_box<dim>();

  // With fewer points a plane in 3D is not integrated exactly.
  const unsigned int count = settings.degree + 2;
  thread_local Generators<dim> generators;
  generators.cell.set_1D_quadrature(count - 1);
  generators.face.set_1D_quadrature(count - 1);
  generators.cell.generate(polynomial, unit_box);

  DivergenceDefect<dim> defect;
  std::array<typename CutCell<dim>::Volume, 2> halves = {
      {{regions.phase(side.region, side.part), {}}, {content.base, {}}}};
  for (unsigned int half = 0; half < 2; ++half)
  {
    const auto &rule = half == 0 ? generators.cell.get_inside_quadrature()
                                 : generators.cell.get_outside_quadrature();
    for (unsigned int point = 0; point < rule.size(); ++point)
    {
      halves[half].rule.push_back(
          {rule.point(point), rule.weight(point) * mesh.lattice.volume(box)});
      if (half == 0)
        defect.add_volume(rule.point(point), rule.weight(point));
    }
  }

  CutCell<dim> result;
  result.whole = halves[0].rule.empty() || halves[1].rule.empty();
  // Half a cell that is lost whole leaves no defect.
  if (result.whole && clearly_cut)
    return std::nullopt;
  for (unsigned int face = 0; face < 2 * dim; ++face)
  {
    generators.face.generate(polynomial, unit_box, face);
    for (unsigned int half = 0; half < 2; ++half)
    {
      const auto &rule = half == 0 ? generators.face.get_inside_quadrature()
                                   : generators.face.get_outside_quadrature();
      if (rule.size() == 0 || halves[half].rule.empty())
        continue;
      halves[half].faces |= 1U << face;
      const bool wanted = halves[half].phase.is_body() && mesh.lattice.on_boundary(box, face);
      if (wanted)
        result.surfaces.push_back({halves[half].phase, {Phase::box_face, face}, no_index, {}, {}});
      for (unsigned int point = 0; point < rule.size(); ++point)
      {
        // deal.II numbers a face's coordinates cyclically, from the axis after its normal.
        Point<dim> unit;
        unit[face / 2] = face % 2;
        for (unsigned int other = 0; other + 1 < dim; ++other)
          unit[(face / 2 + 1 + other) % dim] = rule.point(point)[other];
        const Tensor<1, dim> area = rule.weight(point) * face_normal<dim>(face);
        if (half == 0)
          defect.add_boundary(unit, area);
        if (wanted)
          result.surfaces.back().points.push_back(surface_point(mesh.lattice, box, unit, area));
      }
    }
  }

  const auto &surface = generators.cell.get_surface_quadrature();
  for (unsigned int point = 0; point < surface.size(); ++point)
    defect.add_boundary(surface.point(point), surface.weight(point) * surface.normal_vector(point));
  if (!(defect.largest() < 3e-4))
    return std::nullopt;

  const unsigned int inner = halves[0].phase < halves[1].phase ? 0 : 1;
  if (settings.interface_points > 0 && halves[1 - inner].phase.is_body())
  {
    generators.cell.set_1D_quadrature(settings.interface_points - 1);
    generators.cell.generate(polynomial, unit_box);
  }
  if (!result.whole && surface.size() > 0)
  {
    result.surfaces.push_back({halves[inner].phase, halves[1 - inner].phase, no_index, side, {}});
    for (unsigned int point = 0; point < surface.size(); ++point)
      result.surfaces.back().points.push_back(surface_point(
          mesh.lattice, box, surface.point(point),
          (inner == 0 ? 1 : -1) * surface.weight(point) * surface.normal_vector(point)));
  }
  for (auto &half : halves)
    if (half.phase.is_body() && !half.rule.empty())
      result.volumes.push_back(std::move(half));
  return result;
}

template std::optional<CutCell<2>> cut_with_generators(const Mesh<2> &, const Regions<2> &,
                                                       std::size_t, const CellContent &,
                                                       const CutSettings &);
template std::optional<CutCell<3>> cut_with_generators(const Mesh<3> &, const Regions<3> &,
                                                       std::size_t, const CellContent &,
                                                       const CutSettings &);
} // namespace latincut
