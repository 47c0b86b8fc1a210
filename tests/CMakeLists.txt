# One Criterion program for each folder of tests, and a few scripts.

find_package(PkgConfig REQUIRED)
pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)
pkg_check_modules(DIVSUFSORT REQUIRED IMPORTED_TARGET libdivsufsort)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC
  SUFFORGE_CLI="$<TARGET_FILE:sufforge_cli>"
  SUFFORGE_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
target_link_libraries(test_support PUBLIC
  sufforge_objects PkgConfig::CRITERION PkgConfig::DIVSUFSORT)

file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
list(TRANSFORM test_files REPLACE "/[^/]*$" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)

foreach(folder ${folders})
  get_filename_component(suite ${folder} NAME)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  add_executable(test_${suite} ${sources})
  target_link_libraries(test_${suite} PRIVATE test_support)
  add_dependencies(test_${suite} sufforge_cli)
  add_test(NAME ${suite} COMMAND test_${suite} --jobs 1 --verbose) # or skips do not show
  # Criterion passes leaks, UBSan findings and an empty run unless told otherwise.
  set_tests_properties(${suite} PROPERTIES
    TIMEOUT 600
    FAIL_REGULAR_EXPRESSION "Tested: 0 "
    ENVIRONMENT "ASAN_OPTIONS=abort_on_error=1;UBSAN_OPTIONS=halt_on_error=1;OMP_WAIT_POLICY=passive")
endforeach()

# The tests that are scripts take a build folder, and exit with 77 where they are skipped.
function(add_script_test name script build)
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${build})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77 ENVIRONMENT "${ARGN}")
endfunction()

set(SUFFORGE_PLAIN_BUILD ${PROJECT_BINARY_DIR} CACHE PATH
    "A build without sanitizers, for the tests of the memory cap, the remedies and the tarball")
add_script_test(memory_cap batch/memory-cap ${SUFFORGE_PLAIN_BUILD})

# It links the library's file and not its target, which would bring today's headers along.
add_executable(release_client compatibility/release/client.c)
target_include_directories(release_client PRIVATE compatibility/release/include)
target_link_libraries(release_client PRIVATE $<TARGET_LINKER_FILE:sufforge_shared>)
set_target_properties(release_client PROPERTIES BUILD_RPATH $<TARGET_FILE_DIR:sufforge_shared>)
add_dependencies(release_client sufforge_shared)
add_script_test(release_client compatibility/release-client ${PROJECT_BINARY_DIR})

add_script_test(match_recipe search/match/recipe ${PROJECT_BINARY_DIR})
add_script_test(remedies ingest/remedies ${SUFFORGE_PLAIN_BUILD})
add_script_test(old_toolchain package/old-toolchain ${PROJECT_BINARY_DIR})
add_script_test(tarball package/tarball ${SUFFORGE_PLAIN_BUILD})
add_script_test(examples package/examples ${PROJECT_BINARY_DIR})
if(SUFFORGE_INSTALL)
  add_script_test(install package/install ${PROJECT_BINARY_DIR}
                  $<$<BOOL:${SUFFORGE_SANITIZE}>:LDFLAGS=-fsanitize=address,undefined>)
endif()
if(TARGET sufforge_mpi)
  add_script_test(cluster_bytes cluster/same-bytes ${PROJECT_BINARY_DIR})
  add_script_test(cluster_failures cluster/failures ${PROJECT_BINARY_DIR})
endif()
