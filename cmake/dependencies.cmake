# Finds the libraries. CHOLMOD and VTK are optional.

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
cmake_dependent_option(LATINCUT_WITH_VTK "Read surfaces and images with VTK" ON "VTK_FOUND" OFF)
if(NOT LATINCUT_WITH_VTK)
  message(STATUS "Building without VTK: surface files and images cannot be read.")
endif()
