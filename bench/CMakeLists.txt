# The programs that bench/run needs besides the tool. None uses the library.

find_package(PkgConfig REQUIRED)
pkg_check_modules(DIVSUFSORT REQUIRED IMPORTED_TARGET libdivsufsort)

foreach(program baseline oracle sa_search)
  add_executable(${program} ${program}.c text.c)
  target_link_libraries(${program} PRIVATE PkgConfig::DIVSUFSORT)
  sufforge_strict(${program})
endforeach()
target_link_libraries(oracle PRIVATE ${SUFFORGE_JANSSON_LIBRARY})

if(SUFFORGE_TESTS)
  add_test(NAME bench COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/smoke-test ${PROJECT_BINARY_DIR})
  set_tests_properties(bench PROPERTIES TIMEOUT 600 ENVIRONMENT OMP_WAIT_POLICY=passive)
endif()
