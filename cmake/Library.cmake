# The library, compiled once and linked both as a static and as a shared one.

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

set(sufforge_dependencies OpenMP::OpenMP_C Threads::Threads ZLIB::ZLIB m)
set(sufforge_definitions SUFFORGE_BUILDING)

# Links `name` and defines SF_HAVE_<NAME> to whether it was found.
macro(sufforge_find name header wanted)
  string(TOUPPER ${name} upper)
  find_path(SUFFORGE_${upper}_INCLUDE ${header})
  find_library(SUFFORGE_${upper}_LIBRARY ${name})
  if(${wanted} AND SUFFORGE_${upper}_INCLUDE AND SUFFORGE_${upper}_LIBRARY)
    set(SF_HAVE_${upper} 1)
    include_directories(SYSTEM ${SUFFORGE_${upper}_INCLUDE})
    list(APPEND sufforge_dependencies ${SUFFORGE_${upper}_LIBRARY})
  else()
    set(SF_HAVE_${upper} 0)
    message(STATUS "sufforge: building without lib${name}")
  endif()
  list(APPEND sufforge_definitions SF_HAVE_${upper}=${SF_HAVE_${upper}})
endmacro()

sufforge_find(uring liburing.h SUFFORGE_URING)
sufforge_find(deflate libdeflate.h ON)
sufforge_find(jansson jansson.h ON)
if(NOT SF_HAVE_JANSSON)
  message(FATAL_ERROR "sufforge needs Jansson: install libjansson-dev")
endif()

find_path(SUFFORGE_XXHASH_INCLUDE xxhash.h)
if(NOT SUFFORGE_XXHASH_INCLUDE)
  message(FATAL_ERROR "sufforge needs xxHash's header: install libxxhash-dev")
endif()
include_directories(SYSTEM ${SUFFORGE_XXHASH_INCLUDE})

file(GLOB library_sources CONFIGURE_DEPENDS io/*.c src/*/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/(cli|mpi)/[^/]*$")

add_library(sufforge_objects OBJECT ${library_sources})
set_target_properties(sufforge_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(sufforge_objects PUBLIC . src include)
target_compile_definitions(sufforge_objects PUBLIC ${sufforge_definitions})
target_link_libraries(sufforge_objects PUBLIC ${sufforge_dependencies})
sufforge_strict(sufforge_objects)

foreach(kind static shared)
  string(TOUPPER ${kind} upper)
  add_library(sufforge_${kind} ${upper} $<TARGET_OBJECTS:sufforge_objects>)
  set_target_properties(sufforge_${kind} PROPERTIES OUTPUT_NAME sufforge)
  target_include_directories(sufforge_${kind} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(sufforge_${kind} PRIVATE ${sufforge_dependencies})
endforeach()
set_target_properties(sufforge_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
