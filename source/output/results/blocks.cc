#include <latincut/base/log.h>
#include <latincut/base/mpi.h>
#include <latincut/output/results/blocks.h>
#include <latincut/output/results/files.h>

#include <iomanip>
#include <unordered_map>

namespace latincut
{
namespace
{
std::string xml_attribute(const std::string &words)
{
  std::string result;
  for (const char letter : words)
    if (std::string_view("<>&\"").find(letter) != std::string_view::npos)
      result += text("&#", static_cast<int>(letter), ';');
    else
      result += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  return result;
}

std::map<std::string, Drawing::Array> rows_of(const std::map<std::string, Drawing::Array> &arrays,
                                              const std::vector<std::size_t> &rows)
{
  std::map<std::string, Drawing::Array> result;
  for (const auto &[name, array] : arrays)
  {
    Drawing::Array &part = result[name] = {array.components, {}, array.whole, array.names};
    for (const std::size_t row : rows)
      part.values.insert(part.values.end(), array.values.data() + row * array.components,
                         array.values.data() + (row + 1) * array.components);
  }
  return result;
}

Drawing drawing_of_cells(const Drawing &drawing, const std::vector<std::size_t> &cells)
{
  Drawing result;
  std::vector<std::size_t> points;
  std::unordered_map<std::uint32_t, std::uint32_t> numbers;
  for (const std::size_t cell : cells)
  {
    std::vector<std::uint32_t> corners;
    for (std::int64_t corner = drawing.first_corner(cell); corner < drawing.offsets[cell]; ++corner)
    {
      const std::size_t point = drawing.connectivity[corner];
      const auto [entry, is_new] = numbers.try_emplace(point, points.size());
      corners.push_back(entry->second);
      if (!is_new)
        continue;
      points.push_back(point);
      result.points.insert(result.points.end(), drawing.points.data() + 3 * point,
                           drawing.points.data() + 3 * (point + 1));
    }
    result.add_cell(static_cast<Drawing::CellType>(drawing.types[cell]), corners.data(),
                    corners.size());
  }
  result.point_data = rows_of(drawing.point_data, points);
  result.cell_data = rows_of(drawing.cell_data, cells);
  return result;
}
} // namespace

std::string write_blocks(const Drawing &drawing, const std::string &label,
                         const std::filesystem::path &folder, const std::string &stem,
                         const unsigned int step)
{
  constexpr int n_digits = 4;
  const std::vector<std::string> &names = drawing.name_lists.at(label + "_names");
  const std::vector<double> &labels = drawing.cell_data.at(label).values;
  std::vector<std::vector<std::size_t>> cells(names.size());
  for (std::size_t cell = 0; cell < labels.size(); ++cell)
    cells[static_cast<std::size_t>(labels[cell])].push_back(cell);

  const std::string base = text(stem, '-', std::setfill('0'), std::setw(n_digits), step);
  // The pieces are numbered through all blocks and ranks.
  const auto piece_name = [&](const std::size_t block, const unsigned int rank)
  {
    return text(base, '.', std::setfill('0'), std::setw(n_digits), block * mpi::size() + rank,
                ".vtu");
  };
  std::vector<std::pair<std::size_t, unsigned int>> pieces;
  mpi::together(
      [&]
      {
        for (std::size_t block = 0; block < names.size(); ++block)
          if (!cells[block].empty())
          {
            write_vtu_piece(drawing_of_cells(drawing, cells[block]),
                            folder / piece_name(block, mpi::rank()));
            pieces.emplace_back(block, mpi::rank());
          }
      });

  std::vector<std::vector<unsigned int>> ranks(names.size());
  for (const auto &[block, rank] : mpi::gather(std::move(pieces)))
    ranks[block].push_back(rank);
  std::string xml = "<?xml version=\"1.0\"?>\n<VTKFile type=\"vtkMultiBlockDataSet\" "
                    "version=\"1.0\">\n<vtkMultiBlockDataSet>\n";
  for (std::size_t block = 0; block < names.size(); ++block)
  {
    xml += text("<Piece index=\"", block, "\" name=\"", xml_attribute(names[block]), "\">\n");
    for (std::size_t piece = 0; piece < ranks[block].size(); ++piece)
      xml += text("<DataSet index=\"", piece, "\" file=\"", piece_name(block, ranks[block][piece]),
                  "\"/>\n");
    xml += "</Piece>\n";
  }
  write_file_on_root(folder / (base + ".vtm"), xml + "</vtkMultiBlockDataSet>\n</VTKFile>\n");
  return base + ".vtm";
}
} // namespace latincut
