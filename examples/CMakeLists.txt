# The examples build with the tests, or by themselves against an installed sufforge.

cmake_minimum_required(VERSION 3.16)
project(sufforge_examples LANGUAGES C)

if(NOT TARGET sufforge::sufforge)
  find_package(sufforge REQUIRED)
endif()

foreach(example build reorder search)
  add_executable(example_${example} ${example}.c)
  target_link_libraries(example_${example} PRIVATE sufforge::sufforge)
endforeach()
