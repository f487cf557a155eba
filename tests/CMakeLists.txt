# The tests, by their ctest label:
#
#   library  NAME.cc with NAME.output, in deal.II's manner
#   fuzz     the parsers under the sanitizers
#   program  the program as users run it, by pytest
#   package  the scripts, the installation and the Debian package, by pytest
#
# A test that needs a program of its own builds it; the target `test_programs` builds them all. Such
# tests hold the lock `build_tree`, since two builds in one tree would damage each other.

add_custom_target(test_programs)
add_dependencies(test_programs latincut_program latincut_main)

# Open MPI on shared memory alone, also as root and with more ranks than cores.
set(test_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1)

include(library_tests.cmake)
add_subdirectory(fuzz)

# One test for each test_*.py in `folder`. Debian's modules belong to /usr/bin/python3.
find_program(LATINCUT_PYTHON python3 HINTS /usr/bin)
function(add_pytest_files folder)
  file(GLOB files CONFIGURE_DEPENDS ${folder}/test_*.py)
  set(environment ${test_environment} PYTHONDONTWRITEBYTECODE=1
    LATINCUT=$<TARGET_FILE:latincut_program> LATINCUT_BUILD=${PROJECT_BINARY_DIR})
  foreach(file IN LISTS files)
    get_filename_component(name ${file} NAME_WE)
    string(REGEX REPLACE "^test_" "${folder}/" name ${name})
    add_test(NAME ${name} COMMAND ${LATINCUT_PYTHON} -m pytest -q -p no:cacheprovider ${file})
    set_tests_properties(${name} PROPERTIES
      LABELS ${folder} ENVIRONMENT "${environment}" TIMEOUT 1200)
  endforeach()
endfunction()

add_pytest_files(program)
add_pytest_files(package)
set_tests_properties(package/installation PROPERTIES RESOURCE_LOCK build_tree)

add_test(NAME program/parameter_reference
  COMMAND sh -c [["$0" --print-parameters markdown | diff -u "$1" - ||
    { echo "Out of date. Run: scripts/build --target parameter_reference"; exit 1; }]]
  $<TARGET_FILE:latincut_program> ${PROJECT_SOURCE_DIR}/doc/parameters.md)
set_tests_properties(program/parameter_reference PROPERTIES
  LABELS program ENVIRONMENT "${test_environment}")

# The tests build these files against an installation. This target shows them to clang-tidy.
file(GLOB extension_sources CONFIGURE_DEPENDS package/*/*.cc)
add_library(extension_example OBJECT EXCLUDE_FROM_ALL ${extension_sources})
set_target_properties(extension_example PROPERTIES UNITY_BUILD ON)
target_include_directories(extension_example PRIVATE ${PROJECT_SOURCE_DIR}/compatibility)
target_link_libraries(extension_example PRIVATE latincut)
