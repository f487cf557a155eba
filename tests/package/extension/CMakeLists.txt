cmake_minimum_required(VERSION 3.19)
project(my_latincut CXX)

find_package(latincut 0.1 REQUIRED)

add_executable(my_latincut spring.cc cubic.cc maxwell.cc wave.cc)
target_link_libraries(my_latincut PRIVATE latincut::main)
