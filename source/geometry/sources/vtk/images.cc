#include "../images/formats/stored_image.h"
#include "readers.h"

#include <latincut/geometry/sources/file_content.h>

#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkDataArraySelection.h>
#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkMatrix3x3.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkUnsignedCharArray.h>
#include <vtkXMLImageDataReader.h>

namespace latincut::vtk
{
namespace
{
using images::NumberType;
/// The first and the last point along each axis.
using Extent = std::array<int, 6>;

struct GridArray
{
  std::string name;
  bool on_cells;
  /// Marked as the grid's scalars.
  bool is_active;
  NumberType type;
  std::size_t n_components;
};

NumberType number_type_of(vtkDataArray &array)
{
  if (array.GetDataType() == VTK_BIT)
    return {};
  const auto bytes = static_cast<std::size_t>(array.GetDataTypeSize());
  if (array.GetDataType() == VTK_FLOAT || array.GetDataType() == VTK_DOUBLE)
    return {NumberType::Kind::real, bytes};
  return {array.GetDataTypeMin() < 0 ? NumberType::Kind::integer : NumberType::Kind::natural,
          bytes};
}

vtkDataSetAttributes &arrays_of(vtkImageData &grid, const bool on_cells)
{
  return *grid.GetAttributes(on_cells ? vtkDataObject::CELL : vtkDataObject::POINT);
}

std::vector<GridArray> list_arrays(vtkImageData &grid)
{
  std::vector<GridArray> found;
  for (const bool on_cells : {false, true})
  {
    vtkDataSetAttributes &arrays = arrays_of(grid, on_cells);
    for (int index = 0; index < arrays.GetNumberOfArrays(); ++index)
      if (vtkDataArray *const array = arrays.GetArray(index))
        found.push_back({array->GetName() != nullptr ? array->GetName() : "", on_cells,
                         array == arrays.GetScalars(), number_type_of(*array),
                         static_cast<std::size_t>(array->GetNumberOfComponents())});
  }
  if (found.empty())
    throw FileError("it has no array of numbers. Save it with one");
  return found;
}

/// Without Array: the active scalars, or else the only array of single integers.
GridArray choose_array(const std::vector<GridArray> &arrays, images::Choice &choice,
                       std::vector<std::string> &warnings)
{
  images::Alternatives alternatives{"arrays", arrays.size()};
  std::vector<std::size_t> integers;
  for (const GridArray &array : arrays)
  {
    if (array.is_active && !choice.has_array())
      return array;
    // ParaView's filters add masks of their own, such as vtkValidPointMask.
    if (array.type.kind != NumberType::Kind::real && array.n_components == 1 &&
        array.name.rfind("vtk", 0) != 0)
      integers.push_back(alternatives.names.size());
    alternatives.names.push_back(array.name);
  }
  return arrays[choice.array(alternatives, integers, warnings)];
}

images::Counts size_of_extent(const Extent &extent, const bool on_cells)
{
  images::Counts size{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const long n_cells = long{extent[2 * axis + 1]} - extent[2 * axis];
    size[axis] = std::max(on_cells && n_cells > 0 ? n_cells : n_cells + 1, 0L);
  }
  return size;
}

void set_grid(vtkImageData &grid, const Extent &extent, const bool on_cells, Image &image)
{
  image.size = size_of_extent(extent, on_cells);
  Image::Triple first_index{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    first_index[axis] = extent[2 * axis] + (on_cells ? 0.5 : 0);
    image.spacing[axis] = grid.GetSpacing()[axis];
    for (std::size_t row = 0; row < 3; ++row)
      image.directions[axis][row] = grid.GetDirectionMatrix()->GetData()[3 * row + axis];
  }
  grid.TransformContinuousIndexToPhysicalPoint(first_index.data(),
                                               image.first_centre.emplace().data());
}

/// The array's values within `extent`, a byte or more each.
vtkSmartPointer<vtkDataArray> read_extent(vtkXMLImageDataReader &reader, const GridArray &array,
                                          const Extent &extent)
{
  vtkSmartPointer<vtkDataArray> values;
  run_vtk_quietly(
      [&]
      {
        static_cast<vtkAlgorithm &>(reader).UpdateExtent(extent.data());
        values = arrays_of(*reader.GetOutput(), array.on_cells).GetArray(array.name.c_str());
        const images::Counts size = size_of_extent(extent, array.on_cells);
        if (values == nullptr ||
            static_cast<std::size_t>(values->GetNumberOfTuples()) != size[0] * size[1] * size[2])
          throw FileError("its pixels do not match its header. Copy or export it again");
      });
  if (values->GetDataType() != VTK_BIT)
    return values;
  const auto bytes = vtkSmartPointer<vtkUnsignedCharArray>::New();
  bytes->DeepCopy(values);
  return bytes;
}

/// Reads slabs of whole slices, since for part of a row VTK would inflate a whole block.
void read_slabs(const std::filesystem::path &file, const GridArray &array, const Extent &whole,
                const images::Window &window, const images::RowSink &sink)
{
  constexpr std::size_t slab_bytes = std::size_t{1} << 26U;
  const images::Counts size = size_of_extent(whole, array.on_cells);
  const std::size_t pixel_bytes = array.n_components * array.type.bytes;
  const std::size_t slice_bytes = size[0] * size[1] * pixel_bytes;
  images::check_buffer_size(static_cast<double>(slice_bytes), "one slice");
  const std::size_t depth = slab_bytes / slice_bytes + 1;

  vtkNew<vtkXMLImageDataReader> reader;
  reader->SetFileName(file.c_str());
  run_vtk_quietly([&] { reader->UpdateInformation(); });
  reader->GetPointDataArraySelection()->DisableAllArrays();
  reader->GetCellDataArraySelection()->DisableAllArrays();
  (array.on_cells ? reader->GetCellDataArraySelection() : reader->GetPointDataArraySelection())
      ->EnableArray(array.name.c_str());
  for (std::size_t first = window.first[2]; first < window.end[2]; first += depth)
  {
    const std::size_t n_slices = std::min(depth, window.end[2] - first);
    Extent extent = whole;
    extent[4] = whole[4] + static_cast<int>(first);
    extent[5] =
        std::min(extent[4] + static_cast<int>(n_slices) - (array.on_cells ? 0 : 1), whole[5]);
    const vtkSmartPointer<vtkDataArray> values = read_extent(*reader, array, extent);
    const auto *const bytes = static_cast<const char *>(values->GetVoidPointer(0));
    for (std::size_t z = 0; z < n_slices; ++z)
      for (std::size_t y = window.first[1]; y < window.end[1]; ++y)
        sink(bytes + z * slice_bytes + (y * size[0] + window.first[0]) * pixel_bytes);
  }
}
} // namespace

images::StoredImage open_vti(const std::filesystem::path &file, images::Choice &choice)
{
  // VTK does not notice if appended data are cut short.
  const std::uintmax_t size = std::filesystem::file_size(file);
  const std::uintmax_t tail = std::min<std::uintmax_t>(size, 1024);
  if (read_file_part(file, size - tail, tail).find("</VTKFile>") == std::string::npos)
    throw truncated_file("it does not end with '</VTKFile>'");

  // The first cell shows the arrays and the grid's position.
  vtkNew<vtkXMLImageDataReader> reader;
  Extent whole{};
  run_vtk_quietly(
      [&]
      {
        reader->SetFileName(file.c_str());
        reader->UpdateInformation();
        vtkStreamingDemandDrivenPipeline::GetWholeExtent(reader->GetOutputInformation(0),
                                                         whole.data());
        Extent corner = whole;
        for (std::size_t axis = 0; axis < 3; ++axis)
          if (whole[2 * axis] < whole[2 * axis + 1])
            corner[2 * axis + 1] = whole[2 * axis] + 1;
        static_cast<vtkAlgorithm &>(*reader).UpdateExtent(corner.data());
      });

  images::StoredImage stored;
  const GridArray array =
      choose_array(list_arrays(*reader->GetOutput()), choice, stored.header.warnings);
  set_grid(*reader->GetOutput(), whole, array.on_cells, stored.header);
  stored.type = array.type;
  stored.components = {"components", array.n_components};
  if ((array.n_components == 3 || array.n_components == 4) &&
      (array.is_active || array.type == NumberType{}))
    stored.set_colour_components(array.n_components);
  stored.read = [file, array, whole](const images::Window &window, const images::RowSink &sink)
  { read_slabs(file, array, whole, window, sink); };
  return stored;
}
} // namespace latincut::vtk
