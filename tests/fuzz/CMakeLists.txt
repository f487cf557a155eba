# Short seeded runs of the fuzzers. The parsers do not need deal.II, and are compiled once more
# here, with the address and undefined-behaviour sanitizers.

if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  return()
endif()

set(sources ${PROJECT_SOURCE_DIR}/source/geometry/sources)
file(GLOB parsers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/input/*.cc
  ${sources}/images/formats/*.cc ${sources}/tables/*.cc)
list(REMOVE_ITEM parsers ${sources}/tables/particles.cc)
foreach(name file_content messages images/image images/png_chunks)
  list(APPEND parsers ${sources}/${name}.cc)
endforeach()

set(CMAKE_CXX_FLAGS_RELEASE "-O0 -g1 -D_GLIBCXX_ASSERTIONS")
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
add_library(sanitized_parsers OBJECT EXCLUDE_FROM_ALL ${parsers})
set_target_properties(sanitized_parsers PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(sanitized_parsers PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_include_directories(sanitized_parsers SYSTEM PRIVATE ${MUPARSER_INCLUDE_DIR})
target_compile_options(sanitized_parsers
  PUBLIC ${sanitizers} -Wall -Wextra $<$<BOOL:${LATINCUT_WERROR}>:-Werror>
  PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
target_link_options(sanitized_parsers PUBLIC ${sanitizers})
target_link_libraries(sanitized_parsers
  PUBLIC Boost::boost nlohmann_json::nlohmann_json ZLIB::ZLIB ${MUPARSER_LIBRARY})
use_image_libraries(sanitized_parsers TIFF PNG JPEG STB NIFTI)

# Of deal.II's libraries, just its HDF5.
set(hdf5_libraries ${DEAL_II_LIBRARIES_RELEASE})
list(FILTER hdf5_libraries INCLUDE REGEX "libhdf5[^/]*\\.(so|dylib)[^/]*$")
if(LATINCUT_WITH_HDF5 AND hdf5_libraries)
  target_compile_definitions(sanitized_parsers
    PUBLIC LATINCUT_WITH_HDF5 OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_include_directories(sanitized_parsers SYSTEM PUBLIC ${DEAL_II_INCLUDE_DIRS})
  target_link_libraries(sanitized_parsers PUBLIC ${hdf5_libraries})
endif()

function(add_fuzzer name)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL fuzz_${name}.cc)
  target_link_libraries(fuzz_${name} PRIVATE sanitized_parsers)
  add_dependencies(test_programs fuzz_${name})

  add_test(NAME fuzz/${name}.build
    COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target fuzz_${name})
  set_tests_properties(fuzz/${name}.build PROPERTIES
    LABELS fuzz FIXTURES_SETUP fuzz_${name} RESOURCE_LOCK build_tree)
  add_test(NAME fuzz/${name} COMMAND fuzz_${name} ${ARGN})
  set_tests_properties(fuzz/${name} PROPERTIES
    LABELS fuzz FIXTURES_REQUIRED fuzz_${name} TIMEOUT 600)
endfunction()

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/prm/*.prm)
add_fuzzer(tables 1 3000)
add_fuzzer(input 1 4000 ${examples})
add_fuzzer(geometry 1 20000)
