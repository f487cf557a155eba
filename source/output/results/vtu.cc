#include <latincut/base/error.h>
#include <latincut/base/log.h>
#include <latincut/base/mpi.h>
#include <latincut/base/threads.h>
#include <latincut/output/results/drawing.h>
#include <latincut/output/results/files.h>

#include <zlib.h>

#include <deque>
#include <iomanip>

namespace latincut
{
namespace
{
/// VTK's zlib form: the count and sizes of the blocks, then the blocks.
std::string compressed(const void *data, const std::size_t bytes)
{
  constexpr std::size_t block_size = 1 << 18;
  std::vector<std::string> blocks((bytes + block_size - 1) / block_size);
  parallel_ranges(bytes, block_size,
                  [&](const std::size_t begin, const std::size_t end)
                  {
                    std::string &block = blocks[begin / block_size];
                    uLongf length = compressBound(end - begin);
                    block.resize(length);
                    if (compress2(reinterpret_cast<Bytef *>(block.data()), &length,
                                  static_cast<const Bytef *>(data) + begin, end - begin,
                                  Z_BEST_SPEED) != Z_OK)
                      throw SystemError("zlib could not compress a field");
                    block.resize(length);
                  });
  std::vector<std::uint64_t> header = {blocks.size(), block_size, bytes % block_size};
  for (const std::string &block : blocks)
    header.push_back(block.size());
  std::string result(reinterpret_cast<const char *>(header.data()),
                     header.size() * sizeof(std::uint64_t));
  for (const std::string &block : blocks)
    result += block;
  return result;
}

std::string vtk_header(const char *type)
{
  return text(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"", type,
      R"(" version="1.0" header_type="UInt64" compressor="vtkZLibDataCompressor" byte_order=")",
      __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian", "\">\n");
}

/// VTK writes a text as the numbers of its bytes, and a zero.
std::string field_data(const Drawing &drawing)
{
  std::string xml;
  for (const auto &[title, names] : drawing.name_lists)
  {
    xml += text(R"(<Array type="String" Name=")", title, "\" NumberOfTuples=\"", names.size(),
                "\" format=\"ascii\">\n");
    for (const std::string &name : names)
    {
      for (const char byte : name)
        xml += std::to_string(static_cast<unsigned char>(byte)) + ' ';
      xml += "0\n";
    }
    xml += "</Array>\n";
  }
  return xml.empty() ? xml : "<FieldData>\n" + xml + "</FieldData>\n";
}

/// Collects the XML of a piece, the same for the file that joins the pieces, and the data.
class PieceWriter
{
public:
  explicit PieceWriter(const Drawing &drawing)
  {
    piece = text(vtk_header("UnstructuredGrid"), "<UnstructuredGrid>\n", field_data(drawing),
                 "<Piece NumberOfPoints=\"", drawing.points.size() / 3, "\" NumberOfCells=\"",
                 drawing.types.size(), "\">\n");
    add_group("PointData",
              drawing.point_data.count("displacement") > 0 ? " Vectors=\"displacement\"" : "",
              [&] { add_arrays(drawing.point_data); });
    add_group("CellData", "", [&] { add_arrays(drawing.cell_data); });
    add_group("Points", "",
              [&] {
                outline +=
                    "<PDataArray " + add_array("Float64", "points", 3, drawing.points) + "/>\n";
              });
    piece += "<Cells>\n";
    add_array("UInt32", "connectivity", 1, drawing.connectivity);
    add_array("Int64", "offsets", 1, drawing.offsets);
    add_array("UInt8", "types", 1, drawing.types);
    piece += "</Cells>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";
  }

  std::vector<std::string_view> content() const
  {
    std::vector<std::string_view> result = {piece};
    result.insert(result.end(), data.begin(), data.end());
    result.emplace_back("\n</AppendedData>\n</VTKFile>\n");
    return result;
  }

  std::string outline;

private:
  template <typename Fill>
  void add_group(const std::string &name, const char *attributes, const Fill &fill)
  {
    piece += "<" + name + attributes + ">\n";
    outline += "<P" + name + attributes + ">\n";
    fill();
    piece += "</" + name + ">\n";
    outline += "</P" + name + ">\n";
  }

  void add_arrays(const std::map<std::string, Drawing::Array> &arrays)
  {
    for (const auto &[name, array] : arrays)
      outline +=
          "<PDataArray " +
          (array.whole
               ? add_array("Int32", name, array.components,
                           std::vector<std::int32_t>(array.values.begin(), array.values.end()))
               : add_array("Float32", name, array.components,
                           std::vector<float>(array.values.begin(), array.values.end()),
                           array.names)) +
          "/>\n";
  }

  /// Returns the array's attributes.
  template <typename Number>
  std::string add_array(const char *type, const std::string &name, const unsigned int components,
                        const std::vector<Number> &values,
                        const std::vector<std::string> &component_names = {})
  {
    std::string attributes =
        text("type=\"", type, "\" Name=\"", name, "\" NumberOfComponents=\"", components, '"');
    for (std::size_t component = 0; component < component_names.size(); ++component)
      attributes += text(" ComponentName", component, "=\"", component_names[component], '"');
    piece += text("<DataArray ", attributes, R"( format="appended" offset=")", offset, "\"/>\n");
    offset += data.emplace_back(compressed(values.data(), values.size() * sizeof(Number))).size();
    return attributes;
  }

  std::string piece;
  std::deque<std::string> data;
  std::size_t offset = 0;
};
} // namespace

void write_vtu_piece(const Drawing &drawing, const std::filesystem::path &file)
{
  write_file(file, PieceWriter(drawing).content());
}

std::string write_vtu(const Drawing &drawing, const std::filesystem::path &folder,
                      const std::string &stem, const unsigned int step)
{
  constexpr int n_digits = 4;
  const std::string base = text(stem, '-', std::setfill('0'), std::setw(n_digits), step);
  const auto piece_name = [&](const unsigned int rank)
  {
    return mpi::size() == 1 ? base + ".vtu"
                            : text(base, '.', std::setfill('0'), std::setw(n_digits), rank, ".vtu");
  };
  std::string outline;
  mpi::together(
      [&]
      {
        const PieceWriter writer(drawing);
        write_file(folder / piece_name(mpi::rank()), writer.content());
        outline = writer.outline;
      });
  if (mpi::size() == 1)
    return piece_name(0);
  for (unsigned int rank = 0; rank < mpi::size(); ++rank)
    outline += "<Piece Source=\"" + piece_name(rank) + "\"/>\n";
  write_file_on_root(folder / (base + ".pvtu"), vtk_header("PUnstructuredGrid") +
                                                    "<PUnstructuredGrid GhostLevel=\"0\">\n" +
                                                    outline + "</PUnstructuredGrid>\n</VTKFile>\n");
  return base + ".pvtu";
}

std::string pvd_text(const std::vector<std::pair<double, std::string>> &files)
{
  std::string result =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const auto &[time, file] : files)
    result += text("<DataSet timestep=\"", std::setprecision(15), time, R"(" part="0" file=")",
                   file, "\"/>\n");
  return result + "</Collection>\n</VTKFile>\n";
}
} // namespace latincut
