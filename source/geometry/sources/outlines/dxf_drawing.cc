#include <latincut/base/log.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/outlines/dxf_drawing.h>
#include <latincut/input/text_tools.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <charconv>

namespace latincut
{
namespace
{
/// Points of curves and copies of blocks, together.
constexpr std::size_t most_drawing_points = 2'000'000;
constexpr unsigned int deepest_block = 64;
/// An entity lies in the drawing's plane if its normal leans by less than this.
constexpr double largest_dxf_tilt = 1e-6;

/// The group codes and flags that decide whether and where an entity is drawn.
namespace dxf
{
constexpr int name = 2;
constexpr int line_type = 6;
constexpr int layer = 8;
constexpr int invisible = 60;
constexpr int colour = 62;
constexpr int paper_space = 67;
constexpr int flags = 70;

constexpr long frozen_layer = 1;
constexpr long external_block = 4;
constexpr long polyline_in_space = 8;
constexpr long polyline_mesh = 16 | 64;
} // namespace dxf

bool has_dxf_flag(const DxfRecord &record, const long flag)
{
  return (std::lround(record.number(dxf::flags)) & flag) != 0;
}

/// A point's y has the code of its x plus 10.
Point<2> dxf_point(const DxfRecord &record, const int code)
{
  return {record.number(code), record.number(code + 10)};
}

/// Names are the same in any letter case.
std::string dxf_key(const std::string &name)
{
  return boost::to_upper_copy(name, std::locale::classic());
}

/// Older files write characters beyond their code page as \U+00E4.
std::string unescaped_dxf_name(std::string name)
{
  constexpr std::size_t escape_length = 7;
  for (std::size_t start = name.find("\\U+");
       start != std::string::npos && start + escape_length <= name.size();
       start = name.find("\\U+", start + 1))
  {
    unsigned int code = 0;
    const char *const end = name.data() + start + escape_length;
    if (std::from_chars(end - 4, end, code, 16).ptr == end)
      name.replace(start, escape_length, input::to_utf8(std::u32string(1, code)));
  }
  return name;
}

bool is_one_of(const std::string &word, const std::initializer_list<const char *> words)
{
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// By the rules of drawing, such lines are no visible edges.
bool is_broken_line_type(const std::string &line_type)
{
  const auto words = {"CENTER", "HIDDEN", "PHANTOM", "DASH", "DOT"};
  return std::any_of(words.begin(), words.end(),
                     [&](const char *word) { return boost::contains(dxf_key(line_type), word); });
}

Placement<2> dxf_scaling(const double x, const double y, const Tensor<1, 2> &shift = {})
{
  return {Tensor<2, 2>({{x, 0}, {0, y}}), shift};
}

/// Draws the entities of the model space, and of the blocks that they insert.
class DxfPlotter
{
public:
  explicit DxfPlotter(const std::string &content) : sections(dxf_sections(content))
  {
    for (const DxfRecord &record : sections["TABLES"])
      if (record.type == "LAYER")
        layers[dxf_key(record.value(dxf::name))] = &record;
    const std::vector<DxfRecord> &in_blocks = sections["BLOCKS"];
    for (auto record = in_blocks.begin(); record != in_blocks.end(); ++record)
      if (record->type == "BLOCK")
        blocks[dxf_key(record->value(dxf::name))] = {
            record, std::find_if(record, in_blocks.end(),
                                 [](const DxfRecord &other) { return other.type == "ENDBLK"; })};
    const std::vector<DxfRecord> &entities = sections["ENTITIES"];
    plot({entities.begin(), entities.end()}, {dxf_scaling(1, 1), "0", 0});
  }

  DxfDrawing drawing;

private:
  using Iterator = std::vector<DxfRecord>::const_iterator;
  using Range = std::pair<Iterator, Iterator>;

  /// What an entity takes from the insertions above it.
  struct Context
  {
    Placement<2> placement;
    std::string layer;
    unsigned int depth;
  };

  void plot(const Range &range, const Context &context)
  {
    for (Iterator record = range.first; record != range.second; ++record)
    {
      std::vector<const DxfRecord *> records{&*record};
      while (record + 1 != range.second && record[1].type == "VERTEX")
        records.push_back(&*++record);
      plot_entity(records, context);
    }
  }

  void plot_entity(const std::vector<const DxfRecord *> &records, Context context)
  {
    const DxfRecord &entity = *records[0];
    // In a block, layer 0 stands for the layer of the insertion.
    if (!is_one_of(entity.value(dxf::layer), {"", "0"}))
      context.layer = entity.value(dxf::layer);
    const auto entry = layers.find(dxf_key(context.layer));
    const DxfRecord plain_layer;
    const DxfRecord &layer = entry == layers.end() ? plain_layer : *entry->second;
    // An insertion on a layer that is only switched off still shows its block's other layers.
    const bool is_off = layer.number(dxf::colour) < 0 && entity.type != "INSERT";
    if (entity.number(dxf::paper_space) != 0 || entity.number(dxf::invisible) != 0 || is_off ||
        has_dxf_flag(layer, dxf::frozen_layer) || dxf_key(context.layer) == "DEFPOINTS")
      return;

    const std::string layer_name = unescaped_dxf_name(context.layer);
    const auto skip = [&](const std::string &kind) { ++drawing.skipped[layer_name][kind]; };
    if (is_one_of(entity.type,
                  {"REGION", "3DSOLID", "BODY", "3DFACE", "MESH", "MLINE", "ACAD_PROXY_ENTITY"}))
      return skip(entity.type);
    if (entity.type == "POLYLINE" && has_dxf_flag(entity, dxf::polyline_mesh))
      return skip("MESH");
    if (!is_one_of(entity.type, {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE",
                                 "POLYLINE", "INSERT"}))
      return;

    const bool is_in_space =
        is_one_of(entity.type, {"LINE", "SPLINE"}) ||
        (entity.type == "POLYLINE" && has_dxf_flag(entity, dxf::polyline_in_space));
    if (!is_in_space && dxf_point(entity, 210).norm() > largest_dxf_tilt)
      entity.fail("does not lie in the xy plane. Export a flat drawing");
    // Seen from below, an entity's own x axis points the other way.
    if (!is_in_space && entity.type != "ELLIPSE" && entity.number(230, 1) < 0)
      context.placement = context.placement.after(dxf_scaling(-1, 1));
    if (entity.type == "INSERT")
      return insert_block(entity, context);

    const std::string line_type = dxf_key(entity.value(dxf::line_type));
    if (is_broken_line_type(is_one_of(line_type, {"", "BYLAYER"}) ? layer.value(dxf::line_type)
                                                                  : line_type))
      return skip("dashed line");
    const auto [path, is_new] = own_paths.try_emplace(&entity);
    if (is_new)
      path->second = dxf_entity_path(records);
    for (const PlaneCurve &curve : path->second)
      count_points(curve.points.size());
    if (!path->second.empty())
      drawing.paths.push_back({placed_path(path->second, context.placement), layer_name});
  }

  void insert_block(const DxfRecord &insert, const Context &context)
  {
    const std::string name = input::in_quotes(insert.value(dxf::name));
    const auto block = blocks.find(dxf_key(insert.value(dxf::name)));
    if (block == blocks.end() || has_dxf_flag(*block->second.first, dxf::external_block))
      insert.fail("needs the block " + name +
                  ", which is not in the file. Bind external "
                  "references before the export");
    if (context.depth == deepest_block)
      insert.fail(text("puts the block ", name, " into itself, or more than ", deepest_block,
                       " blocks deep"));
    const Point<2> scale(insert.number(41, 1), insert.number(42, 1));
    if (!std::isnormal(scale[0] * scale[1]))
      insert.fail("has a scale of zero");

    const double angle = insert.number(50) * dealii::numbers::PI / 180;
    const Placement<2> frame = context.placement.after(
        {Tensor<2, 2>({{std::cos(angle), -std::sin(angle)}, {std::sin(angle), std::cos(angle)}}),
         dxf_point(insert, 10)});
    const Placement<2> from_base = dxf_scaling(1, 1, -dxf_point(*block->second.first, 10));
    const long n_columns = std::max(1L, std::lround(insert.number(70)));
    const long n_rows = std::max(1L, std::lround(insert.number(71)));
    for (long row = 0; row < n_rows; ++row)
      for (long column = 0; column < n_columns; ++column)
      {
        count_points(block->second.second - block->second.first);
        // The spacing of an array turns with the block, but is not scaled.
        const Point<2> offset(column * insert.number(44), row * insert.number(45));
        plot(block->second, {frame.after(dxf_scaling(scale[0], scale[1], offset)).after(from_base),
                             context.layer, context.depth + 1});
      }
  }

  void count_points(const std::size_t count)
  {
    n_points += count;
    if (n_points > most_drawing_points)
      throw FileError(
          text("its curves take more than ", most_drawing_points,
               " points, which is the limit. Export only the outlines that are needed"));
  }

  std::map<std::string, std::vector<DxfRecord>> sections;
  std::map<std::string, const DxfRecord *> layers;
  /// Each starts at its BLOCK record.
  std::map<std::string, Range> blocks;
  std::map<const DxfRecord *, PlanePath> own_paths;
  std::size_t n_points = 0;
};
} // namespace

DxfDrawing read_dxf_text(const std::string &content)
{
  return DxfPlotter(content).drawing;
}
} // namespace latincut
