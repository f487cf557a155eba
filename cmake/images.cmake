# The libraries that read image files. Each is optional; without it, its format is refused.

find_package(TIFF 4.5 QUIET)
find_package(EXPAT QUIET)
cmake_dependent_option(LATINCUT_WITH_TIFF "Read TIFF files with libtiff and Expat" ON
  "TIFF_FOUND;EXPAT_FOUND" OFF)
set(image_libraries_TIFF TIFF::TIFF EXPAT::EXPAT)

find_package(PNG QUIET)
cmake_dependent_option(LATINCUT_WITH_PNG "Read PNG files with libpng" ON PNG_FOUND OFF)
set(image_libraries_PNG PNG::PNG)

find_package(JPEG QUIET)
cmake_dependent_option(LATINCUT_WITH_JPEG "Read JPEG files with libjpeg" ON JPEG_FOUND OFF)
set(image_libraries_JPEG JPEG::JPEG)

find_path(STB_INCLUDE_DIR stb_image.h PATH_SUFFIXES stb)
find_library(STB_LIBRARY stb)
cmake_dependent_option(LATINCUT_WITH_STB "Read BMP files with stb_image" ON
  "STB_INCLUDE_DIR;STB_LIBRARY" OFF)
set(image_libraries_STB ${STB_LIBRARY})

find_path(NIFTI_INCLUDE_DIR nifti2_io.h PATH_SUFFIXES nifti)
find_library(NIFTI_LIBRARY nifti2)
cmake_dependent_option(LATINCUT_WITH_NIFTI "Read NIfTI files with nifticlib" ON
  "NIFTI_INCLUDE_DIR;NIFTI_LIBRARY" OFF)
set(image_libraries_NIFTI ${NIFTI_LIBRARY})

# A second HDF5 in one process would clash with deal.II's, so that one is used. It comes with
# deal.II's include folders and libraries.
cmake_dependent_option(LATINCUT_WITH_HDF5 "Read HDF5 files with deal.II's HDF5" ON
  DEAL_II_WITH_HDF5 OFF)

set(LATINCUT_IMAGE_LIBRARIES TIFF PNG JPEG STB NIFTI HDF5)
foreach(library IN LISTS LATINCUT_IMAGE_LIBRARIES)
  if(NOT LATINCUT_WITH_${library})
    message(STATUS "Building without ${library}: the image files that it reads are refused.")
  endif()
endforeach()

# Lets the image readers in `target` use those of the named libraries that are there.
function(use_image_libraries target)
  foreach(library IN LISTS ARGN)
    if(LATINCUT_WITH_${library})
      target_compile_definitions(${target} PRIVATE LATINCUT_WITH_${library})
      target_include_directories(${target} SYSTEM PRIVATE ${${library}_INCLUDE_DIR})
      target_link_libraries(${target} PRIVATE ${image_libraries_${library}})
    endif()
  endforeach()
endfunction()
