# Finds the libraries. CHOLMOD, VTK, OpenCASCADE and dxflib are optional.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature MPI P4EST TRILINOS LAPACK)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "latincut needs a deal.II that was built with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()

find_package(Boost REQUIRED COMPONENTS program_options)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_path(MUPARSER_INCLUDE_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
find_library(CHOLMOD_LIBRARY cholmod)
include(CMakeDependentOption)
cmake_dependent_option(LATINCUT_WITH_CHOLMOD "Factorise small bodies with CHOLMOD" ON
  "CHOLMOD_INCLUDE_DIR;CHOLMOD_LIBRARY" OFF)
if(NOT LATINCUT_WITH_CHOLMOD)
  message(STATUS "Building without CHOLMOD: every factorisation uses MUMPS, which is slower.")
endif()

find_package(VTK 9 QUIET COMPONENTS CommonCore CommonDataModel IOGeometry IOImage IOXML)
cmake_dependent_option(LATINCUT_WITH_VTK "Read surfaces and VTI files with VTK" ON "VTK_FOUND" OFF)
if(NOT LATINCUT_WITH_VTK)
  message(STATUS "Building without VTK: STL, OBJ and VTI files cannot be read.")
endif()

# OpenCASCADE's own CMake package would change the compiler's flags.
set(opencascade_hints ${OPENCASCADE_DIR} $ENV{OPENCASCADE_DIR} $ENV{CASROOT})
find_path(OPENCASCADE_INCLUDE_DIR STEPCAFControl_Reader.hxx
  HINTS ${opencascade_hints} ${DEAL_II_INCLUDE_DIRS} PATH_SUFFIXES opencascade include/opencascade)
set(opencascade_libraries)
foreach(toolkit TKernel TKMath TKG2d TKG3d TKGeomBase TKBRep TKTopAlgo TKShHealing TKMesh TKCDF
    TKLCAF TKXCAF TKXSBase TKSTEPBase TKSTEP TKXDESTEP)
  # From version 7.8 on, TKDESTEP holds all of STEP.
  string(REGEX REPLACE ".*STEP.*" TKDESTEP newer_toolkit ${toolkit})
  find_library(OPENCASCADE_${toolkit} NAMES ${toolkit} ${newer_toolkit}
    HINTS ${opencascade_hints} PATH_SUFFIXES lib)
  list(APPEND opencascade_libraries ${OPENCASCADE_${toolkit}})
endforeach()
set(opencascade_found FALSE)
if(OPENCASCADE_INCLUDE_DIR AND NOT opencascade_libraries MATCHES NOTFOUND)
  file(STRINGS ${OPENCASCADE_INCLUDE_DIR}/Standard_Version.hxx opencascade_version
    REGEX "^#define OCC_VERSION_COMPLETE")
  string(REGEX MATCH "[0-9]+[.][0-9]+" opencascade_version "${opencascade_version}")
  if(opencascade_version VERSION_GREATER_EQUAL 7.6)
    set(opencascade_found TRUE)
  endif()
endif()
cmake_dependent_option(LATINCUT_WITH_OPENCASCADE "Read STEP files with OpenCASCADE" ON
  opencascade_found OFF)
if(NOT LATINCUT_WITH_OPENCASCADE)
  message(STATUS "Building without OpenCASCADE (7.6 or later): STEP files cannot be read.")
endif()

find_path(DXFLIB_INCLUDE_DIR dxflib/dl_dxf.h)
find_library(DXFLIB_LIBRARY dxflib)
cmake_dependent_option(LATINCUT_WITH_DXFLIB "Read DXF drawings with dxflib" ON
  "DXFLIB_INCLUDE_DIR;DXFLIB_LIBRARY" OFF)
if(NOT LATINCUT_WITH_DXFLIB)
  message(STATUS "Building without dxflib: DXF drawings cannot be read.")
endif()
