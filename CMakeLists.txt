cmake_minimum_required(VERSION 3.16)
project(sufforge VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Out-of-core suffix and LCP arrays, re-sortable under any alphabet order")

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE
   AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(SUFFORGE_TESTS "Build the tests (needs Criterion and libdivsufsort)" OFF)
option(SUFFORGE_BENCH "Build the benchmark programs (needs libdivsufsort)" OFF)
option(SUFFORGE_WERROR "Treat compiler warnings as errors" OFF)
option(SUFFORGE_SANITIZE "Build with ASan and UBSan" OFF)
option(SUFFORGE_FUZZ "Build the fuzzers, with ASan and UBSan (needs clang)" OFF)
option(SUFFORGE_MPI "Build sufforge-mpi where MPI is found" ON)
option(SUFFORGE_URING "Use liburing where it is found" ON)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Flags.cmake)
include(cmake/Library.cmake)
include(cmake/Tools.cmake)

if(SUFFORGE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SUFFORGE_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(SUFFORGE_BENCH)
  add_subdirectory(bench)
endif()
