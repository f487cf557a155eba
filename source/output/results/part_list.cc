#include <latincut/base/threads.h>
#include <latincut/geometry/clipping.h>
#include <latincut/output/results/part_list.h>

namespace latincut
{
namespace
{
template <int dim>
class PartList
{
public:
  /// Collective.
  explicit PartList(const Interfaces<dim> &interfaces)
      : cut_mesh(interfaces.bulk.space.cut_mesh), regions(cut_mesh.regions)
  {
    for (std::uint32_t region = 1; region < regions.names().size(); ++region)
      for (std::uint32_t part = 0; part < regions.level_set(region).n_parts(); ++part)
        if (regions.level_set(region).label(part) != nullptr)
          solids.push_back({region, part, 0});
    if (solids.empty())
      return;
    volumes.resize(solids.size());
    mpi::together(
        [&]
        {
          make_in_parallel(
              cut_mesh.mesh.n_owned(), [this](const std::size_t cell) { return findings_in(cell); },
              [this](std::size_t /*cell*/, const Findings &findings) { add(findings); });
          for (const auto &patch : interfaces.patches())
          {
            const ContactPoint<dim> &point = interfaces.points()[patch.begin];
            if (!interfaces.is_seam(patch))
              touching.insert({item_at(patch.parts[0], point.position),
                               item_at(patch.parts[1], point.position - point.period)});
          }
        });
    mpi::sum(volumes);
    touching = on_all_ranks(touching);
    bodies = on_all_ranks(bodies);
  }

  Json json() const
  {
    std::vector<std::set<std::uint32_t>> neighbours(solids.size() + cut_mesh.bodies().size());
    for (const auto &[first, second] : touching)
    {
      neighbours[first].insert(second);
      neighbours[second].insert(first);
    }
    Json list = Json::array();
    for (std::uint32_t solid = 0; solid < solids.size(); ++solid)
    {
      Json touches = Json::array();
      for (const std::uint32_t other : neighbours[solid])
        if (other != solid)
          touches.push_back(title_of(other));
      const auto body = bodies.lower_bound({solid, 0});
      const bool has_body = body != bodies.end() && (*body)[0] == solid;
      list.push_back({{"level_set", regions.names()[solids[solid].region]},
                      {"number", label_of(solid).number},
                      {"name", title_of(solid)},
                      {"body", has_body ? Json(cut_mesh.bodies()[(*body)[1]].name) : Json()},
                      {"volume", volumes[solid]},
                      {"cad_volume", label_of(solid).volume},
                      {"touches", touches}});
    }
    return list;
  }

private:
  using Pair = std::array<std::uint32_t, 2>;

  /// What one cell has of the solids.
  struct Findings
  {
    std::map<std::uint32_t, double> volumes;
    std::set<Pair> bodies;
    std::set<Pair> touching;
  };

  static std::set<Pair> on_all_ranks(const std::set<Pair> &own)
  {
    const std::vector<Pair> all = mpi::all_gather_unique(std::vector(own.begin(), own.end()));
    return {all.begin(), all.end()};
  }

  const PartLabel &label_of(const std::uint32_t solid) const
  {
    return *regions.level_set(solids[solid].region).label(solids[solid].part);
  }

  /// An item is a solid, or after these a body that is made of something else.
  std::string title_of(const std::uint32_t item) const
  {
    if (item >= solids.size())
      return cut_mesh.bodies()[item - solids.size()].name;
    const std::uint32_t region = solids[item].region;
    const std::string &name = label_of(item).name;
    if (regions.level_set(region).n_parts() == 1)
      return name.empty() ? regions.names()[region] : name;
    // An assembly may hold several copies of one part.
    unsigned int n_namesakes = 0;
    for (std::uint32_t part = 0; part < regions.level_set(region).n_parts(); ++part)
      n_namesakes += regions.level_set(region).label(part)->name == name ? 1 : 0;
    if (name.empty() || n_namesakes > 1)
      return text(name.empty() ? regions.names()[region] : name, " #", label_of(item).number);
    return name;
  }

  std::optional<std::uint32_t> solid_of(const Side &side) const
  {
    const auto found =
        std::lower_bound(solids.begin(), solids.end(), Side{side.region, side.part, 0});
    return found != solids.end() && found->same_part(side) ? std::optional(found - solids.begin())
                                                           : std::nullopt;
  }

  /// The item of a part's phase whose surface is nearest to a point of an interface.
  std::uint32_t item_at(const std::uint32_t part, const Point<dim> &point) const
  {
    const Part &own = cut_mesh.parts()[part];
    std::uint32_t item = solids.size() + cut_mesh.body_of(part);
    double least = regions.lattice.longest_edge(own.box) + cut_mesh.settings.contact_distance;
    BoundingBox<dim> near({point, point});
    near.extend(least);
    for (std::uint32_t region = 1; region < regions.names().size(); ++region)
    {
      std::vector<unsigned int> candidates;
      regions.level_set(region).parts_near(near, candidates);
      for (const std::uint32_t candidate : candidates)
        if (const auto solid = solid_of({region, candidate, 0});
            solid && regions.phase(region, candidate) == own.phase)
          if (const double level = regions.level_set(region).part_value(candidate, point);
              level < least)
          {
            least = level;
            item = *solid;
          }
    }
    return item;
  }

  Findings findings_in(const std::size_t cell) const
  {
    Findings findings;
    const CellContent &content = cut_mesh.content(cell);
    const CellBox &box = cut_mesh.mesh.cells()[cell].box;
    const auto add_volume = [&](const Side &side, const double share)
    {
      const auto solid = solid_of(side);
      const std::uint32_t part = cut_mesh.find_part(cell, regions.phase(side.region, side.part));
      if (!solid || part == no_index)
        return;
      findings.volumes[*solid] += share * regions.lattice.volume(box);
      findings.bodies.insert({*solid, cut_mesh.body_of(part)});
    };
    std::map<Phase, Side> sole_owners = {{content.base, content.base_part}};
    bool shares_phase = false;
    for (const Side &side : content.sides)
      shares_phase =
          shares_phase || !sole_owners.try_emplace(regions.phase(side.region, side.part), side)
                               .first->second.same_part(side);
    for (std::uint32_t part = cut_mesh.first_part(cell);
         !shares_phase && part < cut_mesh.first_part(cell + 1); ++part)
      add_volume(sole_owners.at(cut_mesh.parts()[part].phase),
                 cut_mesh.parts()[part].volume / regions.lattice.volume(box));
    if (!shares_phase)
      return findings;

    const Clipping<dim> clipping = clip_for_quadrature(regions, box, content, 1);
    std::vector<double> shares(content.sides.size() + 1);
    for (const auto &simplex : clipping.simplices)
      shares[simplex.owner] += clipping.volume_of(simplex);
    for (std::size_t owner = 0; owner < shares.size(); ++owner)
      if (shares[owner] > 0)
        add_volume(owner < content.sides.size() ? content.sides[owner] : content.base_part,
                   shares[owner]);
    for (const Side &first : content.sides)
      for (const Side &second : content.sides)
        if (second < first && solid_of(first) && solid_of(second) && are_fused(first, second, box))
          findings.touching.insert({*solid_of(first), *solid_of(second)});
    return findings;
  }

  /// Solids of one body have no interface that would tell.
  bool are_fused(const Side &later, const Side &earlier, const CellBox &box) const
  {
    if (regions.phase(later.region, later.part) != regions.phase(earlier.region, earlier.part))
      return false;
    std::vector<Wall<dim>> walls;
    PolyhedronInCell<dim>(regions, later, box).add_walls(0, walls);
    const PolyhedronInCell<dim> other(regions, earlier, box);
    const double step = 2 * wall_margin * wall_tolerance(regions, box);
    return std::any_of(walls.begin(), walls.end(),
                       [&](const Wall<dim> &wall)
                       {
                         return !is_narrow(wall.polygon, 2 * step) &&
                                other.contains(polygon_middle(wall.polygon) +
                                               step * wall.plane.normal);
                       });
  }

  void add(const Findings &findings)
  {
    for (const auto &[solid, volume] : findings.volumes)
      volumes[solid] += volume;
    bodies.insert(findings.bodies.begin(), findings.bodies.end());
    touching.insert(findings.touching.begin(), findings.touching.end());
  }

  const CutMesh<dim> &cut_mesh;
  const Regions<dim> &regions;
  /// In ascending order.
  std::vector<Side> solids;
  std::vector<double> volumes;
  /// Pairs of a solid and a body.
  std::set<Pair> bodies;
  /// Pairs of items.
  std::set<Pair> touching;
};
} // namespace

template <int dim>
Json list_parts(const Interfaces<dim> &interfaces)
{
  return PartList<dim>(interfaces).json();
}

std::string parts_text(const Json &parts)
{
  constexpr std::size_t most_rows = 100;
  Table table;
  for (std::size_t index = 0; index < std::min(parts.size(), most_rows); ++index)
  {
    const Json &part = parts[index];
    std::string touches;
    for (const Json &other : part["touches"])
      touches += (touches.empty() ? "" : ", ") + other.get<std::string>();
    table.add_row({{"part", part["name"]},
                   {"number", part["number"]},
                   {"body", part["body"].is_null() ? Json("none") : part["body"]},
                   {"volume", part["volume"]},
                   {"cad_volume", part["cad_volume"]},
                   {"touches", touches.empty() ? "nothing" : touches}});
  }
  if (parts.empty())
    return "";
  return '\n' + table.aligned() +
         (parts.size() > most_rows
              ? text("  and ", parts.size() - most_rows, " more in check.json\n")
              : "");
}

template Json list_parts(const Interfaces<2> &);
template Json list_parts(const Interfaces<3> &);
} // namespace latincut
