#include "readers.h"

/// What vtk_readers() looks for in this module.
extern "C" const latincut::VtkReaders *latincut_vtk_readers()
{
  using namespace latincut::vtk;
  static const latincut::VtkReaders readers{read_stl,  read_obj, read_png,
                                            read_tiff, read_vti, triangulate};
  return &readers;
}
