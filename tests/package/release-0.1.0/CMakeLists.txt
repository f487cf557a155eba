cmake_minimum_required(VERSION 3.19)
project(old_caller CXX)

find_package(latincut 0.1 REQUIRED)

file(STRINGS headers.txt headers)
list(TRANSFORM headers REPLACE "(.+)" "#include <\\1>\n")
file(WRITE ${PROJECT_BINARY_DIR}/all_headers.h ${headers})

add_library(old_caller MODULE caller.cc)
target_compile_options(old_caller PRIVATE -include ${PROJECT_BINARY_DIR}/all_headers.h)
target_link_libraries(old_caller PRIVATE latincut::latincut)
target_link_options(old_caller PRIVATE LINKER:--no-undefined)
