#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace latincut
{
/// This rank's part of an unstructured grid of linear cells, in VTK's terms.
struct Drawing
{
  enum CellType : std::uint8_t
  {
    line = 3,
    triangle = 5,
    quadrilateral = 9,
    tetrahedron = 10,
    hexahedron = 12
  };

  struct Array
  {
    unsigned int components;
    std::vector<double> values;
    /// Whether the values are labels, to be written as whole numbers.
    bool whole = false;
    /// Of the components, if they have any.
    std::vector<std::string> names = {};
  };

  void add_cell(const CellType type, const std::uint32_t *vertices, const unsigned int count)
  {
    types.push_back(type);
    connectivity.insert(connectivity.end(), vertices, vertices + count);
    offsets.push_back(static_cast<std::int64_t>(connectivity.size()));
  }

  /// Where a cell starts in `connectivity`.
  std::int64_t first_corner(const std::size_t cell) const
  {
    return cell == 0 ? 0 : offsets[cell - 1];
  }

  /// Three coordinates each.
  std::vector<double> points;
  std::vector<std::uint32_t> connectivity;
  /// Where each cell ends in `connectivity`.
  std::vector<std::int64_t> offsets;
  std::vector<std::uint8_t> types;
  std::map<std::string, Array> point_data;
  std::map<std::string, Array> cell_data;
  /// VTK's field data: what the numbers in an array of labels stand for.
  std::map<std::string, std::vector<std::string>> name_lists;
};

/// Writes this rank's part alone.
void write_vtu_piece(const Drawing &drawing, const std::filesystem::path &file);

/// Collective. Writes `stem`-`step`.vtu, or with several ranks a piece for each and a .pvtu, and
/// returns the name of the file to open.
std::string write_vtu(const Drawing &drawing, const std::filesystem::path &folder,
                      const std::string &stem, unsigned int step);

/// The text of a .pvd file that lists such files with their times.
std::string pvd_text(const std::vector<std::pair<double, std::string>> &files);
} // namespace latincut
