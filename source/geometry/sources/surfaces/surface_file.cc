#include <latincut/base/error.h>
#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/surfaces/surface_file.h>
#include <latincut/geometry/sources/surfaces/written_precision.h>
#include <latincut/geometry/sources/vtk_readers.h>
#include <latincut/input/text_file.h>
#include <latincut/input/text_tools.h>

#include <boost/algorithm/string/predicate.hpp>

#include <charconv>
#include <cstring>
#include <map>

namespace latincut
{
namespace
{
constexpr std::uintmax_t most_surface_triangles = 10'000'000;
constexpr std::uintmax_t largest_surface_gibibytes = 2;
constexpr std::size_t stl_header_size = 84;
constexpr std::size_t stl_record_size = 50;

void check_surface_size(const std::uintmax_t n_bytes, const std::uintmax_t n_triangles)
{
  if (n_triangles > most_surface_triangles || n_bytes > largest_surface_gibibytes << 30U)
    throw FileError("it is beyond the limit of " + std::to_string(most_surface_triangles) +
                    " triangles and " + std::to_string(largest_surface_gibibytes) +
                    " GiB. Export it more coarsely");
}

/// The words of a text file, line by line.
class SurfaceText
{
public:
  explicit SurfaceText(const std::filesystem::path &file)
  {
    const std::uintmax_t size = std::filesystem::file_size(file);
    check_surface_size(size, 0);
    try
    {
      text = decode_text(read_file_part(file, 0, size), file.string());
    }
    catch (const InputError &error)
    {
      throw FileError(error.what());
    }
    rest = text;
  }
  SurfaceText(const SurfaceText &) = delete;
  SurfaceText &operator=(const SurfaceText &) = delete;

  /// False at the end of the file.
  bool next_line()
  {
    if (rest.empty())
      return false;
    line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    ++line_number;
    return true;
  }

  /// Empty at the end of the line or at a comment. A backslash continues the line.
  std::string_view word()
  {
    const auto is_blank = [](const char character)
    { return character == ' ' || character == '\t'; };
    const auto *const start = std::find_if_not(line.begin(), line.end(), is_blank);
    const auto *const end =
        std::find_if(start, line.end(),
                     [&](const char character) { return is_blank(character) || character == '#'; });
    const std::string_view found = line.substr(start - line.begin(), end - start);
    line.remove_prefix(end - line.begin());
    return found == "\\" && next_line() ? word() : found;
  }

  std::string rest_of_line() const { return input::trimmed(std::string(line)); }

  Point<3> point()
  {
    Point<3> result;
    for (unsigned int axis = 0; axis < 3; ++axis)
    {
      std::string_view number = word();
      if (number.empty())
        fail("a vertex needs three coordinates");
      number.remove_prefix(number.front() == '+' ? 1 : 0);
      const auto [end, error] = std::from_chars(number.begin(), number.end(), result[axis]);
      if (error != std::errc() || end != number.end() || !std::isfinite(result[axis]))
        fail("the coordinate " + input::in_quotes(std::string(number)) +
             " is no finite number with a decimal point");
      precision.add(number, result[axis]);
    }
    return result;
  }

  /// Of a point, all of whose coordinates may be off.
  double rounding() const { return std::sqrt(3.) * precision.rounding(); }
  std::string_view all() const { return text; }
  std::size_t place() const { return line_number; }

  [[noreturn]] void fail(const std::string &cause) const { fail_at(line_number, cause); }
  [[noreturn]] static void fail_at(const std::size_t number, const std::string &cause)
  {
    throw FileError("line " + std::to_string(number) + ": " + cause + ". Copy or export it again");
  }

private:
  std::string text;
  std::string_view rest;
  std::string_view line;
  std::size_t line_number = 0;
  WrittenPrecision precision;
};

/// `keyword` is in lower case. Unlike a comparison by the locale, this costs next to nothing.
bool is_surface_keyword(const std::string_view word, const std::string_view keyword)
{
  return std::equal(word.begin(), word.end(), keyword.begin(), keyword.end(),
                    [](const char given, const char lower)
                    { return given == lower || given == lower - 'a' + 'A'; });
}

bool is_convex_face(const std::vector<Point<3>> &corners)
{
  const std::size_t count = corners.size();
  Tensor<1, 3> normal;
  for (std::size_t corner = 2; corner < count; ++corner)
    normal += doubled_area_vector({corners[0], corners[corner - 1], corners[corner]});
  for (std::size_t corner = 0; corner < count; ++corner)
    if (doubled_area_vector(
            {corners[corner], corners[(corner + 1) % count], corners[(corner + 2) % count]}) *
            normal <
        0)
      return false;
  return true;
}

void add_surface_polygon(const std::vector<Point<3>> &corners,
                         std::vector<SurfaceTriangle> &triangles)
{
  if (corners.size() > 3 && !is_convex_face(corners))
    if (const std::vector<SurfaceTriangle> pieces = vtk_readers().triangulate(corners);
        !pieces.empty())
    {
      triangles.insert(triangles.end(), pieces.begin(), pieces.end());
      return;
    }
  for (std::size_t corner = 2; corner < corners.size(); ++corner)
    triangles.push_back({corners[0], corners[corner - 1], corners[corner]});
}

SurfaceFile without_empty_groups(SurfaceFile surface)
{
  std::vector<SurfaceFile::Group> &groups = surface.groups;
  groups.erase(std::remove_if(groups.begin(), groups.end(),
                              [](const SurfaceFile::Group &group)
                              { return group.triangles.empty(); }),
               groups.end());
  std::size_t n_triangles = 0;
  for (const SurfaceFile::Group &group : groups)
    n_triangles += group.triangles.size();
  check_surface_size(0, n_triangles);
  return surface;
}

SurfaceFile read_text_stl(const std::filesystem::path &file)
{
  SurfaceText text(file);
  constexpr std::size_t glance = 1024;
  if (!boost::algorithm::icontains(text.all().substr(0, glance), "solid"))
    throw FileError("it is no STL file, or is truncated. Copy or export it again");
  const auto unfinished = [] { return truncated_file("it does not end with 'endsolid'"); };
  if (!boost::algorithm::icontains(text.all().substr(std::max(text.all().size(), glance) - glance),
                                   "endsolid"))
    throw unfinished();

  SurfaceFile surface;
  std::vector<Point<3>> corners;
  bool is_in_solid = false;
  while (text.next_line())
    for (std::string_view word = text.word(); !word.empty(); word = text.word())
    {
      const auto is = [&](const std::string_view keyword)
      { return is_surface_keyword(word, keyword); };
      if (is("vertex") && is_in_solid)
        corners.push_back(text.point());
      else if (is("endloop"))
      {
        if (corners.size() < 3)
          text.fail("a facet needs three vertices");
        add_surface_polygon(corners, surface.groups.back().triangles);
        corners.clear();
      }
      else if (!corners.empty())
        text.fail("'vertex' or 'endloop' is missing");
      else if (is("normal") || is("color"))
        for (unsigned int component = 0; component < 3; ++component)
          text.word();
      else if (is("solid") || is("endsolid"))
      {
        is_in_solid = is("solid");
        if (is_in_solid)
          surface.groups.push_back({text.rest_of_line(), {}});
        break;
      }
      else if (!is("facet") && !is("outer") && !is("loop") && !is("endfacet"))
        text.fail(input::in_quotes(std::string(word)) + " does not belong here");
    }
  if (is_in_solid)
    throw unfinished();
  surface.rounding = text.rounding();
  return without_empty_groups(std::move(surface));
}

SurfaceFile read_binary_stl(const std::filesystem::path &file, const std::string &start)
{
  const std::uintmax_t size = std::filesystem::file_size(file);
  if (size < stl_header_size)
    throw truncated_file("it ends within its header");
  // Some programs leave the count at 0.
  const std::uintmax_t n_declared = integer_in(start, stl_header_size - 4, 4, false);
  const std::uintmax_t n_present = (size - stl_header_size) / stl_record_size;
  if (n_present < n_declared)
    throw truncated_file("its header announces " + std::to_string(n_declared) +
                         " triangles, but it holds " + std::to_string(n_present));
  check_surface_size(size, n_present);

  const std::string bytes = read_file_part(file, stl_header_size, n_present * stl_record_size);
  SurfaceFile surface;
  std::vector<SurfaceTriangle> &triangles = surface.groups.emplace_back().triangles;
  triangles.resize(n_present);
  for (std::size_t index = 0; index < n_present; ++index)
  {
    // A record starts with the normal.
    std::size_t offset = index * stl_record_size + 3 * sizeof(float);
    for (Point<3> &corner : triangles[index])
    {
      for (unsigned int axis = 0; axis < 3; ++axis, offset += sizeof(float))
      {
        const auto bits =
            static_cast<std::uint32_t>(integer_in(bytes, offset, sizeof(float), false));
        float value = 0;
        std::memcpy(&value, &bits, sizeof(value));
        if (!std::isfinite(value))
          throw FileError("a vertex has a coordinate that is no finite number. Export it again");
        corner[axis] = value;
      }
      // Twice the error of one rounding, since exporters also place parts in single precision.
      surface.rounding =
          std::max(surface.rounding, std::numeric_limits<float>::epsilon() * corner.norm());
    }
  }
  return without_empty_groups(std::move(surface));
}

/// The faces of an OBJ file, which may name vertices that come later.
struct ObjFace
{
  std::size_t line = 0;
  /// Its range in the list of all faces' vertices.
  std::size_t begin = 0;
  std::size_t end = 0;
  unsigned int object = 0;
  unsigned int group = 0;
};

/// Numbers names as they first appear. 0 is the empty one.
struct ObjNames
{
  void select(const std::string &name)
  {
    current = numbers.try_emplace(name, numbers.size()).first->second;
  }

  std::map<std::string, unsigned int> numbers{{"", 0}};
  unsigned int current = 0;
};

/// The place from 0 of the vertex that a word such as 7, 7/1/3 or -2 names; negative if none.
long obj_vertex(const std::string_view word, const std::size_t n_vertices)
{
  const std::string_view digits = word.substr(0, word.find('/'));
  long number = 0;
  if (std::from_chars(digits.begin(), digits.end(), number).ptr != digits.end())
    return -1;
  return number < 0 ? static_cast<long>(n_vertices) + number : number - 1;
}
} // namespace

std::vector<SurfaceTriangle> SurfaceFile::all_triangles() const
{
  std::vector<SurfaceTriangle> all;
  for (const Group &group : groups)
    all.insert(all.end(), group.triangles.begin(), group.triangles.end());
  return all;
}

SurfaceFile read_stl_file(const std::filesystem::path &file)
{
  // Binary files may begin with "solid" too, but their triangle count has a zero byte.
  const std::string start = read_file_part(file, 0, stl_header_size);
  const bool is_wide_text = boost::algorithm::starts_with(start, "\xFF\xFE") ||
                            boost::algorithm::starts_with(start, "\xFE\xFF");
  if (is_wide_text || start.find('\0') == std::string::npos)
    return read_text_stl(file);
  return read_binary_stl(file, start);
}

SurfaceFile read_obj_file(const std::filesystem::path &file)
{
  SurfaceText text(file);
  std::vector<Point<3>> vertices;
  std::vector<ObjFace> faces;
  std::vector<long> uses;
  ObjNames objects;
  ObjNames groups;
  while (text.next_line())
  {
    const std::string_view kind = text.word();
    if (is_surface_keyword(kind, "v"))
      vertices.push_back(text.point());
    else if (is_surface_keyword(kind, "o"))
      objects.select(text.rest_of_line());
    else if (is_surface_keyword(kind, "g"))
      groups.select(text.rest_of_line());
    else if (is_surface_keyword(kind, "f"))
    {
      const std::size_t begin = uses.size();
      for (std::string_view word = text.word(); !word.empty(); word = text.word())
        uses.push_back(obj_vertex(word, vertices.size()));
      if (uses.size() < begin + 3)
        text.fail("a face needs three vertices");
      faces.push_back({text.place(), begin, uses.size(), objects.current, groups.current});
      check_surface_size(0, faces.size());
    }
  }

  const bool has_objects = objects.numbers.size() > 1;
  const ObjNames &names = has_objects ? objects : groups;
  SurfaceFile surface{std::vector<SurfaceFile::Group>(names.numbers.size()), text.rounding()};
  for (const auto &[name, number] : names.numbers)
    surface.groups[number].name = name;
  std::vector<Point<3>> corners;
  for (const ObjFace &face : faces)
  {
    corners.clear();
    for (std::size_t use = face.begin; use < face.end; ++use)
    {
      if (uses[use] < 0 || uses[use] >= static_cast<long>(vertices.size()))
        SurfaceText::fail_at(face.line, "a face names a vertex that the file lacks");
      corners.push_back(vertices[uses[use]]);
    }
    add_surface_polygon(corners, surface.groups[has_objects ? face.object : face.group].triangles);
  }
  return without_empty_groups(std::move(surface));
}
} // namespace latincut
