#include "images/formats/formats.h"

#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/vtk_readers.h>

#include <dlfcn.h>

namespace latincut
{
const VtkReaders &vtk_readers()
{
#ifdef LATINCUT_VTK_MODULE
  static const VtkReaders *const readers = []
  {
    // Any address within the library tells its file.
    Dl_info library{};
    dladdr(&readers, &library);
    const std::filesystem::path file =
        std::filesystem::path(library.dli_fname).replace_filename(LATINCUT_VTK_MODULE);
    void *module = dlopen(file.c_str(), RTLD_LAZY);
    void *entry = module != nullptr ? dlsym(module, "latincut_vtk_readers") : nullptr;
    if (entry == nullptr)
      throw FileError(std::string("it is read with VTK, which cannot be loaded (") + dlerror() +
                      "). Install or build latincut again");
    return reinterpret_cast<const VtkReaders *(*)()>(entry)();
  }();
  return *readers;
#else
  throw FileError("it is read with VTK, and this program was built without it. Install VTK 9 "
                  "(Debian: libvtk9-dev) and build again");
#endif
}

#ifdef LATINCUT_VTK_MODULE
images::StoredImage images::open_vti(const std::filesystem::path &file, Choice &choice)
{
  return vtk_readers().open_vti(file, choice);
}
#endif
} // namespace latincut
