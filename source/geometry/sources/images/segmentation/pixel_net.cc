#include <latincut/geometry/sources/images/segmentation/pixel_net.h>

#include <boost/pending/disjoint_sets.hpp>

namespace latincut
{
namespace
{
/// Calls `visit(pixel, axis, below, above)` for the lower face of each pixel that bounds a region.
template <int dim, typename Visit>
void for_each_pixel_face(const LabelGrid<dim> &grid, const Visit &visit)
{
  using Grid = LabelGrid<dim>;
  for_each_index(typename Grid::Index{}, shifted(grid.size, 1),
                 [&](const typename Grid::Index &pixel)
                 {
                   const std::uint32_t above = grid.at(pixel);
                   for (unsigned int axis = 0; axis < dim; ++axis)
                     if (const std::uint32_t below = grid.at(shifted(pixel, axis, -1));
                         below != above && (std::min(below, above) != Grid::unclaimed ||
                                            std::max(below, above) != Grid::beyond))
                       visit(pixel, axis, below, above);
                 });
}

template <int dim>
class NetWeaver
{
public:
  using Net = PixelNet<dim>;
  using Index = typename LabelGrid<dim>::Index;

  NetWeaver(const LabelGrid<dim> &grid, Net &net)
      : grid(grid), net(net), slots(Net::n_corners * list_faces())
  {
    for (std::uint32_t face = 0; face < net.faces.size(); ++face)
      for (unsigned int edge = 0; edge < 2 * (dim - 1); ++edge)
        join_across(face, edge);
    std::vector<std::uint32_t> vertex_of(Net::n_corners * net.faces.size(), Net::none);
    for (std::size_t slot = 0; slot < vertex_of.size(); ++slot)
    {
      std::uint32_t &vertex = vertex_of[slots.find_set(slot)];
      if (vertex == Net::none)
      {
        vertex = net.vertices.size();
        net.vertices.push_back(position_of(slot));
      }
      net.faces[slot / Net::n_corners].corners[slot % Net::n_corners] = vertex;
    }
  }

private:
  std::uint64_t key_of(const Index &pixel, const unsigned int axis) const
  {
    std::uint64_t key = 0;
    for (unsigned int along = dim; along-- > 0;)
      key = key * (grid.size[along] + 3) + pixel[along] + 1;
    return key * dim + axis;
  }

  std::size_t list_faces()
  {
    for_each_pixel_face(grid,
                        [this](const Index &pixel, const unsigned int axis,
                               const std::uint32_t below, const std::uint32_t above)
                        {
                          typename Net::Face &face = net.faces.emplace_back();
                          for (unsigned int along = 0; along < dim; ++along)
                            face.centre[along] = pixel[along] + (along == axis ? 0 : 0.5);
                          face.labels = {std::min(below, above), std::max(below, above)};
                          face.neighbours.fill(Net::none);
                          face.axis = axis;
                          face.sense = below < above ? 1 : -1;
                          keys.push_back(key_of(pixel, axis));
                        });
    return keys.size();
  }

  /// A slot is one corner of one face.
  Point<dim> position_of(const std::size_t slot) const
  {
    const typename Net::Face &face = net.faces[slot / Net::n_corners];
    const unsigned int corner = slot % Net::n_corners;
    if constexpr (dim == 2)
      return face.centre + (corner == 0 ? 0.5 : -0.5) * cross_product_2d(face.normal());
    else
      return face.centre +
             (corner == 1 || corner == 2 ? 0.5 : -0.5) *
                 Point<dim>::unit_vector((face.axis + 1) % dim) +
             (corner >= 2 ? 0.5 : -0.5) * face.sense *
                 Point<dim>::unit_vector((face.axis + 2) % dim);
  }

  /// Of two labels that cross in a chequer, the rarer one nearby is a thin feature, and must not be
  /// cut. `lowest` is the first pixel of the chequer, which spans the two axes.
  bool hangs_together(const std::uint32_t label, const std::uint32_t rival, const Index &lowest,
                      const std::array<unsigned int, 2> &axes) const
  {
    constexpr int reach = 2;
    int surplus = 0;
    for_each_index(shifted(lowest, -reach),
                   shifted(shifted(shifted(lowest, reach + 1), axes[0], 1), axes[1], 1),
                   [&](const Index &pixel)
                   {
                     const std::uint32_t found = grid.at(pixel);
                     surplus += static_cast<int>(found == label) - static_cast<int>(found == rival);
                   });
    return surplus != 0 ? surplus < 0 : label > rival;
  }

  /// Four pixels lie around an edge: two at the face, and two beside them.
  void join_across(const std::uint32_t index, const unsigned int edge)
  {
    const typename Net::Face &face = net.faces[index];
    const unsigned int along = (face.axis + 1 + edge / 2) % dim;
    const int step = edge % 2 == 0 ? -1 : 1;
    Index above;
    for (unsigned int axis = 0; axis < dim; ++axis)
      above[axis] = static_cast<int>(face.centre[axis]);
    const Index below = shifted(above, face.axis, -1);
    const std::uint32_t lower = grid.at(below);
    const std::uint32_t upper = grid.at(above);
    bool lower_goes_on = lower == grid.at(shifted(above, along, step));
    bool upper_goes_on = upper == grid.at(shifted(below, along, step));
    if (lower_goes_on && upper_goes_on)
    {
      lower_goes_on = hangs_together(lower, upper, shifted(below, along, std::min(step, 0)),
                                     {face.axis, along});
      upper_goes_on = !lower_goes_on;
    }
    if (!upper_goes_on)
      join(index, edge, key_of(shifted(above, along, std::max(step, 0)), along));
    if (!lower_goes_on)
      join(index, edge, key_of(shifted(below, along, std::max(step, 0)), along));
    if (!upper_goes_on && !lower_goes_on)
      join(index, edge, key_of(shifted(above, along, step), face.axis));
  }

  void join(const std::size_t face, const unsigned int edge, const std::uint64_t key)
  {
    const std::size_t other = std::lower_bound(keys.begin(), keys.end(), key) - keys.begin();
    if (other == keys.size() || keys[other] != key)
      return;
    if (net.faces[other].labels == net.faces[face].labels)
      net.faces[face].neighbours[edge] = other;
    for (std::size_t own = face * Net::n_corners; other < face && own < (face + 1) * Net::n_corners;
         ++own)
      for (std::size_t slot = other * Net::n_corners; slot < (other + 1) * Net::n_corners; ++slot)
        if (position_of(own) == position_of(slot))
          slots.union_set(own, slot);
  }

  const LabelGrid<dim> &grid;
  Net &net;
  /// Of the faces, in ascending order.
  std::vector<std::uint64_t> keys;
  boost::disjoint_sets_with_storage<> slots;
};
} // namespace

template <int dim>
PixelNet<dim>::PixelNet(const LabelGrid<dim> &grid)
{
  const NetWeaver<dim> weaver(grid, *this);
}

template <int dim>
std::size_t count_pixel_faces(const LabelGrid<dim> &grid)
{
  std::size_t count = 0;
  for_each_pixel_face(grid, [&count](const auto &.../*face*/) { ++count; });
  return count;
}

template struct PixelNet<2>;
template struct PixelNet<3>;
template std::size_t count_pixel_faces(const LabelGrid<2> &);
template std::size_t count_pixel_faces(const LabelGrid<3> &);
} // namespace latincut
