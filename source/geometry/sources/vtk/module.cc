#include "../images/formats/formats.h"
#include "readers.h"

namespace
{
template <latincut::images::Opener open>
latincut::Image read_whole(const std::filesystem::path &file)
{
  return latincut::images::read_whole_image(open, file);
}
} // namespace

/// What vtk_readers() looks for in this module.
extern "C" const latincut::VtkReaders *latincut_vtk_readers()
{
  namespace images = latincut::images;
  namespace own = latincut::vtk;
  static const latincut::VtkReaders readers{own::read_stl,
                                            own::read_obj,
                                            read_whole<images::open_png>,
                                            read_whole<images::open_tiff>,
                                            read_whole<own::open_vti>,
                                            own::triangulate,
                                            own::open_vti};
  return &readers;
}
