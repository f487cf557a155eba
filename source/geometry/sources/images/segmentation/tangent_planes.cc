#include <latincut/geometry/sources/images/segmentation/tangent_planes.h>

namespace latincut
{
namespace
{
/// The zeros of h - sum c_i t_i(u, h), where h is the height above a plane and u the position in
/// it. The first dim terms make a plane. The next, |u|^2 + h^2, makes any sphere, and the last ones
/// bend it unevenly: u^3 in 2D, and u^2 - v^2 and u v in 3D.
template <int dim>
class LocalSurface
{
public:
  static constexpr unsigned int most_terms = 2 * dim;
  using Terms = std::array<double, most_terms>;

  LocalSurface(const Point<dim> &origin, const Tensor<1, dim> &normal, const double radius)
      : origin(origin), radius(radius)
  {
    const auto tangents = tangents_to(normal);
    for (unsigned int axis = 0; axis + 1 < dim; ++axis)
      frame[axis] = tangents[axis] / radius;
    frame[dim - 1] = normal / radius;
  }

  void add_sample(const Point<dim> &point, const double weight)
  {
    const Tensor<1, dim> local = frame * (point - origin);
    const Terms terms = terms_at(local);
    for (unsigned int row = 0; row < most_terms; ++row)
    {
      right_side[row] += weight * terms[row] * local[dim - 1];
      for (unsigned int column = row; column < most_terms; ++column)
        matrix[row][column] += weight * terms[row] * terms[column];
    }
  }

  /// Least squares with the first terms. Returns whether the samples determine them.
  bool fit(const unsigned int n_terms)
  {
    constexpr double least_pivot = 1e-4;
    std::array<Terms, most_terms> upper = matrix;
    coefficients = {};
    std::copy_n(right_side.begin(), n_terms, coefficients.begin());
    for (unsigned int pivot = 0; pivot < n_terms; ++pivot)
    {
      if (!(upper[pivot][pivot] > least_pivot * matrix[0][0]))
        return false;
      for (unsigned int row = pivot + 1; row < n_terms; ++row)
      {
        const double factor = upper[pivot][row] / upper[pivot][pivot];
        coefficients[row] -= factor * coefficients[pivot];
        for (unsigned int column = row; column < n_terms; ++column)
          upper[row][column] -= factor * upper[pivot][column];
      }
    }
    for (unsigned int row = n_terms; row-- > 0;)
    {
      for (unsigned int column = row + 1; column < n_terms; ++column)
        coefficients[row] -= upper[row][column] * coefficients[column];
      coefficients[row] /= upper[row][row];
    }
    return true;
  }

  /// One Newton step from a point towards the surface.
  Plane<dim> tangent_plane(const Point<dim> &point) const
  {
    const Tensor<1, dim> local = frame * (point - origin);
    const Terms terms = terms_at(local);
    double value = local[dim - 1];
    for (unsigned int term = 0; term < most_terms; ++term)
      value -= coefficients[term] * terms[term];
    Tensor<1, dim> slope = -2 * coefficients[dim] * local;
    slope[dim - 1] += 1;
    if constexpr (dim == 2)
      slope[0] -= coefficients[1] + 3 * coefficients[3] * local[0] * local[0];
    else
    {
      slope[0] -= coefficients[1] + 2 * coefficients[4] * local[0] + coefficients[5] * local[1];
      slope[1] -= coefficients[2] - 2 * coefficients[4] * local[1] + coefficients[5] * local[0];
    }
    const double scale = radius / slope.norm();
    const Tensor<1, dim> normal = scale * (slope * frame);
    return {point - scale * value * normal, normal};
  }

private:
  static Terms terms_at(const Tensor<1, dim> &local)
  {
    const double u = local[0];
    if constexpr (dim == 2)
      return {1, u, local.norm_square(), u * u * u};
    else
      return {1, u, local[1], local.norm_square(), u * u - local[1] * local[1], u * local[1]};
  }

  Point<dim> origin;
  double radius;
  Tensor<2, dim> frame;
  /// The upper half of the normal equations.
  std::array<Terms, most_terms> matrix = {};
  Terms right_side = {};
  Terms coefficients = {};
};

/// The weighted mean of the fits that cover one face. Across a corner they disagree, and the
/// largest one decides.
template <int dim>
struct BlendedPlane
{
  Tensor<1, dim> origin;
  Tensor<1, dim> normal;
  double weight = 0;
  double largest = 0;

  void add(const Plane<dim> &plane, const double size, const double share)
  {
    constexpr double agreeing_cosine = 0.9;
    if (plane.normal * normal < agreeing_cosine * weight)
    {
      if (size <= largest)
        return;
      *this = {};
    }
    // The variance of a fitted slope falls with the third power of the window's size.
    const double own = share * size * size * size;
    origin += own * plane.origin;
    normal += own * plane.normal;
    weight += own;
    largest = std::max(largest, size);
  }
};

template <int dim>
class WindowFits
{
public:
  explicit WindowFits(const PixelNet<dim> &net)
      : blends(net.faces.size()), faces(net.faces), last_visit(faces.size()), last_fit(faces.size())
  {
    constexpr double least_radius = 1.6;
    constexpr double growth = 1.5;
    constexpr unsigned int n_scales = dim == 2 ? 11 : 8;
    radius = least_radius;
    for (scale = 0; scale < n_scales; ++scale, radius *= growth)
    {
      has_window.assign(faces.size(), false);
      // Where two smaller sizes have failed, a larger one will too.
      for (std::uint32_t seed = 0; seed < faces.size(); ++seed)
        if (!has_window[seed] && !faces[seed].is_on_border() && last_fit[seed] + 2U >= scale)
          try_window(seed);
    }
  }

  std::vector<BlendedPlane<dim>> blends;

private:
  using Face = typename PixelNet<dim>::Face;

  /// In pixels: a fit must hold this far beyond its samples. The first face past a corner could
  /// otherwise be taken for the step of a gentle slope.
  static constexpr double proving_margin = 1;

  double distance(const std::uint32_t face) const { return faces[face].centre.distance(middle); }

  /// Adds to the window the faces that adjoin it, lie within `reach` and are accepted.
  template <typename Accept>
  void spread(const double reach, const Accept &accept)
  {
    ++visit;
    for (const std::uint32_t face : window)
      last_visit[face] = visit;
    for (std::size_t next = 0; next < window.size(); ++next)
      for (const std::uint32_t other : faces[window[next]].neighbours)
        if (other != PixelNet<dim>::none && std::exchange(last_visit[other], visit) != visit &&
            faces[other].centre.distance_square(middle) <= reach * reach && accept(other))
          window.push_back(other);
  }

  /// Whether the surface passes between the centres of the face's two pixels.
  bool parts_pixels(const LocalSurface<dim> &surface, const std::uint32_t index) const
  {
    const Face &face = faces[index];
    const Plane<dim> plane = surface.tangent_plane(face.centre);
    return std::abs(plane.height(face.centre)) <=
           pixel_misfit + face.sense * plane.normal[face.axis] / 2;
  }

  void try_window(const std::uint32_t seed)
  {
    middle = faces[seed].centre;
    window = {seed};
    spread(radius + proving_margin, [](std::uint32_t /*face*/) { return true; });
    Tensor<1, dim> area;
    for (const std::uint32_t face : window)
      area[faces[face].axis] += faces[face].sense;
    // A window that is more than a hemisphere has no plane to stand on.
    constexpr double least_projection = 0.3;
    const bool fits = area.norm() >= least_projection * static_cast<double>(window.size()) &&
                      fit_window(area / area.norm());
    // Faces within this share of the radius seed no window of their own; fewer after a failed fit.
    constexpr double spacing_over_radius = dim == 2 ? 0.25 : 0.6;
    constexpr double closer_after_failure = 0.8;
    const double spacing = spacing_over_radius * (fits ? 1 : closer_after_failure) * radius;
    for (const std::uint32_t face : window)
      if (distance(face) <= spacing)
        has_window[face] = true;
  }

  bool fit_window(const Tensor<1, dim> &normal)
  {
    LocalSurface<dim> surface(middle, normal, radius);
    for (const std::uint32_t face : window)
      if (const double share = distance(face) / radius; share <= 1)
      {
        // The surface misses a face's centre by up to half a pixel along the face's own axis, so
        // the risers of a gentle slope tell most.
        constexpr double least_variance = 0.1;
        constexpr double taper = 0.8;
        const double cosine = normal[faces[face].axis];
        surface.add_sample(faces[face].centre,
                           (1 - taper * share * share) / (cosine * cosine + least_variance));
      }
    for (unsigned int n_terms = dim; n_terms <= LocalSurface<dim>::most_terms;
         n_terms = n_terms == dim ? dim + 1 : n_terms + dim - 1)
      if (surface.fit(n_terms) &&
          std::all_of(window.rbegin(), window.rend(),
                      [&](const std::uint32_t face) { return parts_pixels(surface, face); }))
      {
        blend(surface);
        return true;
      }
    return false;
  }

  /// A fit also serves beyond its window, as far as it holds, which takes it up to a corner.
  void blend(const LocalSurface<dim> &surface)
  {
    constexpr double reach_in_radii = 1.8;
    constexpr double outer_share = 0.02;
    constexpr double outer_standing = 0.7;
    const double size = std::pow(static_cast<double>(window.size()), 1. / (dim - 1));
    const std::size_t n_proven = window.size();
    const double reach = reach_in_radii * radius + proving_margin;
    spread(reach, [&](const std::uint32_t face) { return parts_pixels(surface, face); });
    const auto bell = [](const double share)
    { return std::pow(std::max(0., 1 - share * share), 2); };
    for (std::size_t place = 0; place < window.size(); ++place)
    {
      const std::uint32_t face = window[place];
      const double standing = place < n_proven ? 1 : outer_standing;
      blends[face].add(surface.tangent_plane(faces[face].centre), standing * size,
                       bell(distance(face) / radius) + outer_share * bell(distance(face) / reach));
      last_fit[face] = scale;
    }
  }

  const std::vector<Face> &faces;
  /// For each face: the last call of spread() that met it, and the last scale that fitted it.
  std::vector<std::uint32_t> last_visit;
  std::vector<std::uint8_t> last_fit;
  /// For each face, whether a window of the present scale has its middle nearby.
  std::vector<bool> has_window;
  std::uint32_t visit = 0;
  unsigned int scale = 0;
  double radius = 0;
  Point<dim> middle;
  std::vector<std::uint32_t> window;
};

/// Whether the net goes on across an edge as the stairs of a slope do, of which either the treads
/// or the risers are one pixel long.
template <int dim>
bool starts_stairs(const PixelNet<dim> &net, const typename PixelNet<dim>::Face &tread,
                   const unsigned int edge)
{
  constexpr std::uint32_t none = PixelNet<dim>::none;
  constexpr unsigned int longest_riser = 64;
  std::uint32_t next = tread.neighbours[edge];
  if (next == none || net.faces[next].axis == tread.axis)
    return false;
  const auto &riser = net.faces[next];
  const unsigned int onwards = 2 * ((tread.axis + dim - riser.axis - 1) % dim) +
                               (riser.centre[tread.axis] > tread.centre[tread.axis] ? 1 : 0);
  const std::uint32_t behind = tread.neighbours[edge ^ 1U];
  const bool is_short = behind == none || net.faces[behind].axis != tread.axis;
  for (unsigned int length = 0; length < (is_short ? longest_riser : 1) && next != none &&
                                net.faces[next].axis == riser.axis;
       ++length)
    next = net.faces[next].neighbours[onwards];
  return next != none && net.faces[next].normal() == tread.normal();
}

/// For each face, whether it lies on a flat from which no stairs lead. That is the side of a block,
/// however well a curved fit may do.
template <int dim>
std::vector<bool> find_block_sides(const PixelNet<dim> &net)
{
  std::vector<bool> is_side(net.faces.size(), true);
  std::vector<std::uint32_t> open;
  for (std::uint32_t face = 0; face < net.faces.size(); ++face)
    for (unsigned int edge = 0; edge < 2 * (dim - 1) && is_side[face]; ++edge)
      if (starts_stairs(net, net.faces[face], edge))
      {
        is_side[face] = false;
        open.push_back(face);
      }
  while (!open.empty())
  {
    const auto &face = net.faces[open.back()];
    open.pop_back();
    for (const std::uint32_t other : face.neighbours)
      if (other != PixelNet<dim>::none && is_side[other] && net.faces[other].axis == face.axis)
      {
        is_side[other] = false;
        open.push_back(other);
      }
  }
  return is_side;
}

/// A face without a fit lies on a rough spot, a tight bend or a narrow strip. It takes the mean
/// normal of its neighbours.
template <int dim>
void round_off(std::vector<Plane<dim>> &planes, const std::vector<std::uint32_t> &unfitted,
               const PixelNet<dim> &net)
{
  constexpr unsigned int n_sweeps = 3;
  constexpr double own_weight = dim == 2 ? 1.5 : 2;
  std::vector<Tensor<1, dim>> normals(unfitted.size());
  for (unsigned int sweep = 0; sweep < n_sweeps; ++sweep)
  {
    for (std::size_t place = 0; place < unfitted.size(); ++place)
    {
      const auto &face = net.faces[unfitted[place]];
      Tensor<1, dim> sum = own_weight * face.normal();
      for (const std::uint32_t other : face.neighbours)
        if (other != PixelNet<dim>::none)
          sum += planes[other].normal;
      normals[place] = sum * face.normal() > 0 ? sum / sum.norm() : face.normal();
    }
    for (std::size_t place = 0; place < unfitted.size(); ++place)
      planes[unfitted[place]].normal = normals[place];
  }
}
} // namespace

template <int dim>
std::vector<Plane<dim>> tangent_planes(const PixelNet<dim> &net)
{
  const std::vector<BlendedPlane<dim>> blends = WindowFits<dim>(net).blends;
  std::vector<Plane<dim>> planes;
  const std::vector<bool> is_block_side = find_block_sides(net);
  std::vector<std::uint32_t> unfitted;
  planes.reserve(blends.size());
  for (std::uint32_t face = 0; face < blends.size(); ++face)
    if (const BlendedPlane<dim> &blend = blends[face]; blend.weight > 0 && !is_block_side[face])
      planes.push_back(
          {Point<dim>(blend.origin / blend.weight), blend.normal / blend.normal.norm()});
    else
    {
      planes.push_back({net.faces[face].centre, net.faces[face].normal()});
      if (!is_block_side[face])
        unfitted.push_back(face);
    }
  round_off(planes, unfitted, net);
  return planes;
}

template std::vector<Plane<2>> tangent_planes(const PixelNet<2> &);
template std::vector<Plane<3>> tangent_planes(const PixelNet<3> &);
} // namespace latincut
