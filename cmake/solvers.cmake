# The libraries that solve linear systems. Trilinos' Belos is needed, and at least one of the three
# that factorise. The Trilinos must be deal.II's, since two in one process would clash.

set(trilinos_hints ${TRILINOS_DIR} $ENV{TRILINOS_DIR} ${deal_ii_search_folders})
find_path(TRILINOS_INCLUDE_DIR BelosPseudoBlockCGIter.hpp
  HINTS ${trilinos_hints} PATH_SUFFIXES include trilinos include/trilinos)

# Sets `variable` to the libraries of the named packages, or to nothing if one is missing.
function(find_trilinos_libraries variable)
  set(libraries)
  foreach(name IN LISTS ARGN)
    find_library(TRILINOS_${name} NAMES ${name} trilinos_${name}
      HINTS ${trilinos_hints} PATH_SUFFIXES lib lib64)
    list(APPEND libraries ${TRILINOS_${name}})
  endforeach()
  if(libraries MATCHES NOTFOUND)
    set(libraries)
  endif()
  set(${variable} ${libraries} PARENT_SCOPE)
endfunction()

find_trilinos_libraries(belos_libraries
  belos teuchosnumerics teuchoscomm teuchosparameterlist teuchoscore)
if(NOT TRILINOS_INCLUDE_DIR OR NOT belos_libraries)
  message(FATAL_ERROR "latincut needs a Trilinos with Belos. Set TRILINOS_DIR to that of deal.II.")
endif()

find_trilinos_libraries(solver_libraries_TACHO amesos2 tacho tpetra trilinosss)
find_file(TRILINOS_TACHO_ADAPTER Amesos2_Tacho_def.hpp PATHS ${TRILINOS_INCLUDE_DIR} NO_DEFAULT_PATH)
cmake_dependent_option(LATINCUT_WITH_TACHO "Factorise with Trilinos' Amesos2 and Tacho" ON
  "solver_libraries_TACHO;TRILINOS_TACHO_ADAPTER" OFF)
set(solver_source_TACHO trilinos/amesos2.cc)

find_trilinos_libraries(solver_libraries_ML ml epetra)
cmake_dependent_option(LATINCUT_WITH_ML "Offer Linear solver = amg, with Trilinos' ML and Epetra" ON
  solver_libraries_ML OFF)
set(solver_source_ML trilinos/ml.cc)

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
find_library(CHOLMOD_LIBRARY cholmod)
cmake_dependent_option(LATINCUT_WITH_CHOLMOD "Factorise with CHOLMOD where it is faster" ON
  "CHOLMOD_INCLUDE_DIR;CHOLMOD_LIBRARY" OFF)
set(solver_libraries_CHOLMOD ${CHOLMOD_LIBRARY})
set(solver_source_CHOLMOD cholmod.cc)

find_path(MUMPS_INCLUDE_DIR dmumps_c.h HINTS ${deal_ii_search_folders} PATH_SUFFIXES include)
find_library(MUMPS_LIBRARY dmumps HINTS ${deal_ii_search_folders} PATH_SUFFIXES lib lib64)
cmake_dependent_option(LATINCUT_WITH_MUMPS "Factorise on several ranks with MUMPS" ON
  "MUMPS_INCLUDE_DIR;MUMPS_LIBRARY" OFF)
set(solver_libraries_MUMPS ${MUMPS_LIBRARY})
set(solver_source_MUMPS mumps.cc)

if(NOT (LATINCUT_WITH_TACHO OR LATINCUT_WITH_CHOLMOD OR LATINCUT_WITH_MUMPS))
  message(FATAL_ERROR "latincut needs CHOLMOD, MUMPS, or a Trilinos with Amesos2 and Tacho.")
endif()

# Gives `target` the solvers that are there, and keeps the sources of the others out of it.
function(use_solver_libraries target)
  target_include_directories(${target} SYSTEM PRIVATE ${TRILINOS_INCLUDE_DIR})
  target_link_libraries(${target} PRIVATE ${belos_libraries})
  foreach(name TACHO ML CHOLMOD MUMPS)
    target_compile_definitions(${target} PRIVATE
      LATINCUT_WITH_${name}=$<BOOL:${LATINCUT_WITH_${name}}>)
    if(LATINCUT_WITH_${name})
      target_include_directories(${target} SYSTEM PRIVATE ${${name}_INCLUDE_DIR})
      target_link_libraries(${target} PRIVATE ${solver_libraries_${name}})
    else()
      message(STATUS "Building without the linear solver ${name}.")
      set_source_files_properties(source/linear_algebra/${solver_source_${name}}
        PROPERTIES HEADER_FILE_ONLY ON)
    endif()
  endforeach()
  if(LATINCUT_WITH_TACHO)
    file(STRINGS ${TRILINOS_TACHO_ADAPTER} initialisation REGEX "solver[.]initialize")
    if(NOT initialisation)
      target_compile_definitions(${target} PRIVATE LATINCUT_AMESOS2_LEAVES_TACHO_UNINITIALISED)
    endif()
  endif()
endfunction()
