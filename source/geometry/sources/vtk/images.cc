#include "readers.h"

#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/png_chunks.h>
#include <latincut/geometry/sources/tiff_tags.h>

#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkMatrix3x3.h>
#include <vtkNew.h>
#include <vtkPNGReader.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkTIFFReader.h>
#include <vtkXMLImageDataReader.h>

namespace latincut::vtk
{
namespace
{
/// Lets `image`, whose size is set, share `array`. With a palette, only the first channel counts.
void adopt_samples(Image &image, const vtkSmartPointer<vtkDataArray> &array)
{
  if (array == nullptr || static_cast<std::size_t>(array->GetNumberOfTuples()) != image.n_pixels())
    throw FileError("its pixels do not match its header. Copy or export it again");
  const auto n_stored = static_cast<unsigned int>(array->GetNumberOfComponents());
  if (n_stored > 4)
    throw FileError("it has " + std::to_string(n_stored) +
                    " values a pixel. Save one channel of it");
  const unsigned int n_used = image.palette.empty() ? n_stored : 1;
  image.n_channels = n_used;
  image.sample = [array, n_used](const std::size_t index)
  {
    return array->GetComponent(static_cast<vtkIdType>(index / n_used),
                               static_cast<int>(index % n_used));
  };
}

void read_picture(vtkImageReader2 &reader, Image &image)
{
  run_vtk_quietly(
      [&]
      {
        reader.Update();
        if (reader.GetErrorCode() != 0)
          throw FileError("its pixels cannot be decoded. Copy or export it again");
        adopt_samples(image, reader.GetOutput()->GetPointData()->GetScalars());
      });
}

/// The active scalars, or else the only array. Sets `on_cells` if they are cell data.
vtkDataArray *grey_array(vtkImageData &data, bool &on_cells)
{
  std::vector<std::string> names;
  vtkDataArray *last = nullptr;
  for (const bool cells : {false, true})
  {
    vtkDataSetAttributes &arrays =
        *data.GetAttributes(cells ? vtkDataObject::CELL : vtkDataObject::POINT);
    if (arrays.GetScalars() != nullptr)
    {
      on_cells = cells;
      return arrays.GetScalars();
    }
    for (int index = 0; index < arrays.GetNumberOfArrays(); ++index)
      if (vtkDataArray *const array = arrays.GetArray(index))
      {
        on_cells = cells;
        last = array;
        names.emplace_back(array->GetName() != nullptr ? array->GetName() : "");
      }
  }
  if (names.size() != 1)
    throw FileError("it has " + std::to_string(names.size()) + " arrays (" +
                    comma_separated(names) +
                    ") and none is marked as its scalars. Save it with one array");
  return last;
}

std::array<std::size_t, 3> size_of_extent(const std::array<int, 6> &extent, const bool on_cells)
{
  std::array<std::size_t, 3> size{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const long n_cells = long{extent[2 * axis + 1]} - extent[2 * axis];
    size[axis] = std::max(on_cells && n_cells > 0 ? n_cells : n_cells + 1, 0L);
  }
  return size;
}

Image image_from_grid(vtkImageData &data)
{
  bool on_cells = false;
  vtkDataArray *const array = grey_array(data, on_cells);
  std::array<int, 6> extent{};
  data.GetExtent(extent.data());
  Image image;
  image.size = size_of_extent(extent, on_cells);
  adopt_samples(image, array);

  Image::Triple first_index{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    first_index[axis] = extent[2 * axis] + (on_cells ? 0.5 : 0);
    image.spacing[axis] = data.GetSpacing()[axis];
    for (std::size_t row = 0; row < 3; ++row)
      image.directions[axis][row] = data.GetDirectionMatrix()->GetData()[3 * row + axis];
  }
  data.TransformContinuousIndexToPhysicalPoint(first_index.data(),
                                               image.first_centre.emplace().data());
  return image;
}
} // namespace

Image read_png(const std::filesystem::path &file)
{
  PngChunks png = read_png_chunks(file);
  // The reader puts the bottom row first.
  vtkNew<vtkPNGReader> reader;
  reader->SetMemoryBuffer(png.essentials.data());
  reader->SetMemoryBufferLength(static_cast<vtkIdType>(png.essentials.size()));
  read_picture(*reader, png.image);
  return png.image;
}

Image read_tiff(const std::filesystem::path &file)
{
  TiffTags tags = read_tiff_tags(file);
  vtkNew<vtkTIFFReader> reader;
  reader->SetFileName(file.c_str());
  reader->IgnoreColorMapOn();
  // Each of VTK's two decoders fails when it has to reverse the rows, so each keeps its own order:
  // the RGBA routine's is from the bottom up, and the plain decoder's is the file's.
  constexpr unsigned int top_left = 1;
  constexpr unsigned int bottom_left = 4;
  reader->SetOrientationType(tags.is_decoded_as_rgba ? bottom_left : top_left);
  read_picture(*reader, tags.image);
  if (tags.top_row_first && !tags.is_decoded_as_rgba)
    tags.image.directions[1] = {0, -1, 0};
  return tags.image;
}

Image read_vti(const std::filesystem::path &file)
{
  // VTK does not notice if appended data are cut short.
  const std::uintmax_t size = std::filesystem::file_size(file);
  const std::uintmax_t tail = std::min<std::uintmax_t>(size, 1024);
  if (read_file_part(file, size - tail, tail).find("</VTKFile>") == std::string::npos)
    throw truncated_file("it does not end with '</VTKFile>'");

  Image image;
  run_vtk_quietly(
      [&]
      {
        vtkNew<vtkXMLImageDataReader> reader;
        reader->SetFileName(file.c_str());
        reader->UpdateInformation();
        std::array<int, 6> extent{};
        vtkStreamingDemandDrivenPipeline::GetWholeExtent(reader->GetOutputInformation(0),
                                                         extent.data());
        check_image_size(size_of_extent(extent, true), 1);
        reader->Update();
        image = image_from_grid(*reader->GetOutput());
      });
  return image;
}
} // namespace latincut::vtk
