# One test for each NAME.output or NAME.mpirun=N.output, whose program is NAME.cc.

file(GLOB outputs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.output)
if(NOT LATINCUT_WITH_VTK)
  list(FILTER outputs EXCLUDE REGEX "^vtk_")
  list(TRANSFORM outputs REPLACE "\\..*" "")
  list(JOIN outputs "|" names)
  set(TEST_PICKUP_REGEX "/(${names})$")
endif()

# The library sets the flags. The tests' own code does little work, so it is compiled for less.
foreach(suffix "" _DEBUG _RELEASE)
  set(DEAL_II_CXX_FLAGS${suffix} "")
  set(DEAL_II_LINKER_FLAGS${suffix} "")
endforeach()
set(CMAKE_CXX_FLAGS_RELEASE "-O1")
set(TEST_LIBRARIES latincut ZLIB::ZLIB)

deal_ii_pickup_tests(library)

get_directory_property(library_tests TESTS)
set_tests_properties(${library_tests} PROPERTIES
  LABELS library RESOURCE_LOCK build_tree
  ENVIRONMENT "${test_environment};OMPI_MCA_ess_singleton_isolated=1")

file(CONFIGURE OUTPUT test_headers.cc CONTENT "")
add_library(test_headers OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/test_headers.cc)
target_link_libraries(test_headers PRIVATE latincut)
target_precompile_headers(test_headers
  PRIVATE solve.h <latincut/base/tensor.h> <filesystem> <random>)

get_directory_property(programs BUILDSYSTEM_TARGETS)
list(FILTER programs INCLUDE REGEX "^library\\.[^.]+\\.(debug|release)$")
foreach(program IN LISTS programs)
  # deal.II adds an empty file to each test.
  get_target_property(empty_file ${program} SOURCES)
  list(FILTER empty_file INCLUDE REGEX "interrupt_guard")
  set_source_files_properties(${empty_file} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  if(program MATCHES "^library\\.vtk_")
    target_link_libraries(${program} ${VTK_LIBRARIES})
    add_dependencies(${program} latincut_modules)
  else()
    target_precompile_headers(${program} REUSE_FROM test_headers)
  endif()
  add_dependencies(test_programs ${program})
endforeach()
