#include "readers.h"

#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/input/text_file.h>

#include <boost/algorithm/string/predicate.hpp>

#include <vtkCellArray.h>
#include <vtkIdList.h>
#include <vtkNew.h>
#include <vtkOBJReader.h>
#include <vtkPolyData.h>
#include <vtkPolygon.h>
#include <vtkSTLReader.h>

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>

namespace latincut::vtk
{
namespace
{
constexpr std::uintmax_t most_triangles = 10'000'000;
constexpr std::uintmax_t largest_surface_gibibytes = 2;
constexpr std::size_t stl_header_size = 84;
constexpr std::size_t stl_record_size = 50;

void check_surface_size(const std::filesystem::path &file, const std::uintmax_t n_triangles)
{
  if (n_triangles > most_triangles || std::filesystem::file_size(file) > largest_surface_gibibytes
                                                                             << 30U)
    throw FileError("it is beyond the limit of " + std::to_string(most_triangles) +
                    " triangles and " + std::to_string(largest_surface_gibibytes) +
                    " GiB. Export it more coarsely");
}

/// A temporary file, since VTK's surface readers take no text from memory.
class ScratchFile
{
public:
  ScratchFile()
  {
    std::error_code ignored;
    name = (std::filesystem::temp_directory_path(ignored) / "latincut-XXXXXX").string();
    const int descriptor = mkstemp(name.data());
    if (descriptor >= 0 && close(descriptor) == 0)
      output.open(name, std::ios::binary);
  }
  ScratchFile(const ScratchFile &) = delete;
  ScratchFile &operator=(const ScratchFile &) = delete;
  ~ScratchFile()
  {
    std::error_code ignored;
    std::filesystem::remove(name, ignored);
  }

  std::ostream &stream() { return output; }

  /// Ends the writing and returns the file's name.
  const std::string &finish()
  {
    output.close();
    if (!output)
      throw FileError("no temporary copy of it can be written. Set TMPDIR to a folder with room");
    return name;
  }

private:
  std::string name;
  std::ofstream output;
};

void add_polygon(TriangleMesh &mesh, vtkIdList &corners, vtkPoints &points)
{
  const vtkIdType count = corners.GetNumberOfIds();
  const auto add = [&](const vtkIdType first, const vtkIdType second, const vtkIdType third)
  {
    mesh.triangles.push_back({static_cast<unsigned int>(corners.GetId(first)),
                              static_cast<unsigned int>(corners.GetId(second)),
                              static_cast<unsigned int>(corners.GetId(third))});
  };
  if (count > 3)
  {
    vtkNew<vtkPolygon> polygon;
    polygon->Initialize(static_cast<int>(count), corners.GetPointer(0), &points);
    vtkNew<vtkIdList> local;
    if (polygon->Triangulate(local) != 0 && local->GetNumberOfIds() == 3 * (count - 2))
    {
      for (vtkIdType index = 0; index < local->GetNumberOfIds(); index += 3)
        add(local->GetId(index), local->GetId(index + 1), local->GetId(index + 2));
      return;
    }
  }
  for (vtkIdType corner = 2; corner < count; ++corner)
    add(0, corner - 1, corner);
}

TriangleMesh read_polygons(vtkAbstractPolyDataReader &reader, const std::filesystem::path &file)
{
  TriangleMesh mesh;
  run_vtk_quietly(
      [&]
      {
        reader.SetFileName(file.c_str());
        reader.Update();
        vtkPolyData &data = *reader.GetOutput();
        check_surface_size(file, data.GetNumberOfPolys());
        mesh.vertices.resize(data.GetNumberOfPoints());
        for (vtkIdType point = 0; point < data.GetNumberOfPoints(); ++point)
          data.GetPoint(point, &mesh.vertices[point][0]);
        vtkNew<vtkIdList> corners;
        for (vtkIdType polygon = 0; polygon < data.GetNumberOfPolys(); ++polygon)
        {
          data.GetPolys()->GetCellAtId(polygon, corners);
          add_polygon(mesh, *corners, *data.GetPoints());
        }
      });
  return mesh;
}

/// Copies the vertices and the faces' vertex numbers, line for line. VTK drops faces that lack
/// normals or texture where others have them, and follows numbers without looking if they exist.
void copy_obj_geometry(std::istream &original, std::ostream &copy)
{
  long n_vertices = 0;
  std::pair<long, std::size_t> highest_use;
  const auto refuse = [](const std::size_t number)
  {
    throw FileError("line " + std::to_string(number) +
                    ": a face names a vertex that the file lacks. Copy or export it again");
  };
  std::string kind;
  std::string line;
  bool is_continued = false;
  for (std::size_t number = 1; std::getline(original, line); ++number)
  {
    if (boost::algorithm::starts_with(line, "\xEF\xBB\xBF"))
      line.erase(0, 3);
    std::istringstream words(line.substr(0, line.find('#')));
    if (!is_continued)
    {
      kind.clear();
      words >> kind;
      n_vertices += kind == "v" ? 1 : 0;
      copy << (kind == "v" || kind == "f" ? kind : "#");
    }
    is_continued = false;
    for (std::string word; (kind == "v" || kind == "f") && words >> word;)
    {
      is_continued = word == "\\";
      copy << ' ' << word.substr(0, word.find('/'));
      if (kind == "v" || is_continued)
        continue;
      const long vertex = std::strtol(word.c_str(), nullptr, 10);
      if (vertex == 0 || vertex < -n_vertices)
        refuse(number);
      highest_use = std::max(highest_use, {vertex, number});
    }
    copy << '\n';
  }
  if (highest_use.first > n_vertices)
    refuse(highest_use.second);
}

/// Whether a text file that starts so is in UTF-16, or ends its lines with a carriage return alone.
bool needs_decoding(const std::string &start)
{
  return boost::algorithm::starts_with(start, "\xFF\xFE") ||
         boost::algorithm::starts_with(start, "\xFE\xFF") ||
         (start.find('\r') != std::string::npos &&
          start.find_first_of(std::string("\n\0", 2)) == std::string::npos);
}

TriangleMesh read_decoded(const std::filesystem::path &file,
                          TriangleMesh (*read)(const std::filesystem::path &))
{
  ScratchFile copy;
  copy.stream() << read_text_file(file);
  return read(copy.finish());
}
} // namespace

TriangleMesh read_stl(const std::filesystem::path &file)
{
  vtkNew<vtkSTLReader> reader;
  reader->MergingOff();
  const std::uintmax_t size = std::filesystem::file_size(file);
  const std::string start = read_file_part(file, 0, 1024);

  if (needs_decoding(start))
    return read_decoded(file, read_stl);

  // Binary files may begin with "solid" too, but their triangle count has a zero byte.
  if (start.find('\0') == std::string::npos)
  {
    check_surface_size(file, 0);
    if (!boost::algorithm::icontains(start, "solid"))
      throw FileError("it is no STL file, or is truncated. Copy or export it again");
    const std::uintmax_t tail = std::min<std::uintmax_t>(size, 1024);
    if (!boost::algorithm::icontains(read_file_part(file, size - tail, tail), "endsolid"))
      throw truncated_file("it does not end with 'endsolid'");
    const std::string title = start.substr(0, start.find('\n'));
    if (std::all_of(title.begin(), title.end(),
                    [](const unsigned char byte) { return byte < 128; }))
      return read_polygons(*reader, file);
    // VTK takes a part name that is not ASCII for a sign of binary data.
    std::ifstream original(file, std::ios::binary);
    original.seekg(static_cast<std::streamoff>(title.size()));
    ScratchFile copy;
    copy.stream() << "solid" << original.rdbuf();
    return read_polygons(*reader, copy.finish());
  }

  if (size < stl_header_size)
    throw truncated_file("it ends within its header");
  // Some programs leave the count at 0.
  const std::uintmax_t n_declared = integer_in(start, stl_header_size - 4, 4, false);
  const std::uintmax_t n_present = (size - stl_header_size) / stl_record_size;
  if (n_present < n_declared)
    throw truncated_file("its header announces " + std::to_string(n_declared) +
                         " triangles, but it holds " + std::to_string(n_present));
  check_surface_size(file, n_present);
  return n_present == 0 ? TriangleMesh() : read_polygons(*reader, file);
}

TriangleMesh read_obj(const std::filesystem::path &file)
{
  check_surface_size(file, 0);
  if (needs_decoding(read_file_part(file, 0, 1024)))
    return read_decoded(file, read_obj);
  std::ifstream original(file, std::ios::binary);
  ScratchFile copy;
  copy_obj_geometry(original, copy.stream());
  vtkNew<vtkOBJReader> reader;
  return read_polygons(*reader, copy.finish());
}
} // namespace latincut::vtk
