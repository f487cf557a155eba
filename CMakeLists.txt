cmake_minimum_required(VERSION 3.19)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's debug library" FORCE)
endif()

project(latincut VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Contact between many elastic bodies on an unfitted mesh")

option(LATINCUT_WERROR "Treat compiler warnings as errors" OFF)
option(LATINCUT_UNITY "Compile each source folder as one unit" ON)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/solvers.cmake)
include(cmake/images.cmake)
include(cmake/library.cmake)
include(cmake/report.cmake)

add_executable(latincut_program source/main.cc)
set_target_properties(latincut_program PROPERTIES OUTPUT_NAME latincut)
target_link_libraries(latincut_program PRIVATE latincut)
add_dependencies(latincut_program latincut_modules)

include(cmake/install.cmake)
include(cmake/package.cmake)

add_custom_target(parameter_reference
  COMMAND latincut_program --print-parameters markdown > parameters.md
  COMMAND ${CMAKE_COMMAND} -E copy parameters.md ${PROJECT_SOURCE_DIR}/doc/parameters.md
  COMMENT "Writing doc/parameters.md" VERBATIM)

find_program(NUMDIFF_EXECUTABLE numdiff)
cmake_dependent_option(LATINCUT_TESTS "Set up the tests, which are built when they are run" ON
  "NUMDIFF_EXECUTABLE" OFF)
if(LATINCUT_TESTS)
  enable_testing()
  add_subdirectory(tests)
elseif(NOT NUMDIFF_EXECUTABLE)
  message(STATUS "Leaving out the tests, which need numdiff.")
endif()
