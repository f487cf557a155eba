# find_package(latincut) defines these targets:
#
#   latincut::latincut  the library, with the headers and libraries of the deal.II it was built with
#   latincut::main      the library and main(), which turn your own source files into a program
#   latincut::program   the installed program

include(CMakeFindDependencyMacro)
find_dependency(nlohmann_json)
include(${CMAKE_CURRENT_LIST_DIR}/latincut-targets.cmake)
